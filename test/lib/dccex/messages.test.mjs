import assert from "node:assert/strict";
import fc from "fast-check";
import { aspectCommand, decodeCommand, fillCommand, speedCommand } from "#lib/dccex/messages/commands";
import { Framer, MAX_MESSAGE_LENGTH } from "#lib/dccex/messages/framer";
import { decode } from "#lib/dccex/messages/replies";
import { dccExBus } from "#support/dccex";

function framed(...chunks) {
  const texts = [];
  const framer = new Framer((text) => texts.push(text));
  for (const chunk of chunks) framer.push(Buffer.from(chunk));
  return texts;
}

const PIECES = [
  ...'<>"* \n-019QqHlXp#!=é',
  "<iDCC-EX V-5.6.0>",
  "<l 3 0 ",
  "<jI -1",
  "<p0 A>",
  "<# 50>",
  "<jT 1",
  "<H 5 ",
];
const noise = fc.array(fc.constantFrom(...PIECES), { maxLength: 60 }).map((pieces) => pieces.join(""));

describe("DCC-EX's messages", () => {
  // As firmware 5.6.0 gives them.
  const SAID = {
    "<iDCC-EX V-5.6.0 / MEGA / STANDARD_MOTOR_SHIELD G-master-202605011818Z>": { kind: "banner", version: "5.6.0" },
    "<Q 23>": { kind: "sensor", id: 23, active: true },
    "<Q 22 22 1>": { kind: "unknown" },
    "<H 101 1>": { kind: "turnout", id: 101, position: "thrown" },
    "<p0 A>": { kind: "power", track: "A", on: false },
    "<= B PROG>": { kind: "trackMode", track: "B", mode: "PROG" },
    "<l 4 0 179 -2147483647>": {
      kind: "locomotive",
      address: 4,
      inTable: true,
      speed: 51,
      direction: "forward",
      functionBits: 0x80000001,
    },
    "<l 3 -1 128 0>": {
      kind: "locomotive",
      address: 3,
      inTable: false,
      speed: 0,
      direction: "forward",
      functionBits: 0,
    },
    "<jT>": { kind: "turnoutList", ids: [] },
    '<jR 1234 "Express <fast>" "Light/*Horn">': {
      kind: "rosterEntry",
      id: 1234,
      name: "Express <fast>",
      labels: ["Light", "*Horn"],
    },
    "<v 1 -1>": { kind: "cvRead", cv: 1, value: -1 },
    "<r LOCOID 1234>": { kind: "addressRead", value: 1234 },
    "<* TRACK A POWER OVERLOAD 2988mA (max 1497mA) detected after  100msec. Pause   40msec *>": {
      kind: "overload",
      track: "A",
    },
    '<@ 0 2 "PWR Off">': { kind: "remark" },
  };
  for (const [text, reply] of Object.entries(SAID))
    it(`reads ${text.slice(0, 30)}`, () => assert.deepEqual(framed(`${text}\n`).map(decode), [reply]));

  it("skips what stands between messages, and keeps a diagnostic of several lines whole", () => {
    const diagnostic = '<* Scanning "I2C > bus...\n  No I2C Devices found\n*>';
    assert.deepEqual(framed(`<!PAUSED>\nHmESTOP PAUSED\n${diagnostic}\n<q 1>`), ["<!PAUSED>", diagnostic, "<q 1>"]);
  });

  it("finds the next message after one that was cut short or is endless", () => {
    for (const damaged of ["<l 3 0", '<jT 1 T "Ya\n', "<* Free RAM\n", `<*${"x".repeat(MAX_MESSAGE_LENGTH)}`])
      assert.deepEqual(framed(damaged, "<Q 7>"), ["<Q 7>"]);
  });

  it("frames any text the same however it is split", () => {
    fc.assert(
      fc.property(noise, fc.nat(), (text, at) => {
        const bytes = Buffer.from(text);
        const cut = at % (bytes.length + 1);
        assert.deepEqual(framed(bytes.subarray(0, cut), bytes.subarray(cut)), framed(text));
      }),
    );
  });

  it("leaves a bus working after any noise from the station", async () => {
    const { bus, station, timers } = await dccExBus();
    for (const text of fc.sample(noise)) {
      station.broadcast(text);
      bus.send("<T 5 1>").catch(() => {});
      await timers.advance(20);
    }
    await timers.advance(20_000);
    assert.deepEqual(await timers.finish(bus.send("<JT>")), ["<jT 5 40>"]);
  });

  it("counts speeds as the station does", () => {
    const commands = [0, 1, 2, 127].map((speed) => speedCommand(3, speed, "reverse"));
    assert.deepEqual(commands, ["<t 3 0 0>", "<t 3 -1 0>", "<t 3 1 0>", "<t 3 126 0>"]);
    assert.deepEqual(
      commands.map((text) => decodeCommand(text).speed),
      [0, 1, 2, 127],
    );
  });

  it("sends an aspect above 31 as the packet of RCN-213", () => {
    assert.deepEqual(
      [aspectCommand(12, 31), aspectCommand(12, 64), aspectCommand(1, 32), aspectCommand(2043, 255)],
      ["<A 12 31>", "<M 0 83 77 40>", "<M 0 81 71 20>", "<M 0 BF 5 FF>"],
    );
  });

  it("lets no text out of its brackets", () => {
    assert.equal(fillCommand("", " /START 7 "), "</START 7>");
    assert.deepEqual(
      [true, "OFF", 7].map((payload) => fillCommand("Z 1 {payload}", payload)),
      ["<Z 1 1>", "<Z 1 0>", "<Z 1 7>"],
    );
    for (const text of ['a" 1 "b', "1><0", "", null])
      assert.throws(() => fillCommand('@ 0 0 "{payload}"', text), { code: "bad-input" });
    for (const text of ["1><0", "<1><0>", '@ 0 0 "open', "1\n0", "x".repeat(59), "<>", {}])
      assert.throws(() => fillCommand("", text), { code: "bad-input" });
    fc.assert(
      fc.property(noise, (text) => {
        let command;
        try {
          command = fillCommand("", text);
        } catch (error) {
          return error.code === "bad-input";
        }
        return /^<[^<>"\n]*("[^<>"\n]*"[^<>"\n]*)*>$/.test(command);
      }),
    );
  });
});
