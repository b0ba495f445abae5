import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { cableTo } from "#support/cables";
import { FakeBroker } from "#support/mqtt-broker";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const plain = (messages) =>
  messages.map(({ topic, payload }) => [topic, payload]).filter(([, payload]) => payload !== "");

describe("layout-mqtt node", () => {
  it("sends each message to the other side, on that side's output", async () => {
    const flow = await loadFlow([{ id: "mqtt", type: "layout-mqtt", prefix: "club", clockRole: "follow" }]);
    await flow.send("mqtt", { topic: "sensor/19", payload: true });
    await flow.send("mqtt", { topic: "club/track/turnout/5", payload: "THROWN", retain: false });
    const clock = { hour: 6, minute: 5, rate: 4, running: true };
    await flow.send("mqtt", { topic: "club/track/clock", payload: clock, retain: true });
    assert.deepEqual(plain(flow.sent("mqtt", 0)), [["club/track/sensor/19", "ACTIVE"]]);
    assert.ok(flow.sent("mqtt", 0).every(({ retain }) => retain));
    assert.deepEqual(plain(flow.sent("mqtt", 1)), [["turnout/5", "thrown"]]);
    assert.deepEqual(plain(flow.sent("mqtt", 2)), [["clock", "06:05"]]);
  });

  it("says once, with the cure, that the broker is not heard", async () => {
    const flow = await loadFlow([{ id: "mqtt", type: "layout-mqtt" }]);
    await flow.timers.advance(60_000);
    assert.equal(flow.status("mqtt").text, "The MQTT broker is not heard");
    assert.equal(flow.logs.length, 1);
    assert.match(flow.logs[0].text, /mqtt in node with the topic track\/#/);
  });

  it("refuses a payload that is neither on nor off, and a clock that it was not told to share", async () => {
    const flow = await loadFlow([{ id: "mqtt", type: "layout-mqtt" }]);
    await assert.rejects(flow.send("mqtt", { topic: "turnout/5", payload: "left" }), /Turnout state "left"/);
    await assert.rejects(flow.send("mqtt", { topic: "clock", clock: {} }), /lead it or to follow it/);
    assert.deepEqual(plain(flow.sent("mqtt")), []);
  });
});

/** A flow with a paced LocoNet, whose node `mqtt` is connected to a broker. */
async function onBroker(nodes, names = []) {
  const timers = new VirtualTimers();
  const [server, station] = [new FakeBroker(timers), new CommandStation({ timers, paced: true })];
  const [moves, errors] = [[], []];
  station.traffic.on(({ message: { kind, address, position, on } }) => {
    // Addresses from 1017 are the question to all sensors.
    if (kind === "turnout" && on && address < 1017) moves.push(`${address} ${position}`);
  });
  const all = [
    { id: "bus", type: "loconet-connection", ...cableTo(station).settings, names },
    { id: "tell", type: "helper", wires: [] },
    { id: "catch", type: "catch", wires: [["caught"]] },
    { id: "caught", type: "helper", wires: [] },
    ...nodes,
  ];
  const flow = await loadFlow(all, { timers, core: ["common/25-catch"] });
  const client = server.connect((message) => flow.node("mqtt")?.receive(message));
  const listen = () => {
    flow.node("tell").on("input", client.send);
    flow.node("caught").on("input", ({ error }) => errors.push(error.message));
  };
  listen();
  const pass = (seconds = 1) => timers.advance(seconds * 1000);
  await pass(10);
  const deploy = async () => {
    client.cut();
    await flow.deployInSteps(all);
    listen();
    client.mend();
    await pass(10);
  };
  return { flow, server, station, client, moves, errors, pass, deploy };
}

describe("layout-mqtt node that is wired to a LocoNet", () => {
  const wired = [
    { id: "in", type: "loconet-in", connection: "bus", wires: [["mqtt"]] },
    { id: "mqtt", type: "layout-mqtt", wires: [["tell"], ["out"], []] },
    { id: "out", type: "loconet-out", connection: "bus", wires: [] },
  ];

  it("shares a named light as a light, both ways", async () => {
    const { server, station, client, pass } = await onBroker(wired, [{ kind: "light", address: 40, name: "Lamps" }]);
    server.publish("track/light/40", "ON");
    await pass();
    assert.equal(station.turnout(40), "closed");
    station.transmit({ kind: "turnout", address: 40, position: "thrown", on: true });
    await pass();
    assert.deepEqual(server.words(client), ["light/40 OFF"]);
  });

  it("passes over ids that its bus does not have", async () => {
    const { server, moves, errors, pass } = await onBroker(wired, [{ kind: "turnout", address: 9, name: "Wye" }]);
    for (const id of ["Far away", "5000", "0", "5/state", "Wye"]) server.publish(`track/turnout/${id}`, "THROWN");
    await pass();
    assert.deepEqual([moves, errors], [["9 thrown"], []]);
  });

  it("catches up on 2,000 sensors after an outage", async () => {
    const { server, station, client, errors, pass } = await onBroker(wired);
    const addresses = Array.from({ length: 2000 }, (_, index) => index + 1);
    client.cut();
    await pass(10);
    for (const address of addresses) server.publish(`track/sensor/${address}`, "ACTIVE");
    client.mend();
    await pass(20);
    assert.deepEqual([addresses.filter((address) => !station.sensor(address)).length, errors], [0, []]);
  }).timeout(60_000);
});

describe("layout-mqtt node that has a layout", () => {
  const things = [
    { id: "s", kind: "sensor", name: "Platform", on: "loconet", address: 19 },
    { id: "t", kind: "turnout", name: "Wye", on: "loconet", address: 5, guard: ["s"] },
    { id: "l", kind: "light", name: "Lamps", on: "loconet", address: 40 },
    { id: "far", kind: "sensor", name: "Button", on: "mqtt", address: "panel/1" },
  ];
  const nodes = (settings) => [
    { id: "town", type: "layout", loconet: "bus", things },
    { id: "mqtt", type: "layout-mqtt", layout: "town", wires: [["tell"], [], []], ...settings },
    { id: "button", type: "layout-in", layout: "town", things: ["far"], send: "state" },
  ];

  it("shares a light as a light, and only the chosen things", async () => {
    const { server, station, client, pass } = await onBroker(nodes({ things: ["l"] }));
    station.setSensor(19, true);
    station.transmit({ kind: "turnout", address: 40, position: "thrown", on: true });
    await pass();
    assert.deepEqual(server.words(client).slice(-1), ["light/40 OFF"]);
    assert.ok(server.words(client).every((line) => line.startsWith("light/40 ")));
  });

  it("lets no message clear a detector or get round a guard", async () => {
    const { server, station, moves, errors, pass } = await onBroker(nodes({ useNames: true }));
    station.setSensor(19, true);
    await pass();
    server.publish("track/sensor/Platform", "INACTIVE");
    server.publish("track/turnout/Wye", "THROWN");
    await pass();
    assert.deepEqual([moves, server.retained.get("track/sensor/Platform")], [[], "ACTIVE"]);
    assert.match(errors.sort().join("\n"), /only its detector.*\nWye was not thrown.*Platform is occupied/);
  });

  it("goes through a full deploy with no move, and keeps a far sensor's value", async () => {
    const { flow, server, station, moves, pass, deploy } = await onBroker(nodes());
    station.setSensor(19, false);
    server.publish("track/sensor/panel/1", "ACTIVE");
    await pass();
    server.publish("track/turnout/5", "THROWN");
    await pass();
    server.retained.set("track/turnout/5", "CLOSED");
    await deploy();
    assert.deepEqual([moves, server.retained.get("track/turnout/5")], [["5 thrown"], "THROWN"]);
    assert.deepEqual(flow.payloads("button"), [null, true, true]);
  });

  it("shares the fast clock, and says once that it needs no wire from a bus", async () => {
    const { flow, server, pass } = await onBroker(nodes({ clockRole: "lead" }));
    await flow.send("mqtt", { topic: "clock", clock: { hour: 6, minute: 5, rate: 4, running: true } });
    for (const payload of [true, false]) await flow.send("mqtt", { topic: "sensor/1", payload });
    await pass();
    assert.equal(JSON.parse(server.retained.get("track/clock")).time, "06:05");
    assert.equal(flow.logs.filter(({ text }) => /remove that wire/.test(text)).length, 1);
  });

  it("is asked for by a command to a thing on MQTT", async () => {
    const flow = await loadFlow([
      { id: "town", type: "layout", things: things.slice(-1) },
      { id: "out", type: "layout-out", layout: "town", things: ["far"] },
    ]);
    await assert.rejects(flow.send("out", { payload: true }), /add a layout mqtt node/);
  });
});
