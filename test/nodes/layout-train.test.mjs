import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { passingLoop } from "#support/plans";
import { VirtualTimers } from "#support/virtual-timers";

const loco = (address) => ({ id: `e${address}`, kind: "locomotive", name: `Loco ${address}`, on: "loconet", address });
const train = (id, more) => ({ id, type: "layout-train", layout: "railroad", locomotive: "e3", ...more });
const SMOOTH = { acceleration: 10, braking: 5 };

async function onRailroad(nodes, things = [{ ...loco(3), functions: { 2: "Horn" } }], options = {}) {
  const timers = new VirtualTimers();
  const station = new CommandStation({ timers, paced: true });
  const speeds = [];
  station.traffic.on(({ message }) => message.kind === "speed" && speeds.push(message.speed));
  const cable = cableTo(station);
  const whole = [
    { id: "bus", type: "loconet-connection", ...cable.settings },
    { id: "railroad", type: "layout", loconet: "bus", things },
    ...nodes,
  ];
  const flow = await loadFlow(whole, { timers, ...options });
  await timers.advance(6000);
  const motion = (address = 3) => station.slots.motionOf(address);
  const handThrottle = (speed) => station.transmit({ kind: "speed", slot: station.slots.assign(3).slot, speed });
  return { flow, timers, station, cable, whole, speeds, motion, handThrottle };
}

/** The passing loop, simulated with no bus. Its railcar starts in West. */
async function onPlan(more) {
  const { things, plans } = passingLoop();
  const all = [...things, { id: "e3", kind: "locomotive", name: "Railcar" }];
  const simulatedTrains = [{ block: "west", locomotive: "e3" }];
  const whole = [
    { id: "railroad", type: "layout", things: all, plans, simulate: true, simulatedTrains },
    train("train", more),
  ];
  const flow = await loadFlow(whole);
  await flow.timers.advance(3000);
  return { flow, whole, timers: flow.timers, state: () => flow.sent("train").at(-1).payload };
}

describe("layout-train on a plan", () => {
  it("takes blocks by name, and completes when the train stands in its destination", async () => {
    const { flow, state } = await onPlan();
    assert.equal(state().block, "West");
    await flow.send("train", { topic: "place", payload: "west facing West points" });
    await flow.send("train", { topic: "goto", payload: "loop" });
    assert.deepEqual([state().block, state().destination, state().speed], ["Loop", null, 0]);
    await assert.rejects(flow.send("train", { topic: "goto", payload: "Paris" }), /Nothing .* is named/);
    await assert.rejects(flow.send("train", { topic: "place", payload: { block: "East" } }), /East detects no train/);
    assert.deepEqual(flow.logs, []);
  });

  for (const resume of [false, true]) {
    it(`stops at a deploy, and goes on ${resume ? "by its setting" : "when it is told to"}`, async () => {
      const { flow, whole, timers, state } = await onPlan({ action: "goto", block: "east", resume });
      flow.give("train", { topic: "schedule", payload: true }).catch(() => undefined);
      await timers.advance(4000);
      assert.ok(state().speed > 1);
      await flow.deployInSteps(whole, "full");
      assert.deepEqual([state().speed, state().destination], [0, "East"]);
      await timers.advance(40_000);
      assert.equal(state().block === "East", resume);
      await flow.send("train", { topic: "resume" });
      assert.deepEqual([state().block, state().destination], ["East", null]);
    });
  }

  it("drives its own leg for a `resume` that a chain of nodes passes on", async () => {
    const { flow, state } = await onPlan({ action: "goto", block: "loop" });
    await flow.send("train", { topic: "resume" });
    assert.deepEqual([state().block, state().state, state().why], ["Loop", "standing", null]);
    await flow.send("train", { topic: "remove" });
    assert.deepEqual([state().block, state().state], [null, "unplaced"]);
  });

  it("does not go on after a deploy if it was stopped before", async () => {
    const { flow, whole, timers, state } = await onPlan({ action: "goto", block: "east", resume: true });
    const drive = flow.give("train", { payload: true });
    await timers.advance(4000);
    await flow.send("train", { topic: "emergencyStop" });
    await assert.rejects(drive, /did not reach East, because it was given another command/);
    await flow.deployInSteps(whole, "full");
    await timers.advance(20_000);
    assert.deepEqual([state().speed, state().destination], [1, null]);
  });
});

describe("layout-train", () => {
  it("leaves a locomotive alone until it is driven, and then reports it", async () => {
    const { flow, motion } = await onRailroad([train("train")]);
    assert.equal(motion(), undefined);
    assert.equal(flow.sent("train").at(-1).payload.speed, null);
    await flow.send("train", { payload: { percent: 50, direction: "reverse" } });
    await flow.send("train", { topic: "horn", payload: 1 });
    const { topic, payload } = flow.sent("train").at(-1);
    assert.deepEqual(
      [topic, payload.speed, payload.percent, payload.functions[2]],
      ["locomotive/Loco 3", 64, 50, true],
    );
    assert.deepEqual([motion().speed, motion().direction], [64, "reverse"]);
  });

  it("drives a locomotive on the LCC simulator, and stops it at a deploy", async () => {
    const whole = [
      { id: "lcc", type: "openlcb-connection", transport: "simulator" },
      { id: "railroad", type: "layout", openlcb: "lcc", things: [{ ...loco(3), on: "openlcb" }] },
      train("train", SMOOTH),
    ];
    const timers = new VirtualTimers();
    const flow = await loadFlow(whole, { timers });
    await flow.send("train", { payload: { percent: 50, direction: "reverse", f0: true } });
    await flow.send("train", { topic: "release" });
    // Acquiring it again reads all of this back from the train.
    await flow.send("train", { topic: "acquire" });
    const { speed, direction, functions } = flow.sent("train").at(-1).payload;
    assert.deepEqual([speed, direction, functions[0]], [64, "reverse", true]);

    await flow.send("train", { topic: "speed", payload: 30 });
    await flow.deploy(whole, "full");
    await timers.advance(1000);
    const { payload } = flow.sent("train").at(-1);
    assert.deepEqual([payload.speed, payload.direction], [0, "reverse"]);
  });

  it("accelerates and brakes at its rates, and completes on reaching the speed", async () => {
    const { flow, timers, speeds, motion } = await onRailroad([train("train", SMOOTH)]);
    const secondsFor = async (payload) => {
      const start = timers.now();
      await flow.send("train", { payload });
      return Math.round((timers.now() - start) / 500) / 2;
    };
    assert.deepEqual([await secondsFor("100%"), motion().speed], [10, 127]);
    assert.ok(speeds.length > 40 && speeds.every((speed, index) => speed > (speeds[index - 1] ?? 1)), `${speeds}`);
    assert.deepEqual([await secondsFor("50%"), motion().speed], [2.5, 64]);
    assert.deepEqual([await secondsFor("reverse"), motion().speed, motion().direction], [7.5, 64, "reverse"]);
    assert.ok(speeds.includes(0), "it stopped before it turned round");
    assert.deepEqual([await secondsFor("stop"), motion().speed], [2.5, 0]);
  });

  const STOPS = {
    "its own emergency stop": ({ flow }) => flow.give("train", { topic: "emergencyStop" }),
    "another train node": ({ flow }) => flow.give("other", { topic: "stop" }),
    "a wire-level throttle": ({ flow }) => flow.give("wire", { topic: "emergencyStop" }),
    "a hand throttle": ({ handThrottle }) => handThrottle(0),
  };
  for (const [name, stop] of Object.entries(STOPS)) {
    it(`stays stopped when ${name} stops it at any moment of a ramp`, async () => {
      const wire = { id: "wire", type: "loconet-throttle", connection: "bus", steal: true };
      const railroad = await onRailroad([train("train", SMOOTH), train("other"), wire]);
      const { flow, timers, motion } = railroad;
      const give = flow.give.bind(flow);
      flow.give = (id, msg) => give(id, { ...msg, locoAddress: 3 });
      for (const ms of [998, 1000, 1001, 1003, 1005, 1100]) {
        await flow.send("train", { topic: "steal" });
        const ramp = flow.give("train", { payload: "100%" });
        await timers.advance(ms);
        stop(railroad);
        await timers.advance(3000);
        assert.ok(motion().speed <= 1, `speed ${motion().speed} after a stop at ${ms} ms`);
        await assert.rejects(ramp, { code: "cancelled" });
      }
      assert.deepEqual(flow.logs, []);
    });
  }

  it("ends a ramp when the power is cut", async () => {
    const { flow, timers, station, speeds } = await onRailroad([train("train", SMOOTH)]);
    flow.give("train", { payload: "100%" });
    await timers.advance(2100);
    station.transmit({ kind: "power", state: "off" });
    const before = speeds.length;
    await timers.advance(10_000);
    assert.equal(speeds.length, before);
  });

  it("finishes a stop that an outage cuts off, and takes up no ramp afterwards", async () => {
    const things = [loco(3), loco(4)];
    const nodes = [train("train", SMOOTH), train("other", { ...SMOOTH, locomotive: "e4" })];
    const { flow, timers, cable, motion } = await onRailroad(nodes, things);
    await flow.send("train", { payload: "100%" });
    flow.give("train", { topic: "stop" });
    flow.give("other", { payload: "100%" });
    await timers.advance(1100);
    const reached = motion(4).speed;
    cable.unplug();
    await timers.advance(7000);
    assert.equal(flow.sent("train").at(-1).payload, null);
    cable.replug();
    await timers.advance(20_000);
    assert.deepEqual([motion(3).speed, motion(4).speed], [0, reached]);
  });

  it("stops its train at a deploy, in the middle of a ramp too", async () => {
    const { flow, timers, whole, motion } = await onRailroad([train("train", SMOOTH)]);
    for (const ms of [2000, 12_000]) {
      flow.give("train", { payload: "100%" });
      await timers.advance(ms);
      await flow.deployInSteps(whole, "full");
      await timers.advance(200);
      assert.equal(motion().speed, 0);
    }
  });

  it("thins the ramps of 20 trains to 40 steps a second, and ends them on time", async () => {
    const things = Array.from({ length: 20 }, (_, index) => loco(index + 1));
    const { flow, timers, speeds, motion } = await onRailroad([train("train", { ...SMOOTH, locomotive: "" })], things);
    for (const { name } of things) await flow.send("train", { topic: "acquire", locomotive: name });
    for (const { name } of things) flow.give("train", { payload: "100%", locomotive: name });
    await timers.advance(10_300);
    assert.ok(speeds.length > 300 && speeds.length < 450, `${speeds.length} steps`);
    assert.ok(things.every(({ address }) => motion(address).speed === 127));
  });

  it("carries out its form for a sensor that turns active, and not for one that was only found", async () => {
    const form = { percent: 50, direction: "reverse", functions: { 0: true } };
    const { flow, motion } = await onRailroad([train("train", form)]);
    await flow.send("train", { topic: "sensor/Platform", payload: true, thing: { cause: "found" } });
    await flow.send("train", { topic: "sensor/Platform", payload: false });
    assert.equal(motion(), undefined);
    await flow.send("train", { topic: "sensor/Platform", payload: true });
    assert.deepEqual([motion().speed, flow.sent("train").at(-1).payload.functions[0]], [64, true]);
    await flow.send("train", { payload: "stop" });
    assert.equal(motion().speed, 0);
  });

  it("refuses topics and keys that it does not know, and sends nothing", async () => {
    const { flow, motion } = await onRailroad([train("train")]);
    await assert.rejects(flow.send("train", { topic: "bell", payload: 1 }), /Topic "bell" is not allowed/);
    await assert.rejects(flow.send("train", { payload: { percent: 20, ramp: 3 } }), /Key "ramp" is not allowed/);
    await assert.rejects(flow.send("train", { payload: 1798126778219 }), /Speed 1798126778219 is not allowed/);
    await assert.rejects(flow.send("train", { payload: 40, _client: { socketId: "gone" } }), /page .* has closed/);
    assert.equal(motion()?.speed ?? 0, 0);
  });
});

describe("layout-train, under a dashboard that does not say which page a message came from", () => {
  it("takes only stops where a widget is wired to it, until the setting is turned on", async () => {
    const standIns = (RED) => {
      for (const type of ["ui-base", "ui-slider", "relay"])
        RED.nodes.registerType(type, function (saved) {
          RED.nodes.createNode(this, saved);
        });
    };
    const nodes = [
      { id: "base", type: "ui-base", includeClientData: false },
      { id: "slider", type: "ui-slider", wires: [["between"]] },
      { id: "between", type: "relay", wires: [["train"]] },
      train("train"),
      train("timetable"),
    ];
    const { flow, whole, motion } = await onRailroad(nodes, undefined, { nodes: [standIns] });
    await assert.rejects(flow.send("train", { payload: 40 }), /turn on Include Client Data/);
    await flow.send("timetable", { payload: 30 });
    assert.equal(motion().speed, 30);
    await flow.send("train", { payload: "stop" });
    assert.equal(motion().speed, 0);

    const turnedOn = whole.map((node) => (node.id === "base" ? { ...node, includeClientData: true } : node));
    await flow.deployInSteps(turnedOn, "nodes");
    await flow.send("train", { payload: 40 });
    assert.equal(motion().speed, 40);
  });
});

describe("layout-train, given a direction and a speed in the same instant", () => {
  it("turns the train before it sets off", async () => {
    const { flow, timers, motion } = await onRailroad([train("train")]);
    await timers.finish(
      Promise.allSettled([flow.give("train", { payload: "reverse" }), flow.give("train", { payload: 40 })]),
    );
    assert.deepEqual([motion().speed, motion().direction], [40, "reverse"]);
  });
});
