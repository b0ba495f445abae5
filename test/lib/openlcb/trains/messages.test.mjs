import assert from "node:assert/strict";
import fc from "fast-check";
import { decodeTrainMessage, decodeVelocity, encodeTrainMessage, encodeVelocity } from "#lib/openlcb/trains/messages";
import { searchFor } from "#lib/openlcb/trains/search";
import { bytes, hex } from "#support/bytes";

describe("Train Control's bytes", () => {
  it("give one mile an hour for each step, and keep the direction of a train at rest", () => {
    const known = { "00 00": 0, "37 27": 2, "4A B5": 31, "53 0A": 127 };
    for (const [text, speed] of Object.entries(known)) {
      assert.equal(hex(encodeVelocity({ speed, direction: "forward" })), text);
    }
    assert.equal(hex(encodeVelocity({ speed: 0, direction: "reverse" })), "80 00");
  });

  it("bring every speed back as it was", () => {
    for (const direction of ["forward", "reverse"]) {
      for (const speed of [0, ...Array.from({ length: 126 }, (_, step) => step + 2)]) {
        assert.deepEqual(decodeVelocity(encodeVelocity({ speed, direction })), { speed, direction });
      }
    }
  });

  it("read the slowest crawl as moving, too fast as the top speed, and FFFF as unknown", () => {
    const speeds = ["00 01", "56 40", "7C 00", "FF FF"].map((text) => decodeVelocity(bytes(text))?.speed);
    assert.deepEqual(speeds, [2, 127, 127, undefined]);
  });

  it("read any bytes as nothing, or as an instruction that gives them back", () => {
    const first = fc.constantFrom(0x00, 0x01, 0x02, 0x10, 0x11, 0x20, 0x30, 0x40, 0x55);
    fc.assert(
      fc.property(first, fc.uint8Array({ max: 4, maxLength: 10 }), (code, rest) => {
        const data = Uint8Array.from([code, ...rest]);
        for (const form of ["command", "reply"]) {
          const message = decodeTrainMessage(form, data);
          if (message) assert.deepEqual(encodeTrainMessage(message.instruction, message.rest), data);
        }
      }),
    );
    assert.equal(decodeTrainMessage("command", bytes("00 45")), undefined);
  });

  it("search by address alone", () => {
    assert.deepEqual(
      [3, 10239].map((address) => hex(searchFor(address))),
      ["09 00 99 FF 3F FF FF E0", "09 00 99 FF 10 23 9F E0"],
    );
  });
});
