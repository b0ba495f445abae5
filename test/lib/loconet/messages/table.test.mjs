import fc from "fast-check";
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { readFrame } from "#lib/loconet/messages/frame";
import { decode, describe as say, encode } from "#lib/loconet/messages/codec";
import { ROWS } from "#lib/loconet/messages/table";
import { hex } from "#support/bytes";
import { PROJECT } from "#support/folders";

/** Any message that has the row's fixed bits, with all its other bits, reserved ones included, left to chance. */
function framesOf(row) {
  const byte = fc.oneof(fc.nat(0x7f), fc.constantFrom(0, 1, 2, 0x7f));
  return fc.array(byte, { minLength: row.length - 1, maxLength: row.length - 1 }).map((body) => {
    for (const { index, mask, value } of row.fixed) body[index] = (body[index] & ~mask) | value;
    return readFrame(body);
  });
}

function assertRoundTrip(frame) {
  const message = JSON.parse(JSON.stringify(decode(frame)));
  assert.equal(hex(encode(message)), hex(frame));
  assert.doesNotMatch(say(message), /undefined|NaN|object|\n/);
}

describe("the LocoNet message table", () => {
  it("encodes every row's messages back to the same bytes, from their fields alone", () => {
    for (const row of ROWS) {
      const frames = framesOf(row).filter((frame) => ROWS.find((first) => first.matches(frame)) === row);
      fc.assert(fc.property(frames, assertRoundTrip), { numRuns: 100 });
    }
  });

  it("does the same for every two-byte message, and for any other that is well formed", () => {
    for (let opcode = 0x80; opcode < 0xa0; opcode++) assertRoundTrip(readFrame([opcode]));
    const anyFrame = fc
      .tuple(fc.integer({ min: 0xa0, max: 0xff }), fc.array(fc.nat(0x7f), { minLength: 4, maxLength: 20 }))
      .map(([opcode, data]) => {
        if (opcode >= 0xe0) return readFrame([opcode, data.length + 3, ...data]);
        return readFrame([opcode, ...data.slice(0, opcode < 0xc0 ? 2 : 4)]);
      });
    fc.assert(fc.property(anyFrame, assertRoundTrip), { numRuns: 3000 });
  });

  it("gives no bit to two fields, and none that the pattern fixes", () => {
    for (const row of ROWS) {
      const used = [];
      for (const { index, mask } of [...row.fixed, ...row.fields.flatMap(({ field }) => field.place)]) {
        assert.equal(used[index] & mask, 0, `${row.layout.kind} ${row.layout.pattern}, byte ${index}`);
        assert.ok(index < row.length - 1);
        used[index] |= mask;
      }
    }
  });

  it("is what the reference page shows", () => {
    const check = [join(PROJECT, "scripts/loconet-reference.mjs"), "--check"];
    assert.match(execFileSync(process.execPath, check, { encoding: "utf8" }), /is current/);
  });
});
