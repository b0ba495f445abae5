import { join, resolve } from "node:path";
import type * as Player from "../../../lib/capture/player";
import type { BusName } from "../../../lib/buses";
import { ReplayProgress } from "../../../lib/capture/progress";
import type { Link } from "../../../lib/link/link";
import type { Settings } from "../fields";
import type { Owner } from "../owner";
import type { replayFields } from "./fields";

export function recordingsFolder(userFolder: string): string {
  return join(userFolder, "signalbox", "recordings");
}

/** The link of the `replay` transport, and how far it has got. A bare file name is in the recordings folder. */
export function replayOf(
  bus: BusName,
  owner: Owner,
  { recording, replaySpeed: speed, replayLoop: loop }: Settings<typeof replayFields>,
): { link: Link; replay: ReplayProgress } {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- It brings all of LocoNet, so it loads on first use.
  const { replayLink } = require("../../../lib/capture/player") as typeof Player;
  const path = resolve(recordingsFolder(owner.userFolder), recording);
  const replay = new ReplayProgress(owner.timers);
  replay.ended.on(() => owner.log(owner.text("bus.recordings.endedLog", { recording })));
  return { link: replayLink(path, bus, { speed, loop, timers: owner.timers, progress: replay }), replay };
}
