import type { Request, Response } from "express";
import { listSerialPorts } from "../lib/link/serial-ports";
import { addDiskEndpoints } from "./common/disk/endpoints";
import type { Host } from "./common/host";
import { body } from "./common/read-request";
import { addRehearsalEndpoints } from "./layout/rehearsal-endpoints";
import type { SidebarEndpoints } from "./sidebar/endpoints";
import { addEndpoint } from "./common/add-endpoint";

/** A `get` only looks. Whatever sends to a layout, opens a port or writes a file is a `post`. */
const SIDEBAR_ENDPOINTS = [
  ["get", "feed", "feed"],
  ["get", "things", "items"],
  ["get", "learn", "learn"],
  ["get", "recordings", "listRecordings"],
  ["get", "recording", "downloadRecording"],
  ["post", "recording", "uploadRecording"],
  ["post", "record", "record"],
  ["post", "preview", "preview"],
  ["post", "toggle", "toggle"],
  ["post", "set", "set"],
  ["post", "release", "release"],
  ["post", "alarm", "endAlarm"],
  ["post", "try", "try"],
  ["post", "names", "importNames"],
  ["post", "event-names", "readEventNames"],
  ["post", "station-things", "readStationThings"],
  ["post", "settings", "listSettings"],
  ["post", "things-file", "readThingsFile"],
  ["post", "jmri-file", "readJmriFile"],
  ["post", "try-thing", "tryThing"],
  ["post", "positions", "readPositions"],
] as const;

/** Reading a board's settings only looks, so a user who may not write can still see them and back them up. */
const BOARD_ENDPOINTS = [
  ["get", "form"],
  ["get", "values"],
  ["get", "events"],
  ["get", "users"],
  ["get", "backup"],
  ["get", "jmri"],
  ["get", "progress"],
  ["post", "write"],
  ["post", "apply"],
  ["post", "event"],
  ["post", "compare"],
  ["post", "restore"],
  ["post", "upgrade"],
] as const;

export function addEndpoints(host: Host): void {
  addEndpoint(host, "get", "serial-ports", listSerialPorts);
  addEndpoint(host, "post", "openlcb-hubs", async () => (await import("../lib/openlcb/network/mdns.js")).findHubs());
  addDiskEndpoints(host);
  addRehearsalEndpoints(host);
  // Loaded on first use, since a layout may run for months with no editor open.
  let sidebar: Promise<SidebarEndpoints> | undefined;
  const loadSidebar = (): Promise<SidebarEndpoints> =>
    (sidebar ??= import("./sidebar/endpoints.js").then((loaded) => new loaded.SidebarEndpoints(host)));
  for (const [method, path] of BOARD_ENDPOINTS) {
    addEndpoint(host, method, `board/${path}`, async (request: Request, response: Response) => {
      const link = (await loadSidebar()).viewOf(request.query.connection).link;
      const { BoardRequest } = await import("./board-setup/endpoints.js");
      return new BoardRequest(link, request, response)[path]();
    });
  }
  for (const path of ["program", "find"] as const) {
    addEndpoint(host, "post", `loconet/${path}`, async (request: Request, response: Response) => {
      const view = (await loadSidebar()).viewOf(body(request).connection);
      return (await import("./loconet-setup/endpoints.js"))[path](view, request, response);
    });
  }
  for (const [method, path, handler] of SIDEBAR_ENDPOINTS) {
    addEndpoint(host, method, `layout/${path}`, async (request: Request, response: Response) => {
      return (await loadSidebar())[handler](request, response);
    });
  }
}
