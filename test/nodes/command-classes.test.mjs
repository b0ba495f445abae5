import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

describe("a flow's commands on a LocoNet station that takes 10 a second", () => {
  async function start() {
    const timers = new VirtualTimers();
    const station = new CommandStation({ timers, paced: true, commandsPerSecond: 10 });
    const cable = cableTo(station);
    const nodes = [
      { id: "bus", type: "loconet-connection", interrogate: false, ...cable.settings },
      { id: "out", type: "loconet-out", connection: "bus" },
    ];
    const flow = await loadFlow(nodes, { timers });
    await timers.advance(500);
    const give = (topic, payload) => flow.give("out", { topic, payload });
    return { flow, timers, station, cable, nodes, give };
  }

  it("let a turnout pass 40 lights", async () => {
    const { timers, station, give } = await start();
    for (let light = 101; light <= 140; light++) give(`light/${light}`, false);
    give("turnout/5", "thrown");
    await timers.advance(500);
    assert.equal(station.turnout(5), "thrown");
    await timers.advance(20_000);
    assert.deepEqual([station.turnout(140), station.liveOutputs], ["thrown", []]);
  });

  it("switch a light after a long outage, but throw no turnout", async () => {
    const { timers, station, cable, give } = await start();
    cable.unplug();
    await timers.advance(10);
    give("light/40", false);
    give("turnout/5", "thrown");
    await timers.advance(7000);
    cable.replug();
    await timers.advance(5000);
    assert.deepEqual([station.turnout(40), station.turnout(5)], ["thrown", "closed"]);
  });

  it("send speed 0 and power off ahead of the turnouts that wait", async () => {
    const { timers, station, give } = await start();
    const { slot } = station.slots.assign(3);
    await timers.finish(give(`speed/${slot}`, 40));
    for (let turnout = 1; turnout <= 50; turnout++) give(`turnout/${turnout}`, "thrown");
    give(`speed/${slot}`, 0);
    give("power", "off");
    await timers.advance(100);
    assert.deepEqual([station.slots.motionOf(3).speed, station.power], [0, "off"]);
  });

  it("throw no more turnouts once their node has been deployed again", async () => {
    const { flow, timers, station, nodes, give } = await start();
    for (let turnout = 1; turnout <= 50; turnout++) give(`turnout/${turnout}`, "thrown");
    await timers.advance(1000);
    await flow.deployInSteps([nodes[0], { ...nodes[1], name: "edited" }], "nodes");
    await timers.advance(10);
    const thrown = () =>
      Array.from({ length: 50 }, (_, index) => station.turnout(index + 1)).filter((is) => is === "thrown");
    const before = thrown().length;
    await timers.advance(20_000);
    assert.deepEqual([thrown().length, station.liveOutputs], [before, []]);
  });
});

describe("a flow's commands on LCC", () => {
  async function start() {
    const timers = new VirtualTimers();
    const board = new SimulatedIoBoard({ timers, paced: true });
    const cable = cableTo(board);
    const names = ["light", "turnout"].map((kind, index) => {
      const { onEvent: event, offEvent } = board.outputs[index];
      return { kind, name: `My ${kind}`, event, offEvent };
    });
    const nodes = [
      { id: "bus", type: "openlcb-connection", nodeId: "05.01.01.01.22.00", names, ...cable.settings },
      { id: "out", type: "openlcb-event-out", connection: "bus" },
      { id: "message", type: "openlcb-message", connection: "bus", receive: "none" },
    ];
    const flow = await loadFlow(nodes, { timers });
    await timers.advance(1000);
    const events = [];
    board.node.events.all.on(({ eventId }) => events.push(eventId));
    cable.unplug();
    await timers.advance(10);
    return { flow, timers, board, cable, nodes, events };
  }

  it("give a light its latest value after a long outage, but throw no turnout", async () => {
    const { flow, timers, board, cable, events } = await start();
    for (const payload of [true, false, true]) flow.give("out", { topic: "My light", payload });
    flow.give("out", { topic: "My turnout", payload: true });
    await timers.advance(7000);
    cable.replug();
    await timers.advance(5000);
    assert.deepEqual(events, [board.outputs[0].onEvent]);
  });

  it("are not sent once their node has been deployed again, except for a stop", async () => {
    const { flow, timers, board, cable, nodes, events } = await start();
    flow.give("out", { topic: "My turnout", payload: true });
    flow.give("message", { topic: "event", payload: board.outputs[2].onEvent });
    flow.give("out", { topic: "emergency off" });
    await timers.advance(10);
    await flow.deployInSteps(nodes, "full");
    cable.replug();
    await timers.advance(5000);
    assert.deepEqual(events, ["01.00.00.00.00.00.FF.FF"]);
  });
});
