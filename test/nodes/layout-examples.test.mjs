import assert from "node:assert/strict";
import { SimulatedLayout } from "#lib/simulator/loconet/layout";
import { SAMPLE_TRACKS } from "#lib/simulator/loconet/sample-tracks";
import { cableTo } from "#support/cables";
import { example } from "#support/node-red";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

/** Runs an example against its own track on a paced wire. Its Delay nodes run on real time, so the test stands in for them. */
async function running(name) {
  const timers = new VirtualTimers();
  const saved = example(name).filter(({ type }) => !["tab", "comment"].includes(type));
  const railroad = new SimulatedLayout({ timers, paced: true, plan: SAMPLE_TRACKS[saved[0].track] });
  const accidents = [];
  railroad.accident.on(({ words }) => accidents.push(words));
  const cable = cableTo(railroad);
  const nodes = saved.map((node) => {
    if (node.type === "loconet-connection") return { ...node, ...cable.settings };
    return node.z ? { ...node, z: "tab", type: node.type === "delay" ? "helper" : node.type } : node;
  });
  const flow = await loadFlow(nodes, { timers, core: ["common/20-inject", "function/10-switch"] });
  for (const { id, timeout, wires } of saved.filter(({ type }) => type === "delay")) {
    flow.node(id).on("input", (msg) => timers.after(timeout * 1000, () => flow.node(wires[0][0]).receive(msg)));
  }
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
  it("let two trains take turns on a single track", async () => {
    const { timers, accidents, press, laps, flow } = await running("A signalled passing loop");
    const before = [laps(4), laps(5)];
    for (const id of ["passing-start-main", "passing-start-loop"]) press(id);
    await timers.advance(120_000);
    assert.ok(laps(4) - before[0] >= 3 && laps(5) - before[1] >= 3, `${laps(4)} and ${laps(5)} laps`);
    assert.deepEqual([accidents, flow.logs], [[], []]);
  });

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
