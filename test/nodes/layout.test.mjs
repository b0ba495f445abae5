import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { cableTo } from "#support/cables";
import { example } from "#support/node-red";
import { loadFlow, unloadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const onLocoNet = (kind, id, name, address, more) => ({ id, kind, name, on: "loconet", address, ...more });
const THINGS = [
  onLocoNet("sensor", "p1", "Platform 1", 19),
  onLocoNet("turnout", "t5", "Crossover 3/4", 5, { moveSeconds: 1 }),
  onLocoNet("turnout", "t6", "Guarded", 6, { guard: ["p1"] }),
  onLocoNet("light", "inn", "Inn", 40),
  { id: "flag", kind: "sensor", name: "Flag" },
];
const input = (id, things, more) => ({ id, type: "layout-in", layout: "railroad", things, ...more });
const output = (id, things, more) => ({ id, type: "layout-out", layout: "railroad", things, ...more });
const toNode = (id) => ({ wires: [[id]] });

/** A flow on a paced LocoNet that can be unplugged. `commands` lists the on pulses that the station has heard. */
async function onRailroad(nodes, { things = THINGS, layout = {}, ...options } = {}) {
  const timers = new VirtualTimers();
  const station = new CommandStation({ timers, paced: true });
  for (const address of [1, 2, 3, 19]) station.setSensor(address, false);
  const commands = [];
  station.traffic.on(({ message }) => {
    if (message.kind === "turnout" && message.on) commands.push(`${message.address} ${message.position}`);
  });
  const cable = cableTo(station);
  const whole = (list = things) => [
    { id: "bus", type: "loconet-connection", ...cable.settings },
    { id: "railroad", type: "layout", loconet: "bus", things: list, ...layout },
    ...nodes,
  ];
  const flow = await loadFlow(whole(), { timers, ...options });
  await timers.advance(6000);
  const news = (id) =>
    flow
      .sent(id)
      .splice(0)
      .map(({ payload, thing }) => `${payload} ${thing.cause}`);
  async function trip(address, active, ms = 2000) {
    station.setSensor(address, active);
    await timers.advance(ms);
  }
  return { flow, timers, station, cable, commands, whole, news, trip };
}

describe("the layout's nodes", () => {
  const pair = [input("in", ["p1"], toNode("out")), output("out", ["t5"]), input("state", ["t5"], { send: "state" })];

  it("throw a turnout from a sensor, and report it in the released shape", async () => {
    const { flow, trip, commands } = await onRailroad(pair);
    await trip(19, true);
    assert.deepEqual(commands, ["5 thrown"]);
    assert.deepEqual(flow.sent("state").at(-1), {
      topic: "turnout/Crossover 3/4",
      payload: "thrown",
      thing: {
        id: "t5",
        kind: "turnout",
        name: "Crossover 3/4",
        cause: "changed",
        commanded: "thrown",
        previous: "closed",
      },
    });
    assert.equal((await flow.shown("out")).text, "Crossover 3/4 thrown");
  });

  it("move nothing at a deploy, an outage or a restart, however they are wired", async () => {
    const condition = {
      id: "if",
      type: "layout-condition",
      layout: "railroad",
      conditions: [{ thing: "p1", is: true }],
    };
    const nodes = [
      ...pair,
      input("all", ["p1"], { send: "state", ...toNode("out") }),
      { ...condition, ...toNode("out") },
    ];
    const { flow, timers, cable, trip, commands, whole, news } = await onRailroad(nodes);
    assert.deepEqual(news("all"), ["null lost", "false found"]);
    for (const kind of ["full", "flows", "nodes"]) await flow.deploy(whole(), kind);
    await timers.advance(6000);
    cable.unplug();
    await trip(19, true, 6000);
    cable.replug();
    await timers.advance(15_000);
    assert.deepEqual(news("all"), ["false found", "null lost", "true found"]);
    await loadFlow(whole(), { timers, userDir: flow.userDir });
    await timers.advance(6000);
    assert.deepEqual(commands, []);
  });

  it("show in red that the bus of their things is down, and their values again when it is back", async () => {
    const conditions = [{ thing: "p1", is: true }];
    const condition = { id: "if", type: "layout-condition", layout: "railroad", conditions };
    const { flow, timers, cable } = await onRailroad([...pair, condition, input("virtual", ["flag"])]);
    const fills = () => ["in", "out", "if", "virtual"].map((id) => flow.status(id).fill);
    cable.unplug();
    await timers.advance(6000);
    assert.deepEqual(fills(), ["red", "red", "red", "green"]);
    assert.match(flow.status("in").text, /Nothing is listening/);
    cable.replug();
    await timers.advance(15_000);
    assert.deepEqual(fills(), ["green", "green", "green", "green"]);
    assert.equal(flow.status("in").text, "Platform 1 inactive");
  });

  it("work on after both things are renamed", async () => {
    const { flow, trip, commands, whole, timers } = await onRailroad(pair);
    await flow.deploy(whole(THINGS.map((thing) => ({ ...thing, name: `New ${thing.name}` }))), "nodes");
    await timers.advance(6000);
    await trip(19, true);
    assert.deepEqual([commands, flow.sent("in").at(-1).topic], [["5 thrown"], "sensor/New Platform 1"]);
  });

  it("set the thing that the topic names, and ignore what is no value", async () => {
    const { flow, commands } = await onRailroad([output("out", [])]);
    await flow.send("out", { topic: "Crossover 3/4", payload: "toggle" });
    await flow.send("out", { topic: "light/inn", payload: " ON " });
    for (const payload of [null, "moving"]) await flow.send("out", { topic: "Inn", payload });
    assert.deepEqual(commands, ["5 thrown", "40 closed"]);
    await assert.rejects(flow.send("out", { topic: "4", payload: true }), /Nothing in the layout is named "4"/);
    await assert.rejects(flow.send("out", { payload: true }), /Thing is missing/);
    await assert.rejects(flow.send("out", { topic: "Inn", payload: "green" }), { code: "bad-input" });
  });

  it("give a Catch node the code and the reason of a refusal", async () => {
    const nodes = [output("out", ["t6"]), { id: "catch", type: "catch" }];
    const { flow, timers, trip } = await onRailroad(nodes, { core: ["common/25-catch"] });
    await trip(19, true);
    const caught = [];
    flow.node("sink").on("input", ({ error }) => caught.push([error.code, error.reason, error.message]));
    flow.node("out").receive({ payload: "thrown" });
    await timers.advance(100);
    assert.deepEqual(caught, [["refused", "occupied", "Guarded was not thrown: Platform 1 is occupied"]]);
  });

  it("set the other things when one is refused, and say what is in the way", async () => {
    const { flow, trip, commands } = await onRailroad([output("out", ["t6", "t5"])]);
    await trip(19, true);
    const refusal = { code: "refused", reason: "occupied", message: "Guarded was not thrown: Platform 1 is occupied" };
    await assert.rejects(flow.send("out", { payload: "thrown" }), refusal);
    assert.deepEqual(commands, ["5 thrown"]);
  });

  it("come to rest when two turnouts mirror each other", async () => {
    const mirror = [
      input("a", ["t5"], toNode("to6")),
      output("to6", ["t6"]),
      input("b", ["t6"], toNode("to5")),
      output("to5", ["t5"]),
    ];
    const { station, timers, commands, flow } = await onRailroad(mirror);
    station.transmit({ kind: "turnout", address: 6, position: "thrown" });
    await timers.advance(20_000);
    assert.ok(commands.length <= 3, commands.join());
    assert.deepEqual(
      [station.turnout(5), flow.status("to5").fill, flow.status("to6").fill],
      ["thrown", "green", "green"],
    );
  });

  it("end a loop that never comes to rest", async () => {
    const not = { id: "not", type: "layout-condition", layout: "railroad", conditions: [{ thing: "flag", is: false }] };
    const { flow, timers } = await onRailroad([{ ...not, ...toNode("out") }, output("out", ["flag"])]);
    await flow.send("out", { payload: "toggle" });
    await timers.advance(5000);
    const count = flow.sent("not").length;
    await timers.advance(5000);
    assert.equal(flow.sent("not").length, count);
    assert.match(flow.status("out").text, /the flow loops/);
  });

  it("keep a virtual thing across a restart", async () => {
    const { flow, timers, whole } = await onRailroad([
      output("out", ["flag"]),
      input("in", ["flag"], { send: "state" }),
    ]);
    await flow.send("out", { payload: true });
    const again = await loadFlow(whole(), { timers, userDir: flow.userDir });
    assert.deepEqual(
      again.sent("in").map(({ payload }) => payload),
      [true],
    );
    const saved = JSON.parse(readFileSync(`${flow.userDir}/signalbox/layout-state-railroad.json`, "utf8"));
    assert.deepEqual(saved, { format: "layout-state", version: 1, data: { flag: { value: true } } });
  });

  it("name a wrong thing, a missing connection and a deleted thing, and run the rest", async () => {
    const things = [
      ...THINGS,
      onLocoNet("turnout", "far", "Far", 5000),
      { ...THINGS[0], id: "lcc", name: "On LCC", on: "openlcb" },
    ];
    const nodes = [output("out", ["t5"]), output("far", ["far"]), input("gone", ["deleted"])];
    const { flow, commands } = await onRailroad(nodes, { things, layout: { openlcb: "nowhere" } });
    const warnings = flow.logs.filter(({ id }) => id === "railroad").map(({ text }) => text);
    assert.match(
      warnings.join("\n"),
      /^"Far" cannot be used\..*5000.*\n"On LCC" cannot be used\..*missing or disabled/,
    );
    assert.deepEqual([flow.status("far").fill, flow.status("gone").fill], ["red", "red"]);
    await flow.send("out", { payload: true });
    assert.deepEqual(commands, ["5 thrown"]);
  });

  it("refuse a layout that a later release saved", async () => {
    const { flow } = await onRailroad([output("out", ["t5"])], { layout: { version: 3, things: { new: "shape" } } });
    await assert.rejects(flow.send("out", { payload: true }), /version 3.*update Signalbox/);
  });

  it("give each train its own staging track, and let the third wait its turn", async () => {
    const tracks = [1, 2].flatMap((n) => [
      onLocoNet("sensor", `b${n}`, `Track ${n}`, n),
      onLocoNet("turnout", `t${n}`, `Ladder ${n}`, n),
      { id: `r${n}`, kind: "route", name: `To ${n}`, turnouts: { [`t${n}`]: "thrown" }, blocks: [`b${n}`] },
    ]);
    const nodes = [output("yard", ["r1", "r2"], { mode: "first", wait: 30 }), output("cancel", ["r2"])];
    const { flow, timers, commands } = await onRailroad(nodes, { things: tracks });
    const trains = [1, 2, 3].map(() => flow.give("yard", { payload: true }));
    await flow.send("yard", { payload: false });
    await timers.advance(10_000);
    assert.deepEqual(commands, ["1 thrown", "2 thrown"]);
    await flow.send("cancel", { payload: false });
    await timers.finish(Promise.all(trains));
    assert.deepEqual(commands, ["1 thrown", "2 thrown", "2 thrown"]);
  });

  it("leave a signal alone at a deploy, and at stop when the flow stops for good", async () => {
    const signal = onLocoNet("signal", "s", "Home", 12, {
      output: "dcc",
      aspects: { stop: 0, approach: 1 },
      paths: [{ blocks: ["p1"] }],
    });
    const { flow, timers, station, whole } = await onRailroad([], { things: [THINGS[0], signal] });
    const aspects = [];
    station.traffic.on(({ message }) => message.kind === "signalAspect" && aspects.push(message.aspect));
    await flow.deploy(whole());
    await timers.advance(6000);
    assert.deepEqual(aspects, []);
    await unloadFlow();
    assert.deepEqual(aspects, [0]);
  });

  it("run the grade crossing example in both directions, through a deploy", async () => {
    const [{ things }, ...nodes] = example("A grade crossing that knows direction").filter(({ type }) =>
      type.startsWith("layout"),
    );
    const placed = nodes.map((node) => ({ ...node, z: "tab", layout: "railroad" }));
    const { flow, trip, station, whole } = await onRailroad(placed, { things });
    let lit = "";
    for (const step of [1, 2, 3, -1, -2, "deploy", -3, 3, 2, -3, 1, -2, -1]) {
      if (step === "deploy") await flow.deploy(whole());
      await (step === "deploy" ? flow.timers.advance(6000) : trip(Math.abs(step), step > 0));
      lit += station.turnout(30) === "closed" ? 1 : 0;
    }
    assert.equal(lit, "1111000111100");
  });
});
