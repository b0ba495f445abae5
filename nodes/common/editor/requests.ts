/** Calls to our endpoints under `signalbox/`. They go through jQuery, where Node-RED adds the user's login. */
import { translate } from "./strings";

export function get<T>(path: string, query: object = {}, signal?: AbortSignal): Promise<T> {
  return request(path, { data: query, cache: false }, signal);
}

export function post<T>(path: string, body: object): Promise<T> {
  return request(path, { method: "POST", contentType: "application/json", data: JSON.stringify(body) });
}

export function upload<T>(path: string, file: File, query: object = {}): Promise<T> {
  const settings = { method: "POST", contentType: "application/octet-stream", data: file, processData: false };
  return request(`${path}?${$.param({ ...query, file: file.name })}`, settings);
}

/** Fetches a file, and lets the browser save it. */
export async function download(path: string, file: string, query: object = {}): Promise<void> {
  // A file comes as bytes, but a refusal has to stay text, or its message could not be read.
  const xhr = new XMLHttpRequest();
  xhr.addEventListener("readystatechange", () => {
    if (xhr.readyState === xhr.HEADERS_RECEIVED && xhr.status === 200) xhr.responseType = "blob";
  });
  await request(path, { data: { ...query, file }, cache: false, xhr: () => xhr });
  saveFile(file, xhr.response as Blob);
}

export function saveFile(file: string, content: Blob): void {
  const url = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href: url, download: file.split("/").at(-1) }).click();
  URL.revokeObjectURL(url);
}

function request<T>(path: string, settings: JQuery.AjaxSettings, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const error = ({ responseJSON, status }: JQuery.jqXHR): void => {
      const message = (responseJSON as { message?: string } | undefined)?.message;
      reject(new Error(message ?? translate(status === 401 ? "common.form.notAllowed" : "common.form.noAnswer")));
    };
    const sent = $.ajax({ ...settings, url: `signalbox/${path}`, success: resolve, error });
    signal?.addEventListener("abort", () => sent.abort());
    if (signal?.aborted) sent.abort();
  });
}
