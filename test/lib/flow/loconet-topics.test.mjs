import fc from "fast-check";
import assert from "node:assert/strict";
import { readFrame } from "#lib/loconet/messages/frame";
import { decode, encode, fromFlow, KINDS, payloadOf, topicOf } from "#lib/exports/loconet";
import { hex } from "#support/bytes";

const sent = (input, context) => hex(encode(fromFlow(input, context)).subarray(0, -1));

describe("LocoNet topics and payloads", () => {
  const SIMPLE = [
    ["B2 09 50", "sensor/19", true],
    ["B0 04 10", "turnout/5", "thrown"],
    ["85", "power", "idle"],
    ["A0 03 28", "speed/3", 40],
    ["EF 0E 7B 04 6C 78 61 07 7A 02 40 7F 70", "clock", "18:30"],
    ["D0 20 06 19 6F", "transponder/7", true],
  ];

  for (const [wire, topic, payload] of SIMPLE) {
    it(`shows ${wire} as ${topic} ${payload}, and sends that back unchanged`, () => {
      const message = decode(readFrame(wire));
      assert.deepEqual([topicOf(message), payloadOf(message)], [topic, payload]);
      assert.equal(sent({ topic, payload, details: message }), wire);
    });
  }

  it("gives other messages their fields, in a copy that a flow may change", () => {
    const message = decode(readFrame("A1 03 10"));
    const payload = payloadOf(message);
    assert.equal(topicOf(message), "directionFunctions/3");
    assert.equal(sent({ topic: "directionFunctions/3", payload }), "A1 03 10");
    payload.functions[0] = false;
    assert.equal(message.functions[0], true);
  });

  it("reads on and off however they are spelt", () => {
    for (const payload of [true, 1, " ON ", "Active", "thrown", "1"]) {
      assert.equal(sent({ kind: "turnout", address: "5", payload }), "B0 04 10");
      assert.equal(sent({ topic: "Power", payload }), "83");
    }
    assert.equal(sent({ kind: "sensor", address: 19, payload: "closed" }), "B2 09 40");
    assert.equal(sent({ kind: "power", payload: " IDLE" }), "85");
  });

  it("lets a setting win, and takes what is blank from the message", () => {
    assert.equal(sent({ kind: "turnout", address: 5, topic: "sensor/19", payload: false }), "B0 04 30");
    assert.equal(sent({ kind: "turnout", address: "", topic: "sensor/19", payload: false }), "B0 12 30");
    assert.equal(sent({ kind: "turnout", topic: 19, payload: false }), "B0 12 30");
    assert.equal(sent({ kind: "", address: 5, topic: "turnout/19", payload: false }), "B0 04 30");
  });

  it("sends an object with a kind, and raw bytes whatever the topic", () => {
    assert.equal(sent({ topic: "x", payload: { kind: "turnoutQuery", address: 5 } }), "BC 04 00");
    for (const payload of ["B2 09 50", [0xb2, 9, 0x50, 0x14], Buffer.from([0xb2, 9, 0x50])]) {
      assert.equal(sent({ payload }), "B2 09 50");
      assert.equal(sent({ topic: "turnout/5", payload }), "B2 09 50");
    }
    assert.equal(sent({ topic: "speed/3", payload: "82" }), "A0 03 52");
  });

  it("sends a signal aspect as a plain number", () => {
    assert.equal(sent({ topic: "signalAspect/1", payload: "21" }), "ED 0B 7F 34 01 01 71 15 00 00");
  });

  it("fills in what the bus knows, and turns names into addresses", () => {
    const defaults = () => ({ rate: 6, track: { power: false } });
    assert.equal(sent({ topic: "clock", payload: "6:30 pm" }, { defaults }), "EF 0E 7B 06 6C 78 61 06 7A 00 40 7F 70");
    const resolveAddress = (kind, name) => (kind === "turnout" && name === "Yard/east" ? 5 : name);
    assert.equal(sent({ topic: "turnout/Yard/east", payload: "thrown" }, { resolveAddress }), "B0 04 10");
  });

  it("names the value, the cause and what is allowed", () => {
    assert.throws(() => sent({ topic: "turnout/5000", payload: true }), /Turnout address "5000" .* from 1 to 2048/);
    assert.throws(() => sent({ kind: "turnout", payload: true }), /Turnout address is missing/);
    assert.throws(() => sent({ topic: "turnout/5", payload: "sideways" }), /"sideways" is not allowed: use true/);
    assert.throws(() => sent({ topic: "power", payload: "half" }), /"half" is not allowed: use one of off, on, idle/);
    assert.throws(() => sent({ topic: "transponder/7", payload: true }), /locoAddress is missing/);
    assert.throws(() => sent({ topic: "points/5", payload: true }), /Topic "points\/5" is not allowed/);
    assert.throws(() => sent({ payload: { kind: "points" } }), /Kind "points" is not allowed/);
  });

  it("refuses anything else as bad input, and never with a fault of its own", () => {
    const names = ["address", "slot", "functions", "track", "reserved", "bytes", "data", "group", "locoAddress"];
    const value = fc.oneof(fc.nat(130), fc.anything({ maxDepth: 1, withNullPrototype: true }));
    const payload = fc.oneof(value, fc.dictionary(fc.constantFrom(...names), value));
    const input = fc.record({ kind: fc.constantFrom("", ...KINDS), address: value, topic: value, payload });
    fc.assert(
      fc.property(input, (given) => {
        try {
          readFrame(encode(fromFlow(given)));
        } catch (error) {
          assert.equal(error.code, "bad-input", error.stack);
        }
      }),
      { numRuns: 3000 },
    );
  });
});
