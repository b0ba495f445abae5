import { addEndpoint } from "../add-endpoint";
import type { Host } from "../host";

/** `disk-files` can list any folder, so like the endpoints that change something it needs the right to write. */
const ENDPOINTS = [
  ["post", "disk-files", "listFiles"],
  ["get", "disk-mounts", "listMounts"],
  ["post", "disk-restore", "restore"],
  ["get", "disk-images", "listServedImages"],
  ["get", "disk-image", "download"],
  ["post", "disk-image", "upload"],
] as const;

export function addDiskEndpoints(host: Host): void {
  for (const [method, path, name] of ENDPOINTS) {
    addEndpoint(host, method, path, async (request, response) => {
      // Loaded on first use, since many layouts have no disk server.
      const handlers = await import("./form-requests.js");
      return handlers[name](host, request, response);
    });
  }
}
