import assert from "node:assert/strict";
import fc from "fast-check";
import { parseCdi } from "#lib/openlcb/cdi/read-cdi";
import { decodeValue, encodeValue } from "#lib/openlcb/cdi/values";
import { holds, makeBackup, readBackup, savedBytes } from "#lib/openlcb/config/backup-format";
import { bytes, hex } from "#support/bytes";
import { runAtOnce } from "#lib/core/files/steps";

const read = (input) => runAtOnce(readBackup(input));

const setting = (xml) => parseCdi(`<cdi><segment space="253">${xml}</segment></cdi>`).settings[0];
const map = (...pairs) =>
  `<map>${pairs.map(([stored, words]) => `<relation><property>${stored}</property><value>${words}</value></relation>`).join("")}</map>`;
const MODE = `<int>${map([0, "Off"], [5, "On"], [7, "Spare"], [8, "Spare"])}</int>`;
const SPEED = `<int>${map([1, "2"], [2, "4"])}</int>`;
const HALF = '<float size="2"><min>-100</min></float>';

describe("the values of settings", () => {
  for (const [xml, value, stored] of [
    ["<int/>", 200, "C8"],
    ['<int size="2"><min>-500</min></int>', -2, "FF FE"],
    ['<int size="4"/>', 4294967294, "FF FF FF FE"],
    ['<int size="8"/>', "18446744073709551615", "FF FF FF FF FF FF FF FF"],
    ['<string size="8"/>', "Süd", "53 C3 BC 64 00"],
    ["<eventid/>", "05.01.01.01.22.00.00.FF", "05 01 01 01 22 00 00 FF"],
    [HALF, -1.5, "BE 00"],
    [HALF, 0.1, "2E 66"],
    ['<float size="4"/>', 0.1, "3D CC CC CD"],
    ['<float size="8"/>', 1, "3F F0 00 00 00 00 00 00"],
    [MODE, "On", "05"],
    [MODE, 8, "08"],
    [SPEED, "2", "01"],
    [`<string size="4">${map(["r", "Red"])}</string>`, "Red", "72 00"],
  ]) {
    it(`stores ${JSON.stringify(value)} as ${stored}, and reads it back`, () => {
      assert.equal(hex(encodeValue(setting(xml), value)), stored);
      assert.equal(decodeValue(setting(xml), bytes(stored)), value);
    });
  }

  it("takes a choice by its words, its number, or on and off", () => {
    for (const value of [" on ", 5, "5", true]) assert.equal(hex(encodeValue(setting(MODE), value)), "05");
    assert.equal(hex(encodeValue(setting(SPEED), 2)), "02");
  });

  for (const [xml, value, reason] of [
    ["<int><name>Delay</name><min>1</min><max>10</max></int>", 11, /"Delay", the value 11 .* from 1 to 10/],
    ["<int/>", -1, /from 0 to 255/],
    ["<int><max>999</max></int>", 256, /from 0 to 255/],
    ["<int/>", 1.5, /whole number/],
    ["<int/>", "", /is missing/],
    [MODE, 1, /one of "Off" \(0\), "On" \(5\)/],
    ['<string size="4"/>', "Süd", /at most 3 bytes/],
    ["<eventid/>", "05.01", /event id/],
    [HALF, 70000, /from -100 to 65504/],
    ['<blob size="10"/>', 1, /cannot be given a value/],
  ]) {
    it(`refuses ${JSON.stringify(value)} for ${xml.slice(0, 30)}`, () => {
      assert.throws(() => encodeValue(setting(xml), value), reason);
    });
  }
});

describe("a backup", () => {
  const node = { nodeId: "05.01.01.01.22.00", manufacturer: "Acme", model: "I/O" };

  it("gives back whatever bytes a setting held, valid or not", () => {
    const kinds = [MODE, SPEED, HALF, '<float size="4"/>', '<float size="8"/>', '<int size="8"><min>-9</min></int>'];
    const settings = [...kinds, '<string size="3"/>', "<eventid/>"].map(setting);
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 8, maxLength: 8 }), (memory) => {
        for (const each of settings) {
          const held = memory.subarray(0, each.field.size);
          const [[, saved]] = read(JSON.stringify(makeBackup(node, [[each, held]]))).settings;
          assert.ok(holds(each, held, savedBytes(each, saved)));
        }
      }),
    );
  });

  it("keeps a value outside the map as bytes, and erased text as empty", () => {
    const values = [
      [setting(MODE), bytes("FF")],
      [setting('<string size="2"/>'), bytes("FF FF")],
    ];
    assert.deepEqual(makeBackup(node, values).settings, { int: { bytes: "FF" }, string: "" });
  });

  it("reads the same from a file that Notepad saved as UTF-16", () => {
    const text = JSON.stringify(makeBackup(node, [[setting(MODE), bytes("05")]]), undefined, 2);
    const file = Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le");
    assert.deepEqual(read(file), {
      of: { manufacturer: "Acme", model: "I/O" },
      nodeId: "05.01.01.01.22.00",
      settings: [["int", "On"]],
    });
  });

  it("does not put letters into a node that were garbled on the way", () => {
    const garbled = Buffer.from("Süd", "latin1").toString("utf8");
    assert.throws(() => savedBytes(setting('<string size="9"/>'), garbled), /save it as UTF-8/);
  });

  it("is refused when damaged, of another kind, or from a later release", () => {
    assert.throws(() => read("{"), /not valid JSON/);
    assert.throws(() => read({ settings: {} }), /not a signalbox-openlcb-backup file/);
    assert.throws(() => read({ ...makeBackup(node, []), version: 2 }), /version 2.*reads version 1/);
  });
});
