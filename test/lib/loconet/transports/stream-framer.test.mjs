import fc from "fast-check";
import assert from "node:assert/strict";
import { readFrame } from "#lib/loconet/messages/frame";
import { Framer } from "#lib/loconet/transports/stream-framer";
import { bytes, hex } from "#support/bytes";

const GOOD = ["83 7C", "B2 09 50 14", "D0 20 7F 00 01 71", "E4 08 03 00 01 00 63 72"];

function frame(...chunks) {
  const found = [];
  const framer = new Framer((message) => found.push(message));
  for (const chunk of chunks) framer.push(typeof chunk === "string" ? bytes(chunk) : chunk);
  return { found: found.map(hex), damaged: framer.damaged, noise: framer.noise };
}

describe("LocoNet framer", () => {
  it("finds messages of every length, however the stream is split", () => {
    const stream = bytes(GOOD.join(""));
    fc.assert(
      fc.property(fc.array(fc.nat(stream.length)), (cuts) => {
        const edges = [0, ...cuts.sort((a, b) => a - b), stream.length];
        const chunks = edges.slice(1).map((end, index) => stream.subarray(edges[index], end));
        assert.deepEqual(frame(...chunks), { found: GOOD, damaged: 0, noise: 0 });
      }),
    );
  });

  it("drops a bad checksum, a message cut short and an impossible length, and counts them", () => {
    const stream = "01 02  B2 09 50 15  B2 09  E5 02 18  E5 00  83 7C";
    assert.deepEqual(frame(stream), { found: ["83 7C"], damaged: 4, noise: 3 });
  });

  it("takes the shortest and the longest counted message", () => {
    const longest = `E5 7F ${"00 ".repeat(124)}65`;
    assert.deepEqual(frame("E5 03 19", longest).found, ["E5 03 19", longest]);
  });

  it("understands the next good message after any noise, and passes on nothing malformed", () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 600, size: "max" }), fc.constantFrom(...GOOD), (noise, good) => {
        const { found } = frame(noise, good);
        assert.equal(found.at(-1), good);
        for (const message of found) assert.equal(hex(readFrame(message)), message);
      }),
    );
  });
});

describe("LocoNet bytes from a user", () => {
  it("takes a Buffer, an array or hex text, with or without the checksum", () => {
    for (const given of [bytes("B2095014"), [0xb2, 9, 0x50], "b2 09 50", "B2095014", "0xB2, 0x09, 0x50"]) {
      assert.equal(hex(readFrame(given)), "B2 09 50 14");
    }
    assert.equal(hex(readFrame("82")), "82 7D");
  });

  it("says what is wrong with the rest", () => {
    assert.throws(() => readFrame("B2 09 50 15"), /checksum must be 14/);
    assert.throws(() => readFrame("B2 09"), /must have 4 bytes, or 3 without/);
    assert.throws(() => readFrame("32 09 50"), /first byte must be from 80/);
    assert.throws(() => readFrame(""), /first byte must be from 80/);
    assert.throws(() => readFrame("B2 89 50"), /from 00 to 7F/);
    assert.throws(() => readFrame("E5 01"), /must be its length/);
  });
});
