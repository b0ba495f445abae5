import type { DriveWireServer } from "../../../lib/drivewire/server";
import type { Link } from "../../../lib/link/link";
import type { ColorComputer } from "../../../lib/simulator/drivewire/color-computer";
import type { DiskService } from "./service";

/** The service that a `drivewire-server` node offers to WireBug nodes. */
export interface RunningServer {
  readonly server: DriveWireServer;
  readonly link: Link;
  readonly simulator: ColorComputer | undefined;
  readonly disks: DiskService;
}
