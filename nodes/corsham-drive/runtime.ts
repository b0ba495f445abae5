import { loadCardConfig } from "../../lib/corsham/card/config";
import { CardClock, CLOCK_OFFSET_FORMAT } from "../../lib/corsham/card/clock";
import { CARD_DRIVES, CorshamServer } from "../../lib/corsham/server";
import { watchPanel } from "../../lib/flow/disk/corsham-messages";
import { QUIET_START_MS } from "../../lib/link/serial";
import { addPracticeDisk, FlexComputer } from "../../lib/simulator/corsham/flex-computer";
import { defineNode } from "../common/define-node";
import { openHostLink } from "../common/disk/link";
import { useDisks } from "../common/disk/use-disks";
import { CARD, fields } from "./settings";

const PANEL = 2;
/** A FLEX disk of 80 tracks with 36 sectors. */
const BLANK_SECTORS = 2880;
/** A serial line has no flow control, so a directory must fit in the bridge's memory. */
const BRIDGE_MAX_LISTED = 500;

export default defineNode(fields, (node, settings) => {
  const { timers } = node;
  const configName = settings.alternateConfig ? "SD2.CFG" : "SD.CFG";
  const { drives, log, now } = useDisks(node, settings, {
    ...CARD,
    ...CARD_DRIVES,
    blankSectors: BLANK_SECTORS,
    folderDrives(folder) {
      const { mounts, problems } = loadCardConfig(folder, configName);
      if (problems.length > 0) node.warn(problems.slice(0, 3).join("; "));
      return mounts;
    },
    moreStatus: (): object => ({ leds: server.leds, timerMs: server.timerMs, clockOffset: clock.offsetSeconds }),
    moreRequests: {
      "reset-clock"(): object {
        clock.reset();
        return clock.read();
      },
    },
  });
  const clock = new CardClock(now, node.stateFile(CLOCK_OFFSET_FORMAT), settings.clock?.id);
  const maxListed = settings.transport === "serial" ? BRIDGE_MAX_LISTED : undefined;
  const server = new CorshamServer({
    drives,
    log,
    clock,
    configName,
    maxListed,
    silenceMs: settings.silenceMs,
    timers,
  });
  watchPanel(server, (msg) => node.send(msg, PANEL));
  node.onClose(() => server.close());
  openHostLink(node, settings, {
    // Dropping DTR would restart the bridge at each deploy, and with it the timer that NitrOS-9 runs on.
    serial: { hangUpOnClose: false, quietMs: QUIET_START_MS },
    serve: (channel) => server.attach(channel),
    simulate(channel) {
      // A folder that the user chose gets no file of the simulator's.
      if (settings.folder === "") addPracticeDisk(drives.folder);
      new FlexComputer({ timers }).attach(channel);
    },
  });
});
