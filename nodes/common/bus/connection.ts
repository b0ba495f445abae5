import { join, resolve } from "node:path";
import { replayLink } from "../../../lib/capture/player";
import type { BusKind } from "../../../lib/names/entry";
import type { Link } from "../../../lib/link/link";
import type { Settings } from "../fields";
import type { Owner } from "../owner";
import type { replayFields } from "./fields";

export function recordingsFolder(userFolder: string): string {
  return join(userFolder, "signalbox", "recordings");
}

/** The link of the `replay` transport. A bare file name is in the recordings folder. */
export function replayOf(bus: BusKind, owner: Owner, settings: Settings<typeof replayFields>): Link {
  const path = resolve(recordingsFolder(owner.userFolder), settings.recording);
  return replayLink(path, bus, { speed: settings.replaySpeed, loop: settings.replayLoop, timers: owner.timers });
}
