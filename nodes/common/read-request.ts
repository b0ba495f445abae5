/** What a request to one of the editor's endpoints brings. */
import type { Request, Response } from "express";
import { checkFileSize } from "../../lib/core/errors";
import { isRecord } from "../../lib/core/values";

export function query(request: Request, name: string): string {
  const value = request.query[name];
  return typeof value === "string" ? value : "";
}

export function body(request: Request): Record<string, unknown> {
  return isRecord(request.body) ? request.body : {};
}

/** A file sent as the whole body. The rest of one that is too large is read and dropped, so that the refusal arrives. */
export async function upload(request: Request, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes <= maxBytes) chunks.push(chunk);
  }
  checkFileSize("The file", bytes, maxBytes);
  return Buffer.concat(chunks);
}

/** Aborts when the browser stops waiting for the answer. */
export function whileAwaited(response: Response): AbortSignal {
  const gone = new AbortController();
  response.once("close", () => gone.abort());
  return gone.signal;
}
