import type { Request, Response } from "express";
import { listSerialPorts } from "../../lib/link/serial-ports";
import { addDiskRoutes } from "./disk/routes";
import type { Host } from "./host";
import type { LayoutRoutes } from "./layout/layout-routes";
import { addRoute } from "./route";

/** A `get` only looks. Whatever sends to a layout, opens a port or writes a file is a `post`. */
export const LAYOUT_ROUTES = [
  ["get", "feed", "feed"],
  ["get", "things", "things"],
  ["get", "learn", "learn"],
  ["get", "recordings", "listRecordings"],
  ["get", "recording", "downloadRecording"],
  ["post", "recording", "uploadRecording"],
  ["post", "record", "record"],
  ["post", "preview", "preview"],
  ["post", "toggle", "toggle"],
  ["post", "try", "try"],
  ["post", "names", "importNames"],
  ["post", "event-names", "readEventNames"],
  ["post", "settings", "listSettings"],
] as const;

export function addRoutes(host: Host): void {
  addRoute(host, "get", "serial-ports", listSerialPorts);
  addRoute(host, "post", "openlcb-hubs", async () => (await import("../../lib/openlcb/mdns.js")).findHubs());
  addDiskRoutes(host);
  let layout: Promise<LayoutRoutes> | undefined;
  for (const [method, path, handler] of LAYOUT_ROUTES) {
    addRoute(host, method, `layout/${path}`, async (request: Request, response: Response) => {
      // Loaded on first use, since a layout may run for months with no editor open.
      layout ??= import("./layout/layout-routes.js").then((loaded) => new loaded.LayoutRoutes(host));
      return (await layout)[handler](request, response);
    });
  }
}
