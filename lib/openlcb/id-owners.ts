import { idBytes } from "./ids";

type Owner = string | ((byte: (index: number) => number) => string);

const member = (byte: (index: number) => number): number => (byte(2) << 16) | (byte(3) << 8) | byte(4);

/** The first matching prefix wins, so narrow ranges come before the wide ones that hold them. */
const OWNERS: readonly (readonly [prefix: string, owner: Owner])[] = [
  ["00", "Reserved: not set"],
  ["01.00.00.00.00.00", "Well-known events, routed automatically"],
  ["01.01.00.00.00.00", "Well-known events"],
  ["01.01.01", "MERG CBUS events"],
  ["01.63", "XpressNet translation"],
  ["01.81", "LocoNet translation"],
  ["01.EE", "DCC translation"],
  ["01", "Well-known identifiers"],
  ["02.01.0D", "Do-it-yourself (shared)"],
  ["02.01.12", "JMRI"],
  ["02.01.A5", "MERG"],
  ["02.01.EE", "Reserved by the NMRA"],
  ["02.01", (byte) => `DCC manufacturer ${byte(2)}`],
  ["02.02", "Manufacturer with no DCC number"],
  ["03.00", (byte) => `NMRA member ${member(byte)}`],
  ["03.04", (byte) => `MERG member ${member(byte)}`],
  ["03.08", "MERG CBUS module"],
  ["04.00.00", "Allocated one at a time by openlcb.org"],
  ["04.00", "Reserved by openlcb.org"],
  ["05.01", "Range of 256 assigned on request"],
  ["05.02", "Range of 65,536 assigned on request"],
  ["05.03", "Range of 16,777,216 assigned on request"],
  ["06.00", "DC train"],
  ["06.01", "DCC train"],
  ["06.02", "TMCC train"],
  ["06.03", "Märklin/Motorola train"],
  ["06.04", "MTH DCS train"],
  ["07", "RFID and NFC"],
  ["08.00.00", "Leased by openlcb.org"],
  ["08.00", "Reserved by openlcb.org"],
  ["08.01.00.0D", "Leased, do-it-yourself (shared)"],
  ["08.01", (byte) => `Leased by DCC manufacturer ${(byte(2) << 8) | byte(3)}`],
  ["09.00.0D", "Do-it-yourself (shared)"],
  ["09.00.12", "JMRI"],
  ["09.00.A5", "MERG"],
  ["09.00.EE", "Reserved by the NMRA"],
  ["09", (byte) => `DCC manufacturer ${(byte(1) << 8) | byte(2)}`],
  ["0A", "Allocated locally on one layout"],
  ["FF", "Reserved: error"],
];

/** Whose range a node or event id lies in. */
export function idOwner(id: string): string {
  const owner = OWNERS.find(([prefix]) => id.startsWith(prefix))?.[1] ?? "Reserved for future use";
  const bytes = idBytes(id);
  return typeof owner === "string" ? owner : owner((index) => bytes[index] ?? 0);
}
