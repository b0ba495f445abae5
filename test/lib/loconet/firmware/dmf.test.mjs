import fc from "fast-check";
import assert from "node:assert/strict";
import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MAX_DMF_BYTES, parseDmf, readDmfFile } from "#lib/loconet/firmware/dmf";
import { hex } from "#support/bytes";
import { dmfLines, dmfRecord, dmfText, FIRST_ADDRESS, firmwareBytes } from "#support/dmf";
import { tempFolder } from "#support/folders";

const firmware = firmwareBytes(256);
const clean = dmfText(firmware);
const contents = ({ chunks }) => Buffer.concat(chunks.map(({ bytes }) => bytes));
const refused = (lines, message) => assert.throws(() => parseDmf(lines.join("\n")), { code: "bad-file", message });

describe("a DMF firmware file", () => {
  it("gives its parameters and its bytes", () => {
    const image = parseDmf(clean);
    assert.deepEqual([image.product, image.softwareVersion, image.delayMs, image.eraseBlockSize], [0x74, 10, 6, 200]);
    assert.deepEqual(
      image.chunks.map(({ address }) => address),
      [0x8000, 0x8040, 0x8080, 0x80c0],
    );
    assert.deepEqual(contents(image), firmware);
  });

  it("reads the same however it was saved", () => {
    const variants = [
      clean.replaceAll("\n", "\r\n"),
      clean.replaceAll("\n", "\r"),
      clean.replaceAll("\n", " \n\n"),
      clean.toLowerCase(),
      clean.trimEnd(),
      Buffer.from(`\uFEFF${clean}`),
      Buffer.from(`\uFEFF${clean}`, "utf16le"),
      `${clean}\x1A`,
    ];
    for (const variant of variants) assert.deepEqual(parseDmf(variant), parseDmf(clean));
  });

  it("loads without the block parameters, as older files are", () => {
    const old = { "Prog Blk Size": undefined, "Erase Blk Size": undefined, "Erase Dly": undefined };
    const image = parseDmf(dmfText(firmware, old));
    assert.equal(image.eraseBlockSize, 1024);
    assert.deepEqual(contents(image), firmware);
  });

  it("is cut into the same chunks whatever the size of its records", () => {
    for (const size of [1, 13, 16, 255]) assert.deepEqual(parseDmf(dmfText(firmware, {}, size)), parseDmf(clean));
  });

  it("pads a short chunk as erased memory, and keeps a gap as a gap", () => {
    const records = [dmfRecord(0x8000, [1, 2]), dmfRecord(0x8003, [3]), dmfRecord(0x8020, [4]), ":0000000001FF"];
    const { chunks } = parseDmf([...dmfLines(firmware).slice(0, 19), ...records].join("\n"));
    assert.deepEqual(
      chunks.map(({ address, bytes }) => [address, hex(bytes)]),
      [
        [0x8000, "01 02 FF 03 FF FF FF FF"],
        [0x8020, "04 FF FF FF FF FF FF FF"],
      ],
    );
  });

  it("is refused with the line and the cause when it is damaged", () => {
    const lines = dmfLines(firmware);
    refused(lines.with(20, ":01008040000100"), /^Line 21 .* has checksum 00 instead of 3E/);
    refused(lines.with(20, lines[20].slice(0, 40)), /^Line 21 .* pairs of hex digits/);
    refused(lines.with(20, lines[20].slice(0, 41)), /^Line 21 .* count of 64/);
    refused(lines.with(19, ":0100000001FE"), /^Line 20 .* plain Intel HEX/);
    refused(lines.with(20, lines[19]), /^Line 21 .* goes back/);
    refused(lines.with(19, dmfRecord(FIRST_ADDRESS - 64, [1])), /^Line 20 .* outside/);
    refused(lines.with(20, dmfRecord(0, [1], 4)), /^Line 21 .* record type 4/);
    refused(lines.with(8, "! Product Code: DS74"), /^Line 9 .* Product Code as a whole number/);
    refused(lines.with(6, "! Bootloader Version: 3"), /^Line 7 .* from 0 to 2/);
    refused(lines.with(7, "! Product Code: 1"), /^Line 9 .* second, different value/);
    refused([...lines, ...lines], /comes after the end record/);
    refused(lines.slice(0, -1), /cut short/);
    refused(dmfLines(firmware, { Options: undefined }), /does not give its Options/);
    refused(["<!DOCTYPE html>"], /^Line 1 .* not part of a DMF/);
    refused([], /holds no firmware/);
  });

  it("never gives other firmware after one changed character, and never fails in another way", () => {
    const start = clean.indexOf("\n:");
    fc.assert(
      fc.property(fc.nat(clean.length - 1), fc.string({ unit: "binary-ascii", maxLength: 1 }), (at, character) => {
        let image;
        try {
          image = parseDmf(clean.slice(0, at) + character + clean.slice(at + 1));
        } catch (error) {
          assert.equal(error.code, "bad-file");
        }
        if (image && at >= start) assert.deepEqual(contents(image), firmware);
      }),
      { numRuns: 1000 },
    );
    fc.assert(fc.property(fc.uint8Array(), (noise) => assert.throws(() => parseDmf(noise), { code: "bad-file" })));
  });

  it("is not read if it is missing, a folder, or too large", async () => {
    const folder = tempFolder();
    const path = join(folder, "large.dmf");
    await assert.rejects(readDmfFile(path), { code: "not-found" });
    await assert.rejects(readDmfFile(folder), /is not a file/);
    writeFileSync(path, "");
    truncateSync(path, MAX_DMF_BYTES + 1);
    await assert.rejects(readDmfFile(path), { code: "limit" });
  });
});
