import type { Request, Response } from "express";
import { toError, type ErrorCode } from "../../lib/core/errors";
import type { Host } from "./host";

const HTTP_STATUS: Partial<Record<ErrorCode, number>> = {
  "bad-input": 400,
  "bad-file": 400,
  "not-found": 404,
  limit: 413,
  internal: 500,
};
const CONFLICT = 409;

/** The result is sent as JSON, unless the handler has answered by itself. A failure is sent as `{code, message}`. */
export type EndpointHandler = (request: Request, response: Response) => unknown;

/** Serves `signalbox/<path>` to the editor. `get` needs the permission `signalbox.read`, `post` needs `signalbox.write`. */
export function addEndpoint({ RED }: Host, method: "get" | "post", path: string, handler: EndpointHandler): void {
  const permission = RED.auth.needsPermission(method === "get" ? "signalbox.read" : "signalbox.write");
  RED.httpAdmin[method](`/signalbox/${path}`, permission, (request, response) => {
    void answer(handler, request, response);
  });
}

async function answer(handler: EndpointHandler, request: Request, response: Response): Promise<void> {
  try {
    const result = await handler(request, response);
    if (!response.headersSent) response.json(result ?? {});
  } catch (thrown) {
    const { code, message } = toError(thrown);
    if (response.headersSent) response.end();
    else response.status(HTTP_STATUS[code] ?? CONFLICT).json({ code, message });
  }
}
