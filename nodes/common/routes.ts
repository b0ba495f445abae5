import { listSerialPorts } from "../../lib/link/serial-ports";
import type { Host } from "./host";
import { addRoute } from "./route";

export function addRoutes(host: Host): void {
  addRoute(host, "get", "serial-ports", listSerialPorts);
}
