import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { hex } from "#support/bytes";
import { folderWith } from "../disk/fixtures.mjs";

/** Hex bytes and "quoted text", or Buffers, joined. */
export function wire(...parts) {
  const piece = (token) =>
    token.startsWith('"') ? Buffer.from(token.slice(1, -1), "latin1") : Buffer.from(token, "hex");
  const pieces = (part) => (typeof part === "string" ? (part.match(/"[^"]*"|\w\w/g) ?? []).map(piece) : part);
  return Buffer.concat(parts.flatMap(pieces));
}

/** 40 tracks of 18 sectors, in which no two 128-byte blocks are alike. */
export const IMAGE = Buffer.from(
  Array.from({ length: 720 * 256 }, (_, at) => (at % 128 === 0 ? at >> 15 : (at >> 7) + at)),
);

export const newCard = (more = {}) =>
  folderWith({ "A.DSK": IMAGE, "B.DSK": IMAGE, "H.TXT": "HELLO", "SD.CFG": "0:A.DSK\n1R:B.DSK\n", ...more });

const data = (offset, size = 256) => wire("94", IMAGE.subarray(offset, offset + size));
const fill = (byte, size = 256) => Buffer.alloc(size, byte);

/** What the host sends and what the drive answers, in order, on a `newCard`. */
const EXCHANGES = [
  ["05", "85"],
  ["81", "81 01"],
  ["01", '81 "Signalbox" 0D 0A "1.1" 00'],
  ["1A", "96 04"],
  ["14 00", "93 01"],
  ["14 01", "93 03"],
  ["14 02", "93 00"],
  ["14 09", "93 00"],
  ["06 05 05 05", ""],
  ["1E 02", "82"],
  ["1E 20", "82"],
  ["1E 00", "82"],
  ["40", "83 14"],
  ["18 00 02 00 02 00", data(512)],
  ["18 00 02 01 00 12", data(4608)],
  ["18 00 02 01 02 00", data(258 * 256)],
  ["18 00 02 00 14 12", data(20 * 256)],
  ["1F 00 02 00 00 01 02", data(258 * 256)],
  ["18 00 01 01 01 1A", data(27 * 128, 128)],
  ["1F 00 03 00 00 00 03", data(1536, 512)],
  ["18 00 04 00 03 00", data(3072, 1024)],
  ["18 00 00 00 01 00", data(256)],
  ["1F 00 07 00 00 00 01", data(256)],
  ["18 02 02 00 00 00", "83 0A"],
  ["18 04 02 00 00 00", "83 0E"],
  ["1F 00 02 00 00 02 D0", "83 11"],
  ["1F 00 04 FF FF FF FF", "83 11"],
  [wire("19 01 02 01 00 12", fill(0x05)), "83 0D"],
  [wire("20 00 02 00 00 02 D0", fill(0x05)), "83 12"],
  [wire("19 02 01 00 00 00", fill(0x05, 128)), "83 0A"],
  [wire("20 04 04 00 00 00 00", fill(0x05, 1024)), "83 0E"],
  [wire("19 00 01 00 00 00", fill(0xa1, 128)), "82"],
  [wire("20 00 01 00 00 00 01", fill(0xa2, 128)), "82"],
  [wire("19 00 02 00 01 12", fill(0xa3)), "82"],
  [wire("20 00 03 00 00 00 01", fill(0xa4, 512)), "82"],
  [wire("19 00 04 01 00 01", fill(0xa5, 1024)), "82"],
  ["1F 00 02 00 00 00 01", wire("94", fill(0xa3))],
  ["10", '90 "A.DSK" 00 90 "B.DSK" 00 90 "H.TXT" 00 90 "SD.CFG" 00 91'],
  ["11", '95 00 00 "A.DSK" 00 95 01 01 "B.DSK" 00 95 02 00 00 95 03 00 00 91'],
  ['12 03 00 "Z" 00', "83 0C"],
  ['12 04 00 "A.DSK" 00', "83 0E"],
  ["13 03", "82"],
  ['12 03 00 "a.dsk" 00', "82"],
  ['12 03 FF "b.dsk" 00', "82"],
  ["14 03", "93 03"],
  ["13 01", "82"],
  ["1D", "82"],
  ['16 "Z" 00', "83 0C"],
  ["17 03", "92 00"],
  ['16 "H.TXT" 00', "82"],
  ["17 03", '92 03 "HEL"'],
  ["17 03", '92 02 "LO"'],
  ["17 03", "92 00"],
  ["15", ""],
  ['16 "h.txt" 00', "82"],
  ["17 00", "92 00"],
  ["17 03", "92 00"],
  ['1C 01 "X"', "83 12"],
  ['1B "N" 00', "82"],
  ['1C 02 "HI"', "82"],
  [wire("1C 00", fill(0x15)), "82"],
  ["15", ""],
  ['16 "../X" 00', "83 0C"],
  ['12 00 00 "../X" 00', "83 0C"],
  ['1B "../X" 00', "83 12"],
  [wire("1B", fill(0x41, 3000), "00"), "83 12"],
  ["08 0C 15 14 1A 0E 1E 09 01", "82"],
  ["05", "85"],
];

/** Plays every exchange against a drive that serves `card`. `host` has `write(bytes)` and `read(count)`. */
export async function playExchanges(host, card) {
  for (const [command, reply] of EXCHANGES) {
    await host.write(wire(command));
    assert.equal(
      hex(await host.read(wire(reply).length)),
      hex(wire(reply)),
      `after ${hex(wire(command).subarray(0, 8))}`,
    );
  }
  await host.write(wire("07"));
  // Real time passes, so the seconds are left to the tests on virtual time.
  assert.match(hex(await host.read(9)), /^87 0C 15 14 1A 0E 1E .. 01$/);
  const content = (name) => readFileSync(join(card, name));
  const written = [fill(0xa1, 128), fill(0xa2, 128), fill(0xa3), fill(0xa4, 512), fill(0xa5, 1024)];
  assert.deepEqual(content("A.DSK"), wire(...written, IMAGE.subarray(2048)));
  assert.deepEqual(content("B.DSK"), IMAGE);
  assert.deepEqual(content("N"), wire('"HI"', fill(0x15)));
  assert.equal(content("SD.CFG").toString(), "0:A.DSK\n3R:B.DSK\n");
  assert.equal(content("SD.OLD").toString(), "0:A.DSK\n1R:B.DSK\n");
}
