import { loadCardConfigAsync } from "../../lib/corsham/card/config";
import { CardClock, CLOCK_OFFSET_FORMAT } from "../../lib/corsham/card/clock";
import { CARD_DRIVES, CorshamServer } from "../../lib/corsham/server";
import { watchPanel } from "../../lib/flow/disk/corsham-messages";
import { QUIET_START_MS } from "../../lib/link/serial";
import { addPracticeDisk, FlexComputer } from "../../lib/simulator/corsham/flex-computer";
import { openHostLink } from "../common/disk/link";
import { defineDiskServer, useDisks } from "../common/disk/use-disks";
import { CARD, fields, hostLinkFields } from "./settings";

const PANEL = 2;
/** A FLEX disk of 80 tracks with 36 sectors. */
const BLANK_SECTORS = 2880;
/** A serial line has no flow control, so a directory must fit in the bridge's memory. */
const BRIDGE_MAX_LISTED = 500;

export default defineDiskServer(fields, (node, settings) => {
  const configName = settings.alternateConfig ? "SD2.CFG" : "SD.CFG";
  const { drives, log, folder, now, serveOn } = useDisks(node, settings, {
    ...CARD,
    ...CARD_DRIVES,
    blankSectors: BLANK_SECTORS,
    async folderDrives(folder) {
      const { mounts, problems } = await loadCardConfigAsync(folder, configName);
      if (problems.length > 0) node.warnOnce(problems.slice(0, 3).join("; "));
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
  // A folder that the user chose gets no file of the simulator's.
  if (settings.transport === "simulator" && settings.folder === "" && !folder.readOnly) addPracticeDisk(folder);
  const kept = node.keep({
    name: "server",
    fields: hostLinkFields,
    on: [drives],
    make(owner, linkSettings, send) {
      const { timers } = owner;
      const maxListed = linkSettings.transport === "serial" ? BRIDGE_MAX_LISTED : undefined;
      const made = new CorshamServer({ drives, log, maxListed, timers });
      watchPanel(made, (msg) => send(msg, PANEL));
      owner.onClose(() => made.close());
      const link = openHostLink(owner, linkSettings, {
        // Dropping DTR would restart the bridge, and with it the timer that NitrOS-9 runs on.
        serial: { hangUpOnClose: false, quietMs: QUIET_START_MS },
        serve: (channel) => made.attach(channel),
        simulate: (channel) => new FlexComputer({ timers }).attach(channel),
      });
      return { server: made, link, clockStore: owner.stateFile(CLOCK_OFFSET_FORMAT) };
    },
  });
  const server: CorshamServer = kept.server;
  const clock: CardClock = new CardClock(now, kept.clockStore, settings.clock?.id);
  server.configure({ clock, configName, silenceMs: settings.silenceMs });
  return { disks: serveOn(kept.link, settings.transport) };
});
