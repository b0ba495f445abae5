import assert from "node:assert/strict";
import fc from "fast-check";
import { badInput, show } from "#lib/core/errors";
import { readBytes, toHex } from "#lib/core/hex";
import { asOnOff, readChoice, readInteger, readNumber } from "#lib/core/values";

describe("values from flows and forms", () => {
  it("reads on and off in any letter case, as text or not, with spaces", () => {
    for (const on of [true, 1, "1", " ON ", "Active", "THROWN", "true"]) assert.equal(asOnOff(on), true);
    for (const off of [false, 0, "0", "Off", " inactive", "closed", "FALSE"]) assert.equal(asOnOff(off), false);
    for (const neither of [2, "", null, undefined, {}, [1], 1766325409000]) assert.equal(asOnOff(neither), undefined);
  });

  it("reads numbers that arrive as text, and nothing that only looks like one", () => {
    const range = { min: 0, max: 2048 };
    assert.deepEqual(
      [" 19 ", "019", "0x13", 19].map((value) => readInteger("turnout", value, range)),
      [19, 19, 19, 19],
    );
    assert.equal(readNumber("rate", "0.25", range), 0.25);
    for (const wrong of ["", " ", "1e2", "5a", 1.5, true, null, [5], NaN, 2049]) {
      assert.throws(() => readInteger("turnout", wrong, range), { code: "bad-input" });
    }
  });

  it("names the value, the cause and what is allowed", () => {
    assert.throws(() => readInteger("turnout", 5000, { min: 1, max: 2048 }), {
      message: "Turnout 5000 is not allowed: use a whole number from 1 to 2048",
    });
    assert.equal(readChoice("mode", " Paged", ["direct", "paged"]), "paged");
    assert.equal(String(badInput("mode", undefined, "direct")), "Mode is missing: use direct");
  });

  it("shows any value as one short line", () => {
    const loop = {};
    loop.self = loop;
    assert.equal(show(loop), "(an object)");
    fc.assert(
      fc.property(fc.anything({ withBigInt: true, withTypedArray: true, stringUnit: "binary" }), (value) => {
        assert.match(show(value), /^[^\p{Cc}\u2028\u2029]{1,81}$/u);
      }),
    );
  });

  it("reads hex with any usual separator", () => {
    for (const text of ["B2 09 50", "b20950", "0xB2, 0x09, 0x50", "b2.09:50\n"]) {
      assert.deepEqual([...readBytes("bytes", text)], [0xb2, 0x09, 0x50]);
    }
    for (const wrong of ["B2 9", "0x", "GG", [256], [1.5], 5])
      assert.throws(() => readBytes("bytes", wrong), { code: "bad-input" });
    assert.equal(toHex([0xb2, 9]), "B2 09");
  });
});
