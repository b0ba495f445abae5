import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const BROKER_MS = 10;

/** Two computers, each with the flow of the club example and a paced LocoNet. West also throws turnouts by sensors. */
async function startClub(prepare = () => {}) {
  const timers = new VirtualTimers();
  const [east, west] = ["east", "west"].map((id) => {
    const station = new CommandStation({ timers, paced: true });
    const cable = cableTo(station);
    const commands = [];
    station.traffic.on(({ message: { kind, state, address, position, on } }) => {
      if (kind === "power") commands.push(`power ${state}`);
      if (kind === "turnout" && on) commands.push(`turnout ${address} ${position}`);
    });
    const nodes = [
      { id, type: "loconet-connection", ...cable.settings },
      { id: `${id} in`, type: "loconet-in", connection: id, wires: [[`${id} mqtt`]] },
      { id: `${id} power`, type: "loconet-in", connection: id, kind: "power", wires: [[`${id} mqtt`]] },
      { id: `${id} mqtt`, type: "layout-mqtt", wires: [["broker"], [`${id} out`], []] },
      { id: `${id} out`, type: "loconet-out", connection: id, wires: [] },
    ];
    return { station, cable, commands, nodes };
  });
  prepare(east.station);
  const nodes = [
    ...east.nodes,
    ...west.nodes,
    { id: "broker", type: "helper", wires: [] },
    {
      id: "five",
      type: "loconet-in",
      connection: "east",
      kind: "turnout",
      address: 5,
      sendAtStart: true,
      wires: [["east mqtt"]],
    },
    { id: "sensors", type: "loconet-in", connection: "west", kind: "sensor", skipFound: true, wires: [["logic"]] },
    { id: "logic", type: "loconet-out", connection: "west", kind: "turnout", wires: [] },
  ];
  await timers.advance(200);
  east.commands.length = 0;
  const flow = await loadFlow(nodes, { timers });
  const published = [];
  flow.node("broker").on("input", ({ topic, payload, retain }) => {
    if (retain && payload !== "") published.push(`${topic} ${payload}`);
    timers.after(BROKER_MS, () => {
      for (const id of ["east mqtt", "west mqtt"]) if (flow.node(id)) flow.give(id, { topic, payload, retain: false });
    });
  });
  await timers.advance(8000);
  return { flow, timers, nodes, east, west, published };
}

const power = (state) => ({ kind: "power", state });

describe("two computers that share their LocoNets over MQTT", () => {
  for (const cutAfterMs of [50, 200, 270, 300, 320, 500]) {
    it(`publish a command once though the network pauses, so power cut after ${cutAfterMs} ms stays off`, async () => {
      const { timers, east, west, published } = await startClub();
      west.station.pause(300);
      east.station.transmit(power("on"));
      await timers.advance(cutAfterMs);
      east.station.transmit(power("off"));
      await timers.advance(3000);
      assert.deepEqual(published, ["track/power ON", "track/power OFF"]);
      assert.deepEqual(east.commands, ["power on", "power off"]);
      assert.equal(west.station.power, "off");
    });

    it(`publish a flow's turnout once though the network pauses, when it is put back after ${cutAfterMs} ms`, async () => {
      const { flow, timers, east, west, published } = await startClub();
      west.station.pause(300);
      flow.give("west out", { topic: "turnout/7", payload: "thrown" });
      await timers.advance(cutAfterMs);
      flow.give("west out", { topic: "turnout/7", payload: "closed" });
      await timers.advance(3000);
      assert.deepEqual(published, ["track/turnout/7 THROWN", "track/turnout/7 CLOSED"]);
      assert.deepEqual(east.commands, ["turnout 7 thrown", "turnout 7 closed"]);
      assert.deepEqual([west.station.turnout(7), west.station.liveOutputs], ["closed", []]);
    });
  }

  it("move nothing on what is found at a start, a deploy or after an outage, yet share the sensors", async () => {
    const { flow, timers, nodes, east, west } = await startClub((station) => {
      station.setSensor(19, true);
      for (const on of [true, false]) station.transmit({ kind: "turnout", address: 5, position: "thrown", on });
    });
    assert.equal(west.station.sensor(19), true);
    await flow.deployInSteps(
      nodes.map((node) => (/^(east|five)/.test(node.id) ? { ...node, name: "edited" } : node)),
      "nodes",
    );
    await timers.advance(8000);
    east.cable.unplug();
    east.station.setSensor(20, true);
    east.station.transmit(power("off"));
    await timers.advance(1000);
    east.cable.replug();
    await timers.advance(10_000);
    assert.equal(west.station.sensor(20), true);
    assert.deepEqual([east.commands, west.commands], [["power off"], []]);

    east.station.setSensor(21, true);
    await timers.advance(1000);
    assert.deepEqual(west.commands, ["turnout 21 thrown"]);
  });

  it("send a power off from the other computer ahead of the turnouts that wait", async () => {
    const { flow, timers, east, west } = await startClub();
    west.station.timing.commandsPerSecond = 10;
    for (let topic = 100; topic < 200; topic++) flow.give("logic", { topic, payload: true });
    await timers.advance(500);
    east.station.transmit(power("off"));
    await timers.advance(100);
    assert.equal(west.station.power, "off");
  });

  it("send a power off from the other computer when their own LocoNet is back", async () => {
    const { timers, east, west } = await startClub();
    west.cable.unplug();
    east.station.transmit(power("off"));
    await timers.advance(7000);
    west.cable.replug();
    await timers.advance(5000);
    assert.deepEqual([east.station.power, west.commands], ["off", ["power off"]]);
  });

  for (const laterMs of [0, 4, 8]) {
    it(`end with the power off when a power on crosses it ${laterMs} ms later`, async () => {
      const { timers, east, west } = await startClub();
      east.station.transmit(power("off"));
      await timers.advance(laterMs);
      west.station.transmit(power("on"));
      await timers.advance(3000);
      assert.deepEqual([east.station.power, west.station.power], ["off", "off"]);
    });
  }
});
