import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const NAMES = [
  { kind: "turnout", address: 12, name: "Crossover 3/4" },
  { kind: "sensor", address: 13, name: "Platform 1/2" },
  { kind: "light", address: 14, name: "Street 5/6" },
  { kind: "light", address: 15, name: "Light/2" },
  { kind: "locomotive", address: 16, name: "Pacific 4/6" },
];

async function onLocoNet(node, ...others) {
  const timers = new VirtualTimers();
  const station = new CommandStation({ timers });
  const bus = { id: "bus", type: "loconet-connection", interrogate: false, names: NAMES, ...cableTo(station).settings };
  const flow = await loadFlow([bus, { id: "node", connection: "bus", ...node }, ...others], { timers });
  await timers.advance(1000);
  const wire = [];
  station.traffic.on(({ message }) => message.on !== false && wire.push(message));
  const warnings = () => flow.logs.filter(({ level }) => level === "warn").map(({ text }) => text);
  return { flow, wire, warnings, send: (msg) => flow.send("node", msg) };
}

describe("a name with a slash in it", () => {
  const moved = [
    ["turnout", "Crossover 3/4", 12],
    ["", "Crossover 3/4", 12],
    ["", "turnout/Crossover 3/4", 12],
    ["sensor", "Platform 1/2", 13],
    ["", "platform 1/2", 13],
    ["light", "Street 5/6", 14],
    ["", "Street 5/6", 14],
    ["", "light/Light/2", 15],
    ["turnout", "sensor/19", 19],
    ["turnout", "light/7", 7],
  ];
  for (const [kind, topic, address] of moved) {
    it(`as the topic ${topic} sets address ${address}, in a node of kind "${kind}"`, async () => {
      const { send, wire } = await onLocoNet({ type: "loconet-out", kind });
      await send({ topic, payload: true });
      assert.deepEqual(
        wire.map((message) => message.address),
        [address],
      );
    });
  }

  const refused = [
    ["turnout", "Crossover 7/8"],
    ["turnout", "3/4"],
    ["turnout", "Platform 1/2"],
    ["sensor", "Crossover 3/4"],
    ["light", "Crossover 3/4"],
    ["signalAspect", "Home 1/2"],
    ["speed", "Pacific 4/6"],
    ["light", "Light/2"],
    ["", "Light/2"],
  ];
  for (const [kind, topic] of refused) {
    it(`as the topic ${topic} is refused by a node of kind "${kind}"`, async () => {
      const { send, wire } = await onLocoNet({ type: "loconet-out", kind });
      await assert.rejects(
        send({ topic, payload: 1 }),
        (error) => error.code === "bad-input" && error.message.includes(topic),
      );
      assert.deepEqual(wire, []);
    });
  }

  it("names the locomotive for the programmer, and is refused as its topic", async () => {
    const { flow, send, wire } = await onLocoNet({ type: "loconet-programmer" });
    await assert.rejects(send({ topic: "write/6", payload: { cv: 3, value: 1 } }), /Operation "write\/6"/);
    assert.deepEqual(wire, []);
    flow.give("node", { payload: { address: "Pacific 4/6", cv: 3, value: 1 } });
    await flow.timers.advance(100);
    assert.deepEqual(
      wire.flatMap(({ locoAddress }) => locoAddress ?? []),
      [16],
    );
  });

  it("reaches its turnout from an MQTT broker", async () => {
    const mqtt = { id: "mqtt", type: "layout-mqtt", wires: [[], ["node"], []] };
    const { flow, wire } = await onLocoNet({ type: "loconet-out" }, mqtt);
    for (const id of ["Crossover 3/4", "Crossover 7/8", "3/4"]) {
      await flow.send("mqtt", { topic: `track/turnout/${id}`, payload: "THROWN", retain: false });
    }
    await flow.timers.advance(1000);
    assert.deepEqual(
      wire.map(({ address }) => address),
      [12],
    );
  });
});

describe("a slip in a LocoNet command", () => {
  const speeds = (wire) => wire.flatMap((message) => (message.kind === "speed" ? message.speed : []));

  it("such as an unknown topic for a throttle still sets the speed, with one warning", async () => {
    const { send, wire, warnings } = await onLocoNet({ type: "loconet-throttle", address: 3 });
    for (const payload of [40, 1]) await send({ topic: "horn", payload });
    assert.deepEqual(speeds(wire), [40, 1]);
    assert.equal(warnings().length, 1);
    assert.match(warnings()[0], /"horn" is no throttle command.*taken as a speed/);
  });

  it("such as an unknown field for a throttle still sets the speed, with one warning", async () => {
    const { send, wire, warnings } = await onLocoNet({ type: "loconet-throttle", address: 3 });
    for (const percent of [20, 100]) await send({ payload: { percent, ramp: 3 } });
    assert.deepEqual(speeds(wire), [26, 127]);
    assert.equal(warnings().length, 1);
    assert.match(warnings()[0], /"ramp" is ignored/);
  });

  it("is not seen in a throttle's usual commands, nor in its own report", async () => {
    const { flow, send, warnings } = await onLocoNet({ type: "loconet-throttle", address: 3 });
    await send({ payload: 40 });
    const usual = [
      { topic: "speed/3", payload: 20 },
      { topic: "button", payload: "stop" },
      { payload: { F2: true, step: 4 } },
    ];
    for (const msg of [...usual, flow.sent("node").at(-1)]) await send(msg);
    assert.deepEqual(warnings(), []);
  });

  it("that would switch every function or option off is refused", async () => {
    const { send, wire } = await onLocoNet({ type: "loconet-out" });
    await assert.rejects(send({ payload: { kind: "functions", slot: 3, f5: true } }), /field "f5" is not allowed/);
    await assert.rejects(send({ payload: { kind: "stationOptions", option: { 5: true } } }), /field "option"/);
    assert.deepEqual(wire, []);
  });

  it("such as a spare field is sent, with one warning", async () => {
    const { send, wire, warnings } = await onLocoNet({ type: "loconet-out" });
    for (const address of [1, 2]) await send({ payload: { kind: "sensor", address, active: true, note: "mine" } });
    assert.deepEqual([wire.length, warnings().length], [2, 1]);
  });

  it("such as a misspelt value for the programmer is warned of", async () => {
    const { flow, warnings } = await onLocoNet({ type: "loconet-programmer" });
    flow.give("node", { payload: { cv: 3, vaule: 1 } });
    await flow.timers.advance(100);
    assert.match(warnings().join(), /"vaule" is ignored/);
  });
});

describe("bad input for LCC", () => {
  const [ON, OFF] = ["05.01.01.01.22.00.00.01", "05.01.01.01.22.00.00.02"];

  async function onLcc(node) {
    const timers = new VirtualTimers();
    const board = new SimulatedIoBoard({ timers });
    const names = [{ kind: "turnout", name: "Crossover 3/4", event: ON, offEvent: OFF }];
    const lcc = {
      id: "lcc",
      type: "openlcb-connection",
      nodeId: "05.01.01.01.22.00",
      names,
      ...cableTo(board).settings,
    };
    const flow = await loadFlow([lcc, { id: "node", connection: "lcc", ...node }], { timers });
    await timers.advance(1000);
    return { flow, board, send: (msg) => flow.send("node", msg) };
  }

  it("in a name with a slash produces that name's event or none", async () => {
    const { board, send } = await onLcc({ type: "openlcb-event-out" });
    const events = [];
    board.node.events.all.on(({ eventId }) => events.push(eventId));
    await send({ topic: "Crossover 3/4", payload: "thrown" });
    await send({ topic: "turnout/Crossover 3/4", payload: "closed" });
    await assert.rejects(send({ topic: "Crossover 7/8", payload: true }), { code: "bad-input" });
    assert.deepEqual(events, [ON, OFF]);
  });

  const empty = [
    ["train-command", { speed: 40 }, /field "speed" is not allowed: use data/],
    ["train-command", {}, /Train-command is missing/],
    ["train-reply", undefined, /Train-reply is missing/],
    ["datagram", { bytes: "20 80" }, /field "bytes"/],
    ["verify-node", { node: "05.01.01.01.22.01" }, /field "node" is not allowed: use nodeId/],
    ["stream-request", { size: 64 }, /field "size"/],
    ["stream-data", Buffer.of(1, 2), /with the bytes in data/],
  ];
  for (const [topic, payload, cause] of empty) {
    it(`that would send an empty ${topic} is refused: ${JSON.stringify(payload)}`, async () => {
      const { board, send } = await onLcc({ type: "openlcb-message", receive: "none" });
      await assert.rejects(send({ topic, payload, destination: board.node.id }), cause);
    });
  }

  it("in a spare field of a whole message is warned of once", async () => {
    const { flow, board, send } = await onLcc({ type: "openlcb-message", receive: "none" });
    const msg = () => ({ topic: "train-command", payload: { data: "02", note: 1 }, destination: board.node.id });
    for (const each of [msg(), msg()]) await send(each);
    assert.deepEqual(
      flow.logs.map(({ text }) => text),
      ['The field "note" is ignored: train-command takes only data'],
    );
  });
});
