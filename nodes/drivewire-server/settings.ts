import { BECKER_PORT } from "../../lib/drivewire/opcodes";
import { DEFAULT_SETTINGS, READ_ORDERS, SERIAL_MODES } from "../../lib/drivewire/options";
import { diskFields, type DiskKind } from "../common/disk/settings";
import { choice, flag, integer } from "../common/fields";
import { linkFields } from "../common/link-fields";

export const KIND: DiskKind = { driveCount: 256, defaultFolder: "signalbox/disks" };

const COCO_3_BAUD_RATE = 115_200;
const HOUR_MS = 3_600_000;
const advanced = true;

const link = linkFields({
  transports: ["simulator", "serial", "listen", "tcp"],
  ports: { listen: BECKER_PORT, tcp: BECKER_PORT },
  baudRate: () => COCO_3_BAUD_RATE,
});
const rtscts = flag(false, { advanced, when: ({ transport }) => transport === "serial" });

/** A change to one of these closes the link. It stays open through any other change. */
export const hostLinkFields = { ...link, rtscts };

export const fields = {
  ...link,
  ...diskFields(KIND),
  hdbdos: flag(DEFAULT_SETTINGS.hdbdos),
  rtscts,
  silenceMs: integer({ min: 50, max: HOUR_MS }, DEFAULT_SETTINGS.silenceMs, { advanced, what: "silence" }),
  printQuietMs: integer({ min: 50, max: HOUR_MS }, DEFAULT_SETTINGS.printQuietMs, { advanced, what: "print wait" }),
  serialMode: choice(SERIAL_MODES, DEFAULT_SETTINGS.serialMode, { advanced }),
  readOrder: choice(READ_ORDERS, DEFAULT_SETTINGS.readOrder, { advanced }),
};
