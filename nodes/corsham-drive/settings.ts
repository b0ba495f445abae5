import { DRIVE_COUNT } from "../../lib/corsham/protocol";
import { diskFields, type DiskKind } from "../common/disk/settings";
import { flag, integer } from "../common/fields";
import { linkFields } from "../common/link-fields";

/** The protocol has no usual port. This one follows DriveWire's. */
const PORT = 65505;
const BRIDGE_BAUD_RATE = 115_200;

export const CARD: DiskKind = { driveCount: DRIVE_COUNT, defaultFolder: "signalbox/card" };

/** A change to one of these closes the link. It stays open through any other change. */
export const hostLinkFields = linkFields({
  transports: ["simulator", "serial", "listen", "tcp"],
  ports: { listen: PORT, tcp: PORT },
  baudRate: () => BRIDGE_BAUD_RATE,
});

export const fields = {
  ...hostLinkFields,
  ...diskFields(CARD),
  alternateConfig: flag(false, { advanced: true }),
  silenceMs: integer({ min: 20, max: 600_000 }, 250, { advanced: true, what: "silence" }),
};
