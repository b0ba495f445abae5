/** The choices that a person has when putting a file on a disk, or making a disk. The monitor's page runs this file too. */

/** Disk BASIC has all four, and numbers them in this order. OS-9 only tells a `program` from the rest. */
export const FILE_TYPES = ["basic", "data", "program", "source"] as const;
export type FileType = (typeof FILE_TYPES)[number];

export const SYSTEMS = ["basic", "os9", "flex"] as const;
export type System = (typeof SYSTEMS)[number];

export const SYSTEM_NAMES: Readonly<Record<System, string>> = { basic: "Disk BASIC", os9: "OS-9", flex: "FLEX" };

const OS9_MODULE_MARK = [0x87, 0xcd];

/** The type of a file for which none was chosen. */
export function usualType(system: System, name: string, data: Uint8Array): FileType {
  if (system === "os9") return OS9_MODULE_MARK.every((byte, at) => data[at] === byte) ? "program" : "data";
  if (/\.bas$/i.test(name)) return "basic";
  return /\.bin$/i.test(name) ? "program" : "data";
}
