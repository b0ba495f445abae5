import assert from "node:assert/strict";
import { channelPair } from "#lib/link/memory";
import { RemoteConfiguration } from "#lib/openlcb/config/remote-configuration";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";

const US = "05.01.01.01.22.00";
const [MOVE, LIT, DARK] = ["01", "02", "03"].map((last) => `${US}.00.${last}`);
const OFF = "01.00.00.00.00.00.FF.FF";
const eventOut = (id, settings) => ({ id, type: "openlcb-event-out", connection: "lcc", ...settings });

/** A flow on a cable to a board whose wire is as slow as a real one. `arrived` is what the board has heard of it. */
async function start(...nodes) {
  const peer = { attach: (channel) => peer.board.attach(channel) };
  const cable = cableTo(peer);
  cable.unplug();
  const names = [{ name: "Inn", kind: "light", event: LIT, offEvent: DARK }];
  const connection = { id: "lcc", type: "openlcb-connection", nodeId: US, names, ...cable.settings };
  const flow = await loadFlow([connection, ...nodes]);
  const board = (peer.board = new SimulatedIoBoard({ timers: flow.timers, paced: true }));
  // A second peer keeps the board powered while the cable is out.
  board.attach(channelPair()[0]);
  const arrived = [];
  board.node.events.all.on(({ eventId, own }) => own || arrived.push(eventId));
  cable.replug();
  await flow.timers.advance(6000);
  const give = (id, msg = {}) => void flow.give(id, msg).catch(() => {});
  return { flow, board, cable, arrived, give, deploy: (...next) => flow.deployInSteps([connection, ...next]) };
}

describe("LCC events from a flow, on a paced wire", () => {
  it("stop at a deploy, all but the emergency event that was waiting", async () => {
    const nodes = [eventOut("move", { event: MOVE }), eventOut("power", { event: OFF })];
    const { flow, arrived, give, deploy } = await start(...nodes);
    for (let count = 0; count < 500; count++) give("move");
    give("power");
    await flow.timers.advance(0);
    await deploy(...nodes);
    await flow.timers.advance(20);
    const atDeploy = arrived.length;
    await flow.timers.advance(2000);
    assert.ok(arrived.includes(OFF) && atDeploy < 100, `${atDeploy} arrived`);
    assert.equal(arrived.length, atDeploy);
  });

  for (const [how, light, payloads = [false, true]] of [
    ["its name", { event: "Inn" }],
    ["its ids", { event: LIT, offEvent: DARK }],
    ["a message node", { type: "openlcb-message", kind: "event", receive: "none" }, [DARK, LIT]],
  ]) {
    it(`put a light given by ${how} last, and restate it after an outage`, async () => {
      const { flow, cable, arrived, give } = await start(eventOut("light", light), eventOut("move", { event: MOVE }));
      for (let count = 0; count < 50; count++) give("move");
      for (const payload of payloads) give("light", { payload });
      give("move");
      await flow.timers.advance(1000);
      assert.deepEqual(arrived.splice(0).slice(50), [MOVE, LIT]);
      cable.unplug();
      await flow.timers.advance(6000);
      cable.replug();
      await flow.timers.advance(10_000);
      assert.deepEqual(arrived, [LIT]);
    });
  }
});

describe("a layout on an LCC connection", () => {
  it("throws a turnout when a sensor changes, and not at a deploy or after an outage", async () => {
    const line = (group) => ({ event: `02.01.0D.00.00.01.${group}.11`, offEvent: `02.01.0D.00.00.01.${group}.10` });
    const things = [
      { id: "s", kind: "sensor", name: "Platform", on: "openlcb", ...line("01") },
      { id: "t", kind: "turnout", name: "Points", on: "openlcb", ...line("02") },
    ];
    const nodes = [
      { id: "town", type: "layout", openlcb: "lcc", things },
      { id: "in", type: "layout-in", layout: "town", things: ["s"], wires: [["out"]] },
      { id: "out", type: "layout-out", layout: "town", things: ["t"] },
    ];
    const { flow, board, cable, arrived, deploy } = await start(...nodes);
    board.setInput(1, true);
    await flow.timers.advance(100);
    await deploy(...nodes);
    cable.unplug();
    await flow.timers.advance(100);
    board.setInput(1, false);
    cable.replug();
    await flow.timers.advance(10_000);
    assert.deepEqual([arrived, cable.joins], [[line("02").event], 2]);
  });
});

describe("an LCC connection that is kept through a deploy", () => {
  it("asks again how a pair stands", async () => {
    const input = { event: "02.01.0D.00.00.01.01.11", offEvent: "02.01.0D.00.00.01.01.10" };
    const eventIn = { id: "in", type: "openlcb-event-in", connection: "lcc", ...input };
    const { flow, cable, deploy } = await start(eventIn);
    const before = flow.sent("in").length;
    await deploy(eventIn);
    await flow.timers.advance(100);
    const { payload, openlcb } = flow.sent("in").at(-1);
    assert.deepEqual([before, flow.sent("in").length, payload, openlcb.found, cable.joins], [1, 2, false, true, 1]);
  });

  it("has a tool read its CDI again only when the deploy has changed it", async () => {
    const lamp = eventOut("out", { name: "Lamp", event: MOVE });
    const { flow, board, deploy } = await start(lamp);
    const paths = async () => {
      const { settings } = await flow.timers.finish(new RemoteConfiguration(board.node, US).cdi());
      return settings.slice(2).map(({ path }) => path);
    };
    let starts = 0;
    board.node.on(0x0100, () => starts++);
    assert.deepEqual(await paths(), ["Events/Produced/Lamp"]);
    await deploy(lamp);
    await flow.timers.advance(3000);
    assert.equal(starts, 0);
    await deploy({ ...lamp, name: "Bell" });
    await flow.timers.advance(3000);
    assert.deepEqual([starts, await paths()], [1, ["Events/Produced/Bell"]]);
  });
});
