import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "#support/folders";
import { loadFlow } from "#support/nodes";
import { until } from "#support/until";

const [ON, OFF, BELL] = ["01", "02", "09"].map((last) => `05.01.01.01.22.00.00.${last}`);
const NAMES = {
  loconet: [
    { kind: "sensor", address: 19, name: "Platform 1" },
    { kind: "turnout", address: 5, name: "Yard throat" },
    { kind: "light", address: 40, name: "Depot lamps" },
  ],
  openlcb: [
    { kind: "sensor", event: ON, offEvent: OFF, name: "Block 3 - east" },
    { kind: "event", event: BELL, name: "Bell" },
  ],
};
const [ACTIVE_19, INACTIVE_19, ACTIVE_20] = ["B2 09 50 14", "B2 09 40 04", "B2 09 70 34"];
const ENDED = "The replay of night.txt has ended. Deploy to play it again";
const frame = (event) => `:X195B4255N${event.replaceAll(".", "")};`;

/** A flow whose connection replays these `[seconds, message]`, connected and with the first still to come. */
async function replay(bus, messages, nodes) {
  const userDir = tempFolder();
  const folder = join(userDir, "signalbox", "recordings");
  const lines = messages.map(([seconds, message]) => `${seconds} in ${message}\n`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "night.txt"), `signalbox-capture 1 ${bus}\n${lines.join("")}`);
  const connection = { id: "bus", type: `${bus}-connection`, transport: "replay", recording: "night.txt" };
  const all = { id: "all", type: bus === "loconet" ? "loconet-in" : "openlcb-event-in" };
  const users = [all, ...nodes].map((node) => ({ connection: "bus", ...node }));
  const flow = await loadFlow([{ ...connection, names: NAMES[bus], interrogate: false }, ...users], { userDir });
  await until(async () => (await flow.shown("all"))?.fill === "green");
  return flow;
}

describe("a flow on a replay", () => {
  it("drives a throttle, whatever the recorded trains do, and logs the end", async () => {
    // The recording has locomotive 3 in slot 1, in use by another throttle, and changes its speed.
    const recorded = ["83 7C", "E7 0E 01 33 03 10 00 07 00 00 00 11 00 21", "A0 01 50 0E"];
    const flow = await replay(
      "loconet",
      recorded.map((message, index) => [index * 5, message]),
      [{ id: "cab", type: "loconet-throttle", address: 3 }],
    );
    await flow.send("cab", { payload: 20 });
    await flow.timers.advance(300_000);
    await flow.send("cab", { topic: "F12", payload: true });
    const { speed, acquired, functions } = flow.payloads("cab").at(-1);
    assert.deepEqual([speed, acquired, functions[12]], [20, true, true]);
    await flow.send("cab", { topic: "release" });
    assert.deepEqual(
      flow.logs.map(({ text }) => text),
      [ENDED],
    );
  });

  for (const [bus, heard, sensor, turnout] of [
    ["loconet", [INACTIVE_19, ACTIVE_19], { address: 19 }, { address: 5 }],
    ["openlcb", [frame(OFF), frame(ON)], { event: ON, offEvent: OFF }, { address: 5 }],
  ]) {
    it(`runs a layout's things on ${bus}`, async () => {
      const things = [
        { id: "s", kind: "sensor", name: "Loop", on: bus, ...sensor },
        { id: "t", kind: "turnout", name: "Wye", on: bus, ...turnout },
      ];
      const flow = await replay(
        bus,
        heard.map((message, index) => [index * 10, message]),
        [
          { id: "model", type: "layout", [bus]: "bus", things },
          { id: "trip", type: "layout-in", layout: "model", things: ["s"], send: "changes", wires: [["throw"]] },
          { id: "throw", type: "layout-out", layout: "model", things: ["t"] },
          { id: "wye", type: "layout-in", layout: "model", things: ["t"], send: "state" },
        ],
      );
      await flow.timers.advance(60_000);
      assert.equal(flow.payloads("trip").at(-1), true);
      assert.deepEqual([flow.payloads("wye")[0], flow.payloads("wye").at(-1)], [null, "thrown"]);
    });
  }
});

describe("names, delays and replay on LocoNet", () => {
  const input = (id, settings) => ({ id, type: "loconet-in", ...settings });
  const output = (id, settings) => ({ id, type: "loconet-out", ...settings });
  const commands = (flow) =>
    flow.sent("all").flatMap(({ loconet }) => (loconet.kind === "turnout" && loconet.on ? loconet.hex : []));

  it("passes a named sensor to a named turnout, and shows the names", async () => {
    const flow = await replay(
      "loconet",
      [
        [0, ACTIVE_20],
        [1, ACTIVE_19],
      ],
      [
        input("in", { kind: "sensor", address: "platform 1, 30-32", wires: [["out"]] }),
        output("out", { address: "Yard throat" }),
      ],
    );
    await flow.timers.advance(3000);
    assert.deepEqual(
      flow.sent("in").map(({ topic, loconet }) => [topic, loconet.name]),
      [["sensor/19", "Platform 1"]],
    );
    assert.deepEqual(commands(flow), ["B0 04 10 5B"]);
    assert.deepEqual([flow.status("in").text, flow.status("out").text], ["Platform 1 active", "Yard throat thrown"]);
  });

  it("takes a name in the topic, and lights a lamp by closing its address, as JMRI does", async () => {
    const flow = await replay("loconet", [], [output("out"), input("lamp", { kind: "light", address: "Depot lamps" })]);
    await flow.send("out", { topic: "turnout/yard throat", payload: "closed" });
    await flow.send("out", { topic: "Yard throat", payload: true });
    await flow.send("out", { topic: "light/40", payload: true });
    await flow.send("out", { topic: "Depot lamps", payload: "off" });
    assert.deepEqual(commands(flow), ["B0 04 30 7B", "B0 04 10 5B", "B0 27 30 58", "B0 27 10 78"]);
    assert.deepEqual(
      flow.sent("lamp").map(({ topic, payload }) => [topic, payload]),
      [
        ["light/40", true],
        ["light/40", false],
      ],
    );
  });

  it("refuses a name that the connection does not have, and sends nothing", async () => {
    const flow = await replay(
      "loconet",
      [],
      [output("out"), output("typo", { kind: "turnout", address: "Yard throt" })],
    );
    await assert.rejects(
      flow.send("out", { topic: "turnout/Platform 1", payload: true }),
      /"Platform 1" is not allowed/,
    );
    await assert.rejects(flow.send("typo", { payload: true }), /"Yard throt" is not allowed.*or a name/);
    assert.deepEqual(commands(flow), []);
  });

  it("keeps a block occupied through dirty wheels", async () => {
    const flickers = [ACTIVE_19, INACTIVE_19, ACTIVE_19, INACTIVE_19].map((message, index) => [index, message]);
    const flow = await replay("loconet", flickers, [input("in", { kind: "sensor", address: "19", offDelay: "2" })]);
    await flow.timers.advance(5000);
    assert.deepEqual(flow.payloads("in"), [true]);
    await flow.timers.advance(1500);
    assert.deepEqual(flow.payloads("in"), [true, false]);
  });

  it("tells how the turnouts stand at start, by asking and not by moving them", async () => {
    const flow = await loadFlow([
      { id: "bus", type: "loconet-connection", interrogate: false },
      input("all", { connection: "bus" }),
      ...["1-2", "2"].map((address) =>
        input(address, { connection: "bus", kind: "turnout", address, sendAtStart: true }),
      ),
    ]);
    await flow.timers.advance(2000);
    assert.deepEqual(
      [flow.payloads("1-2"), flow.payloads("2"), commands(flow)],
      [["closed", "closed"], ["closed"], []],
    );
    assert.equal(flow.sent("all").filter(({ loconet }) => loconet.kind === "turnoutQuery").length, 2);
  });

  it("stays connected and quiet after the recording has ended", async () => {
    const flow = await replay("loconet", [[0, ACTIVE_19]], [input("in", { kind: "sensor" })]);
    await flow.timers.advance(300_000);
    assert.deepEqual([flow.payloads("in"), flow.logs.map(({ text }) => text)], [[true], [ENDED]]);
  });
});

describe("names, delays and replay on LCC", () => {
  const input = (id, settings) => ({ id, type: "openlcb-event-in", ...settings });

  it("gives both events of a pair from its name, with the name in each message", async () => {
    const events = [ON, BELL, OFF].map((event, index) => [index, frame(event)]);
    const flow = await replay("openlcb", events, [input("in", { event: "block 3 - east" })]);
    await flow.timers.advance(4000);
    assert.deepEqual(flow.payloads("in"), [true, false]);
    assert.deepEqual(
      flow.sent("all").map(({ openlcb: { name, nameKind, state } }) => [name, nameKind, state]),
      [
        ["Block 3 - east", "sensor", "active"],
        ["Bell", "event", undefined],
        ["Block 3 - east", "sensor", "inactive"],
      ],
    );
    assert.equal(flow.status("in").text, "Block 3 - east inactive");
  });

  it("produces the event that a topic names", async () => {
    const flow = await replay("openlcb", [], [{ id: "out", type: "openlcb-event-out" }]);
    await flow.send("out", { topic: "sensor/Block 3 - east", payload: false });
    await flow.send("out", { topic: "Bell", payload: Date.now() });
    await assert.rejects(flow.send("out", { topic: "Whistle", payload: true }), /"Whistle" is not allowed/);
    assert.deepEqual(
      flow.sent("all").map(({ topic }) => topic),
      [OFF, BELL],
    );
  });

  it("ignores a blip on a pair", async () => {
    const events = [
      [0, frame(OFF)],
      [1, frame(ON)],
      [1.2, frame(OFF)],
      [2, frame(ON)],
    ];
    const flow = await replay("openlcb", events, [input("in", { event: ON, offEvent: OFF, onDelay: 0.5 })]);
    await flow.timers.advance(5000);
    assert.deepEqual(flow.payloads("in"), [false, true]);
  });

  it("stays connected and quiet after the recording has ended", async () => {
    const flow = await replay("openlcb", [[0, frame(BELL)]], []);
    await flow.timers.advance(300_000);
    assert.deepEqual(
      [flow.payloads("all"), flow.logs.map(({ text }) => text), flow.status("all").fill],
      [[true], [ENDED], "green"],
    );
  });
});
