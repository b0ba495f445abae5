import assert from "node:assert/strict";
import { SimulatedLayout } from "#lib/simulator/loconet/layout";
import { SAMPLE_TRACKS } from "#lib/simulator/loconet/sample-tracks";
import { cableTo } from "#support/cables";
import { example } from "#support/node-red";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

/** Runs an example against its own track on a paced wire. */
async function running(name) {
  const timers = new VirtualTimers();
  const saved = example(name).filter(({ type }) => !["tab", "comment"].includes(type));
  const railroad = new SimulatedLayout({ timers, paced: true, plan: SAMPLE_TRACKS[saved[0].track] });
  const accidents = [];
  railroad.accident.on(({ words }) => accidents.push(words));
  const cable = cableTo(railroad);
  const nodes = saved.map((node) => {
    if (node.type === "loconet-connection") return { ...node, ...cable.settings };
    return node.z ? { ...node, z: "tab" } : node;
  });
  const flow = await loadFlow(nodes, { timers, core: ["common/20-inject", "function/10-switch"] });
  const arrivals = [];
  railroad.station.traffic.on(
    ({ message }) => message.kind === "sensor" && message.active && arrivals.push(message.address),
  );
  await timers.advance(6000);
  const press = (id) => flow.node(id).receive({});
  return {
    flow,
    timers,
    railroad,
    accidents,
    nodes,
    cable,
    press,
    laps: (sensor) => arrivals.filter((address) => address === sensor).length,
  };
}

describe("the examples of routes and signals", () => {
  it("give each arriving train the first free staging track, through a deploy and an outage", async () => {
    const { timers, railroad, accidents, press, laps, flow, nodes, cable } = await running("A four-track staging yard");
    const tracks = () => railroad.trains.map(({ occupies }) => occupies[0] - 3);
    await timers.advance(20_000);
    assert.deepEqual(tracks(), [3, 1, 2]);
    await flow.deployInSteps(nodes, "full");
    cable.unplug();
    await timers.advance(6000);
    cable.replug();
    await timers.advance(15_000);
    const before = laps(8);
    for (const id of ["staging-send3", "staging-send1"]) press(id);
    await timers.advance(60_000);
    assert.equal(laps(8) - before, 2, "both trains left the yard");
    assert.deepEqual(tracks(), [3, 1, 2]);
    assert.deepEqual(accidents, []);
  });

  it("turn a train in a reversing loop again and again", async () => {
    const { timers, accidents, laps, flow, press } = await running("A reversing loop");
    press("reversing-button-out");
    await timers.advance(100_000);
    assert.ok(laps(5) >= 3, `${laps(5)} laps`);
    assert.deepEqual([accidents, flow.logs], [[], []]);
  });
});
