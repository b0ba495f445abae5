import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { passingLoop, piece } from "#support/plans";

const SIGNAL = { output: "dcc", aspects: { stop: 0, approach: 1, clear: 2 } };
const MORE = {
  west: { inverted: true },
  t1: { feedback: "twoContacts" },
  t2: { feedback: { thrown: "t2Thrown" } },
};

/** The passing loop with every thing on LocoNet, at addresses that the simulator's own track has too. */
function railroad() {
  const { things, plans } = passingLoop();
  const extra = [
    { id: "t2Thrown", kind: "sensor", name: "East switch thrown" },
    { id: "loco", kind: "locomotive", name: "Railcar" },
  ];
  const wired = [...things, ...extra].map((thing, index) => ({
    ...thing,
    on: "loconet",
    address: thing.kind === "locomotive" ? 3 : index + 1,
    ...(thing.kind === "signal" && SIGNAL),
    ...MORE[thing.id],
  }));
  return { things: wired, plans };
}

async function simulating(connection, more = {}) {
  const whole = (layout) => [
    { id: "bus", type: "loconet-connection", ...connection },
    { id: "railroad", type: "layout", loconet: "bus", simulate: true, ...railroad(), ...more, ...layout },
    { id: "blocks", type: "layout-in", layout: "railroad", kind: "sensor", send: "state" },
    { id: "out", type: "layout-out", layout: "railroad" },
    { id: "train", type: "layout-train", layout: "railroad", locomotive: "loco" },
    { id: "wire", type: "loconet-in", connection: "bus", kind: "sensor" },
  ];
  const flow = await loadFlow(whole(), more.options);
  await flow.timers.advance(6000);
  const occupied = () => {
    const states = new Map(flow.sent("blocks").map(({ thing, payload }) => [thing.id, payload]));
    return [...states].filter(([id, state]) => state !== false && id !== "t2Thrown").map(([id]) => id);
  };
  const set = (topic) => flow.send("out", { topic, payload: true });
  return {
    flow,
    timers: flow.timers,
    whole,
    occupied,
    set,
    warnings: () => flow.logs.filter(({ level }) => level !== "log").map(({ text }) => text),
  };
}

describe("a simulated layout", () => {
  it("runs a train by its signals, at its own addresses, through a deploy", async () => {
    const { flow, timers, whole, occupied, set, warnings } = await simulating({ transport: "simulator" });
    await timers.advance(10_000);
    assert.deepEqual(occupied(), ["west"]);
    await set("West home to Loop east");
    await timers.advance(1000);
    await flow.deployInSteps(whole(), "full");
    await timers.advance(15_000);
    assert.deepEqual(occupied(), ["loop"]);
    assert.equal(flow.sent("wire").findLast(({ topic }) => topic === "sensor/4").payload, true);
    await set("Loop east to East");
    await timers.advance(20_000);
    assert.deepEqual(occupied(), ["east"]);
    await set("East home to Main west");
    await timers.advance(15_000);
    assert.deepEqual([occupied(), warnings()], [["main"], []], "it ran back from the buffer");
  });

  it("sends nothing to a real bus, and leaves no lock behind on the real railroad", async () => {
    const station = new CommandStation();
    const commands = [];
    station.traffic.on(({ message }) => ["turnout", "signalAspect"].includes(message.kind) && commands.push(message));
    const { flow, timers, whole, occupied, set } = await simulating(cableTo(station).settings);
    await set("West home to Loop east");
    await timers.advance(15_000);
    await set("Loop east to East");
    assert.deepEqual([occupied().length > 0, commands], [true, []]);
    for (let address = 1; address <= 15; address++) station.setSensor(address, address === 1);
    await flow.deployInSteps(
      whole({ simulate: false, things: railroad().things.map((one) => ({ ...one, feedback: "" })) }),
      "full",
    );
    await timers.advance(6000);
    await set("Main east to East");
    assert.deepEqual(occupied(), []);
  });

  it("runs a locomotive as it is driven, and tells of each accident", async () => {
    const simulatedTrains = [{ block: "west", locomotive: "loco" }, { block: "main" }];
    const { flow, timers, occupied, warnings } = await simulating({ transport: "simulator" }, { simulatedTrains });
    await timers.advance(10_000);
    assert.deepEqual(occupied().toSorted(), ["main", "west"]);
    await flow.send("train", { payload: "50%" });
    await timers.advance(2000);
    assert.deepEqual(warnings(), [
      "On the simulator: a train passed West home at stop",
      "On the simulator: two trains met in Main",
    ]);
  });

  it("starts afresh when its trains or its plans have been edited", async () => {
    const { flow, timers, whole, occupied, set } = await simulating({ transport: "simulator" });
    const simulatedTrains = [{ block: "east", locomotive: "loco" }];
    await flow.deployInSteps(whole({ simulatedTrains }), "full");
    await timers.advance(6000);
    assert.deepEqual([occupied(), flow.sent("train").at(-1).payload.block], [["east"], "East"]);

    await flow.deployInSteps(whole(), "full");
    await timers.advance(6000);
    await set("West home to Loop east");
    await timers.advance(15_000);
    assert.deepEqual(occupied(), ["loop"]);
    const [plan] = railroad().plans;
    await flow.deployInSteps(whole({ plans: [{ ...plan, pieces: [...plan.pieces, piece("label", [0, 9])] }] }), "full");
    await timers.advance(6000);
    assert.deepEqual(occupied(), ["west"]);
  });

  it("goes on with a timetable after its plans have been edited, unless a person had stepped in", async () => {
    const simulatedTrains = [{ block: "west", locomotive: "loco" }];
    const { flow, timers, whole } = await simulating({ transport: "simulator" }, { simulatedTrains });
    const stops = ["east", "west"].map((to) => ({ to, wait: 5 }));
    const timetable = { id: "times", type: "layout-timetable", layout: "railroad", locomotive: "loco", stops };
    const [plan] = railroad().plans;
    const deployWithLabelAt = async (x) => {
      const plans = [{ ...plan, pieces: [...plan.pieces, piece("label", [x, 9])] }];
      await flow.deployInSteps([...whole({ plans }), { ...timetable, autoStart: true }], "full");
      await timers.advance(12_000);
      return flow.sent("train").at(-1).payload.state;
    };
    assert.equal(await deployWithLabelAt(0), "running");
    assert.equal(await deployWithLabelAt(1), "running");
    await flow.send("train", { topic: "place", payload: flow.sent("train").at(-1).payload.block });
    assert.notEqual(await deployWithLabelAt(2), "running");
  });

  it("says so when there is no track for its train", async () => {
    const { warnings } = await simulating({ transport: "simulator" }, { plans: [] });
    assert.match(warnings().join(), /nowhere to start/);
  });
});
