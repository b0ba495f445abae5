import assert from "node:assert/strict";
import { loadFlow } from "#support/nodes";

const source = (settings) => ({ id: "source", type: "fast-clock-source", date: "1954-07-22", ...settings });
const CLOCK = { id: "clock", type: "fast-clock", clock: "source" };
const schedule = (settings) => ({ id: "lamp", type: "fast-clock-schedule", clock: "source", ...settings });
const LOCONET = { id: "bus", type: "loconet-connection", transport: "simulator", interrogate: false };

async function start(nodes, options) {
  const flow = await loadFlow(nodes, options);
  await flow.timers.advance();
  return flow;
}

describe("fast-clock", () => {
  it("starts at 06:00 and 4:1, and sends each minute", async () => {
    const flow = await start([source(), CLOCK]);
    await flow.timers.advance(30_000);
    assert.deepEqual(flow.payloads("clock"), ["06:00", "06:01", "06:02"]);
    const { topic, clock } = flow.sent("clock").at(-1);
    assert.equal(topic, "clock");
    assert.deepEqual(clock, { hour: 6, minute: 2, day: 0, rate: 4, running: true, date: "1954-07-22" });
    assert.equal((await flow.shown("clock")).text, "06:02 at 4:1");
  });

  it("is set, re-rated, stopped and started by messages", async () => {
    const flow = await start([source(), CLOCK]);
    const commands = [["Set", "6:30 pm"], ["rate", "12"], ["stop"], ["date", "1955-01-02"], ["", "start"], ["", "7am"]];
    for (const [topic, payload] of commands) await flow.send("clock", { topic, payload });
    assert.deepEqual(
      flow.sent("clock").map(({ payload, clock }) => `${clock.date} ${payload} ${clock.rate} ${clock.running}`),
      [
        "1954-07-22 06:00 4 true",
        "1954-07-22 18:30 4 true",
        "1954-07-22 18:30 12 true",
        "1954-07-22 18:30 12 false",
        "1955-01-02 18:30 12 false",
        "1955-01-02 18:30 12 true",
        "1955-01-02 07:00 12 true",
      ],
    );
  });

  it("refuses a mistyped time or topic by name, and keeps its time", async () => {
    const flow = await start([source(), CLOCK]);
    await assert.rejects(flow.send("clock", { topic: "set", payload: "18:75" }), /"18:75" is not allowed: use a time/);
    await assert.rejects(flow.send("clock", { topic: "pause" }), /"pause" is not allowed: use one of set, rate/);
    await assert.rejects(flow.send("clock", { topic: "clock", payload: { hour: 25, minute: 0 } }), /Hour 25/);
    assert.deepEqual(flow.payloads("clock"), ["06:00"]);
  });

  it("keeps a second clock in step with no doubled minute, even when wired both ways", async () => {
    const flow = await start([
      source({ time: "23:58", rate: 60 }),
      { ...CLOCK, wires: [["other"]] },
      source({ id: "far", time: "23:58", rate: 60 }),
      { ...CLOCK, id: "other", clock: "far", wires: [["clock"]] },
    ]);
    await flow.timers.advance(3000);
    await flow.send("clock", { topic: "set", payload: "12:00" });
    assert.deepEqual(flow.payloads("other"), ["23:58", "23:59", "00:00", "00:01", "12:00"]);
    assert.deepEqual(flow.payloads("clock"), flow.payloads("other"));
  });

  /** Two clock nodes that feed each other. */
  async function bothWays(sources, far = "far") {
    const flow = await loadFlow([
      ...sources,
      { ...CLOCK, wires: [["other"]] },
      { ...CLOCK, id: "other", clock: far, wires: [["clock"]] },
    ]);
    const last = () => ["clock", "other"].map((id) => flow.payloads(id).at(-1));
    return { flow, last, count: () => flow.sent("clock").length + flow.sent("other").length };
  }

  it("settles on one time and rate when two clocks that disagree are wired both ways", async () => {
    const { flow, last, count } = await bothWays([source({ rate: 60 }), source({ id: "far", time: "12:00" })]);
    await flow.timers.advance(3500);
    assert.deepEqual(last(), ["06:03", "06:03"]);
    flow.give("clock", { topic: "set", payload: "10:00" });
    flow.give("other", { topic: "set", payload: "15:00" });
    await flow.timers.advance(2000);
    assert.deepEqual(last(), ["10:02", "10:02"]);
    assert.ok(count() < 25, `${count()} messages`);
  });

  it("ends on the last setting when two nodes of one clock are wired both ways", async () => {
    const { flow } = await bothWays([source()], "source");
    await flow.timers.advance();
    for (const payload of ["10:00", "12:00"]) flow.give("clock", { topic: "set", payload });
    await flow.timers.advance(15_000);
    assert.deepEqual(flow.payloads("other"), ["06:00", "10:00", "12:00", "12:01"]);
  });

  it("brings two command stations to one time when their clocks are wired both ways", async () => {
    const { flow, last, count } = await bothWays([
      LOCONET,
      { ...LOCONET, id: "farBus" },
      source({ follow: "loconet", loconet: "bus" }),
      source({ id: "far", follow: "loconet", loconet: "farBus" }),
    ]);
    await flow.timers.advance(1000);
    flow.give("clock", { topic: "set", payload: "10:00" });
    flow.give("other", { topic: "set", payload: "15:00" });
    await flow.timers.advance(5000);
    assert.match(last().join(), /^(10:00|15:00),\1$/);
    assert.ok(count() < 10, `${count()} messages`);
  });

  it("is not upset by a wire from its output to its input", async () => {
    const flow = await start([source(), { ...CLOCK, wires: [["clock"]] }]);
    for (const payload of ["10:00", "12:00"]) flow.give("clock", { topic: "set", payload });
    await flow.timers.advance(15_000);
    assert.deepEqual(flow.payloads("clock"), ["06:00", "10:00", "12:00", "12:01"]);
  });

  for (const [resume, time] of [
    [true, "06:05"],
    [false, "06:00"],
  ]) {
    it(`is at ${time} after a deploy and a restart with resume ${resume}`, async () => {
      const nodes = [source({ rate: 60, resume }), CLOCK];
      const first = await start(nodes);
      await first.timers.advance(5000);
      await first.send("clock", { topic: "stop" });
      await first.deploy(nodes);
      await first.timers.advance();
      assert.equal(first.payloads("clock").at(-1), time);
      assert.deepEqual((await start(nodes, { userDir: first.userDir })).payloads("clock"), [time]);
    });
  }

  it("shows a mistyped start time, or a missing bus, on the nodes that use the clock", async () => {
    assert.match((await (await start([source({ time: "6;30" }), CLOCK])).shown("clock")).text, /"6;30" is not allowed/);
    const flow = await start([source({ follow: "loconet" }), CLOCK]);
    assert.match((await flow.shown("clock")).text, /LocoNet connection is missing/);
  });

  it("sets the command station that it follows", async () => {
    const flow = await start([
      LOCONET,
      source({ follow: "loconet", loconet: "bus" }),
      CLOCK,
      { id: "wire", type: "loconet-in", connection: "bus", kind: "clock" },
    ]);
    await flow.timers.advance(100);
    await flow.send("clock", { topic: "set", payload: "18:30" });
    assert.deepEqual([flow.payloads("wire").at(-1), flow.payloads("clock").at(-1)], ["18:30", "18:30"]);
  });
});

describe("fast-clock-schedule", () => {
  it("sends its state at start and then each change", async () => {
    const flow = await start([source({ time: "17:59", rate: 60 }), schedule({ from: "6pm", until: "1802" })]);
    await flow.timers.advance(5000);
    assert.deepEqual(flow.payloads("lamp"), [false, true, false]);
    assert.equal((await flow.shown("lamp")).text, "off since 18:02");
  });

  it("sends only true when it has no end", async () => {
    const flow = await start([source({ time: "11:58", rate: 60 }), schedule({ from: "noon", topic: "whistle" })]);
    assert.equal((await flow.shown("lamp")).text, "due at 12:00");
    await flow.timers.advance(5000);
    assert.deepEqual(
      flow.sent("lamp").map(({ topic, payload }) => [topic, payload]),
      [["whistle", true]],
    );
  });

  it("names a mistyped time while the clock runs on", async () => {
    const flow = await start([source(), CLOCK, schedule({ from: "18:00", until: "25:00" })]);
    assert.equal((await flow.shown("lamp")).text, 'The end time "25:00" is not allowed');
    assert.deepEqual([flow.payloads("lamp"), flow.payloads("clock")], [[], ["06:00"]]);
  });
});

describe("fast-clock-source, following LCC", () => {
  it("turns to another clock when a deploy changes its clock id", async () => {
    const following = (clockId) => [
      { id: "lcc", type: "openlcb-connection", transport: "simulator", nodeId: "02.01.0D.00.00.01" },
      source({ id: "early", openlcb: "lcc", time: "06:00", running: false }),
      source({ id: "late", openlcb: "lcc", time: "18:00", running: false, clockId: "01.01.00.00.01.02" }),
      source({ follow: "openlcb", openlcb: "lcc", clockId }),
      CLOCK,
    ];
    const flow = await start(following("fast"));
    await flow.timers.advance(10_000);
    assert.equal(flow.payloads("clock").at(-1), "06:00");
    await flow.deployInSteps(following("01.01.00.00.01.02"), "full");
    await flow.timers.advance(10_000);
    assert.equal(flow.payloads("clock").at(-1), "18:00");
  });
});
