import { isRecord } from "../../../lib/core/values";
import { translate } from "../../common/editor/red";

/** Calls a route with the user's login, for what `callEndpoint` cannot do: files, and waits that can be given up. */
async function request(path: string, query: Record<string, string>, init: RequestInit): Promise<Response> {
  const token = RED.settings.get<{ access_token?: string } | undefined>("auth-tokens", undefined)?.access_token;
  const root = (RED.settings as { apiRootUrl?: string }).apiRootUrl ?? "";
  const response = await fetch(`${root}signalbox/layout/${path}?${$.param(query)}`, {
    ...init,
    headers: { "Content-Type": "application/octet-stream", ...(token ? { Authorization: `Bearer ${token}` } : {}) },
  }).catch(() => undefined);
  if (response?.ok) return response;
  const failure: unknown = await response?.json().catch(() => undefined);
  if (isRecord(failure) && typeof failure.message === "string") throw new Error(failure.message);
  throw new Error(translate(response?.status === 401 ? "common.form.notAllowed" : "common.form.noAnswer"));
}

export async function waitFor<T>(path: string, query: Record<string, string>, signal: AbortSignal): Promise<T> {
  return (await request(path, query, { signal, cache: "no-store" })).json() as Promise<T>;
}

export async function upload<T>(path: string, file: File): Promise<T> {
  return (await request(path, { file: file.name }, { method: "POST", body: file })).json() as Promise<T>;
}

export async function downloadRecording(file: string): Promise<void> {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request("recording", { file }, {})).blob());
  link.download = file;
  link.click();
  URL.revokeObjectURL(link.href);
}
