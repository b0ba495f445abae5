import { hex } from "./bytes.mjs";

/** One DMF record, with its checksum. */
export function dmfRecord(address, data, type = 0) {
  const body = [data.length, address >> 16, (address >> 8) & 0xff, address & 0xff, type, ...data];
  return `:${hex([...body, -body.reduce((sum, byte) => sum + byte) & 0xff]).replaceAll(" ", "")}`;
}

export const FIRST_ADDRESS = 0x8000;

/** Made-up firmware in which every byte value occurs. */
export const firmwareBytes = (length) =>
  Buffer.from(Array.from({ length }, (_, index) => (index * 37 + (index >> 8)) & 0xff));

/** The lines of a DMF file for a DS74, version 1.2. Data starts on line 20. A parameter set to undefined is left out. */
export function dmfLines(firmware, changes = {}, recordSize = 64) {
  const parameters = {
    "Bootloader Version": 2,
    "Manufacturer Code": 0,
    "Product Code": 0x74,
    "Hardware Version": 0,
    "Software Version": 10,
    "Chunk Size": 64,
    Delay: 6,
    Options: 2,
    "First Address": FIRST_ADDRESS,
    "Last Address": FIRST_ADDRESS + firmware.length,
    "Prog Blk Size": 128,
    "Erase Blk Size": 200,
    "Erase Dly": 25,
    ...changes,
  };
  const lines = Array(6).fill("#");
  for (const [name, value] of Object.entries(parameters)) if (value !== undefined) lines.push(`! ${name}: ${value}`);
  for (let offset = 0; offset < firmware.length; offset += recordSize) {
    lines.push(dmfRecord(FIRST_ADDRESS + offset, firmware.subarray(offset, offset + recordSize)));
  }
  return [...lines, ":0000000001FF"];
}

export const dmfText = (...given) => `${dmfLines(...given).join("\n")}\n`;
