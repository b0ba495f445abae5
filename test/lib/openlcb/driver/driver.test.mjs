import assert from "node:assert/strict";
import { Layout } from "#lib/layout/layout";
import { channelPair, memoryLink } from "#lib/link/memory";
import { openLcbDriver } from "#lib/openlcb/driver/driver";
import { consumePair } from "#lib/openlcb/events/event-pair";
import { eventOf } from "#lib/openlcb/ids";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { driverSuite } from "#support/driver-suite";
import { OUR_ID, PEER_ID } from "#support/lcc";
import { VirtualTimers } from "#support/virtual-timers";

const [OFF, CLEAR_OFF, STOP, CLEAR_STOP] = ["FF", "FE", "FD", "FC"].map((last) => `01.00.00.00.00.00.FF.${last}`);
const pairOf = ({ onEvent, offEvent }) => ({ event: onEvent, offEvent });
const dcc = (form, suffix) => `01.01.02.00.00.${form}.00.${suffix}`;

async function pacedRig() {
  const timers = new VirtualTimers();
  const board = new SimulatedIoBoard({ timers, paced: true, delayMs: 2 });
  const cable = { plugged: true };
  const link = memoryLink((far) => {
    if (!cable.plugged) throw new Error("unplugged");
    board.attach((cable.end = far));
  }, timers);
  // A second peer keeps the board powered while our cable is out.
  const [other, far] = channelPair();
  board.attach(far);
  // The board also plays the command station, which says whether the track has power.
  consumePair(board.node, { on: OFF, off: CLEAR_OFF }, () => {});
  const bus = new OpenLcbBus({ nodeId: OUR_ID, link, timers });
  const arrived = [];
  board.node.events.all.on(({ eventId, own }) => own || arrived.push(eventId));
  const driver = openLcbDriver(bus);
  bus.open();
  await timers.advance(2000);
  const addresses = {
    sensor: pairOf(board.inputs[0]),
    turnout: pairOf(board.outputs[0]),
    light: pairOf(board.outputs[1]),
    power: { event: CLEAR_OFF, offEvent: OFF },
  };
  const values = { sensor: [true, false], turnout: ["thrown", "closed"], light: [true, false], power: ["on", "off"] };
  return {
    ...{ timers, driver, board, bus, arrived, other },
    address: (kind) => (kind === "power" ? {} : addresses[kind]),
    byHand(kind, value) {
      if (kind === "sensor") return board.setInput(1, value);
      return board.node.events.produce(Object.values(addresses[kind])[values[kind].indexOf(value)]);
    },
    commands: (kind) => arrived.flatMap((event) => values[kind][Object.values(addresses[kind]).indexOf(event)] ?? []),
    cut() {
      cable.plugged = false;
      return cable.end.close();
    },
    mend: () => void (cable.plugged = true),
  };
}

driverSuite("LCC", pacedRig);

describe("the layout's things on LCC", () => {
  let rig, layout;
  const pass = (ms = 2000) => rig.timers.advance(ms);
  const value = (id) => layout.get(id).value;
  const say = (...events) =>
    Promise.all(events.map((event) => rig.board.node.events.produce(event))).then(() => pass(50));
  const thing = (id, kind, settings) => ({ id, kind, name: id, on: "lcc", ...settings });
  const block = { id: "block", kind: "sensor", name: "block" };
  const signal = (settings) => thing("signal", "signal", { paths: [{ blocks: ["block"] }], ...settings });
  const configure = (...things) => layout.configure({ things, drivers: { lcc: rig.driver } });

  async function start(...things) {
    configure(...things);
    assert.deepEqual(layout.problems, []);
    await pass();
  }

  beforeEach(async () => {
    rig = await pacedRig();
    layout = new Layout({ timers: rig.timers });
  });
  afterEach(() => rig.timers.finish(layout.close()));

  it("use the well-known events for a DCC number, where a lit light is closed", async () => {
    await start(...["turnout", "light", "sensor"].map((kind, index) => thing(kind, kind, { address: index + 1 })));
    await rig.timers.finish(Promise.all([layout.set("turnout", "thrown"), layout.set("light", true)]));
    await say(dcc("FB", "02"));
    assert.deepEqual([rig.arrived, value("sensor")], [[dcc("FF", "08"), dcc("FF", "0B")], true]);
  });

  it("follow a DCC turnout's two contacts, until their board leaves", async () => {
    await start(thing("t", "turnout", { address: 1, feedback: "twoContacts" }));
    const seen = [];
    for (const event of [dcc("FC", "08"), dcc("FD", "09"), dcc("FC", "09"), dcc("FD", "08")]) {
      await say(event);
      seen.push(value("t"));
    }
    rig.board.node.close();
    await pass();
    assert.deepEqual([...seen, value("t")], [null, "closed", "moving", "thrown", null]);
  });

  it("take emergency stop as idle, and clear both emergencies for power on", async () => {
    await start(thing("power", "power"));
    for (const state of ["idle", "off", "on"]) {
      await rig.timers.finish(layout.set("power", state));
      assert.equal(value("power"), state);
    }
    await pass();
    assert.deepEqual(rig.arrived, [STOP, OFF, CLEAR_STOP, CLEAR_OFF]);
  });

  it("hear a turnout that is thrown through the same connection, outside the layout", async () => {
    await start(thing("t", "turnout", rig.address("turnout")));
    await rig.timers.finish(rig.bus.node.events.produce(rig.address("turnout").event));
    assert.deepEqual([value("t"), layout.get("t").cause], ["thrown", "changed"]);
  });

  it("do not believe an answer that crossed with a command", async () => {
    await start(thing("t", "turnout", { address: 1 }));
    await rig.timers.finish(layout.set("t", "thrown"));
    rig.other.write(":X194C4255N0101020000FF0009;");
    await pass();
    assert.equal(value("t"), "thrown");
  });

  it("lose a sensor whose board leaves, but not when a tool only asks for all aliases", async () => {
    await start(thing("s", "sensor", rig.address("sensor")));
    rig.other.write(":X10702255N;");
    await pass();
    assert.equal(value("s"), false);
    rig.board.node.close();
    await pass();
    assert.equal(value("s"), null);
    await start(thing("again", "sensor", rig.address("sensor")));
    assert.equal(value("again"), null);
  });

  it("restate a light, and move no turnout, when a board starts", async () => {
    await start(thing("l", "light", rig.address("light")), thing("t", "turnout", rig.address("turnout")));
    await rig.timers.finish(Promise.all([layout.set("l", true), layout.set("t", "thrown")]));
    await pass();
    rig.board.node.restart();
    await pass();
    assert.deepEqual([rig.commands("light"), rig.commands("turnout")], [[true, true], ["thrown"]]);
  });

  it("are all asked for when there are 5,000, while a turnout still moves at once", async () => {
    const asked = new Set();
    rig.board.node.on(0x0914, ({ data }) => asked.add(data.join()));
    const pair = (n) => ({ event: eventOf(PEER_ID, 2 * n), offEvent: eventOf(PEER_ID, 2 * n + 1) });
    const sensors = Array.from({ length: 5000 }, (_, n) => thing(`s${n}`, "sensor", pair(n)));
    await start(...sensors, thing("t", "turnout", rig.address("turnout")));
    void layout.set("t", "thrown");
    await pass(100);
    assert.deepEqual(rig.commands("turnout"), ["thrown"]);
    await pass(30_000);
    assert.equal(asked.size, 10_000);
  });

  const outputs = {
    events: [
      { aspects: { stop: eventOf(PEER_ID, 1), approach: eventOf(PEER_ID, 2) } },
      [eventOf(PEER_ID, 2)],
      [eventOf(PEER_ID, 1)],
    ],
    dcc: [{ address: 1, aspects: { stop: 0, approach: 17 } }, ["01.01.02.00.01.00.04.11"], ["01.01.02.00.01.00.04.00"]],
    // Closing address 1 first would pass through clear, and so would throwing address 2 first on the way back.
    turnouts: [
      {
        address: 1,
        aspects: { stop: ["closed", "closed"], approach: ["thrown", "thrown"], clear: ["closed", "thrown"] },
      },
      [dcc("FF", "08"), dcc("FF", "0A")],
      [dcc("FF", "0B"), dcc("FF", "09")],
    ],
  };
  for (const [output, [settings, approach, stop]] of Object.entries(outputs)) {
    it(`show a signal's aspects by ${output}, and stop overtakes with no older aspect after it`, async () => {
      await start(block, signal({ output, ...settings }));
      assert.deepEqual(rig.arrived.splice(0), approach);
      await layout.set("block", true);
      await pass();
      assert.deepEqual(rig.arrived.splice(0), stop);

      for (let n = 0; n < 300; n++) void rig.bus.node.events.produce(eventOf(OUR_ID, 0));
      await layout.set("block", false);
      await pass(50);
      await layout.set("block", true);
      const aspects = () => rig.arrived.filter((event) => !event.startsWith(OUR_ID));
      await pass(50);
      assert.deepEqual(aspects(), stop);
      await pass();
      assert.deepEqual(aspects(), stop);
    });
  }

  it("name what is wrong with an address", () => {
    const wrong = [
      [thing("a", "sensor", {}), /Event is missing: use Learn .* or give a DCC address/],
      [thing("a", "sensor", { event: OFF }), /Off event is missing/],
      [thing("a", "light", { event: OFF, offEvent: "emergency off" }), /another event/],
      [thing("a", "turnout", { address: 2049 }), /2048/],
      [thing("a", "turnout", { ...rig.address("turnout"), feedback: "oneContact" }), /sensors/],
      [signal({ output: "se8c", address: 1 }), /events, dcc or turnouts/],
      [signal({ output: "events" }), /an event for each aspect/],
      [signal({ output: "turnouts", addresses: [4, 4], aspects: { stop: ["closed", "closed"] } }), /2 different/],
    ];
    for (const [row, words] of wrong) {
      configure(block, row);
      assert.match(layout.problems[0].error.message, words);
    }
  });
});
