import assert from "node:assert/strict";
import { listenLink } from "#lib/link/listen";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { bytes, hex } from "#support/bytes";
import { loadFlow } from "#support/nodes";
import { dial, freePort, openListener } from "#support/peers";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

const input = (id, settings) => ({ id, type: "loconet-in", connection: "bus", ...settings });
const output = (id, settings) => ({ id, type: "loconet-out", connection: "bus", wires: [], ...settings });
const connection = (settings) => ({ id: "bus", type: "loconet-connection", interrogate: false, ...settings });

describe("LocoNet nodes", () => {
  let link;
  afterEach(() => link?.close());

  /** The nodes, joined over TCP to a command station. Time stands still, so nothing times out on a slow machine. */
  async function onStation(nodes, settings) {
    const timers = new VirtualTimers();
    const station = new CommandStation({ timers });
    const wire = [];
    station.traffic.on((heard) => wire.push(hex(heard.bytes)));
    link = listenLink({ port: 0 });
    link.opened.on((channel) => station.attach(channel));
    const bus = connection({ transport: "tcp", port: String(await openListener(link)), ...settings });
    const last = input("last", { kind: "sensor", address: "4096" });
    const flow = await loadFlow([bus, last, ...nodes], { timers });
    const hear = async (...messages) => {
      const count = flow.sent("last").length;
      for (const message of [...messages, "B2 7F 7F"]) station.transmit(bytes(message));
      await until(() => flow.sent("last").length > count);
      wire.length = 0;
    };
    await until(() => wire.length > 0);
    await hear();
    /** Gives a node a message, and returns what that first puts on the wire. */
    const written = async (id, msg) => {
      const done = flow.give(id, msg);
      await until(() => wire.length > 0);
      const [first] = wire;
      await hear();
      await timers.advance(250);
      await done;
      return first;
    };
    return { flow, station, wire, hear, written, config: [bus, last] };
  }

  it("gives each everyday kind its topic, payload and details", async () => {
    const kinds = ["sensor", "turnout", "power", "speed", "slot", "clock", "transponder"];
    const { flow, hear } = await onStation(kinds.map((kind) => input(kind, { kind })));
    await hear(
      "B2 09 50",
      "B0 04 10",
      "B0 04 00",
      "E7 0E 03 33 52 20 20 07 00 09 00 00 00",
      "A0 03 40",
      "E7 0E 7B 04 6C 78 61 07 7A 00 40 01 00",
      "D0 20 06 7D 03",
      "82",
    );
    const latest = (id) => flow.sent(id).findLast(({ topic }) => topic !== "sensor/4096");
    assert.deepEqual(latest("sensor"), {
      topic: "sensor/19",
      payload: true,
      loconet: { kind: "sensor", address: 19, active: true, hex: "B2 09 50 14", own: false },
    });
    assert.deepEqual(flow.payloads("turnout"), ["thrown"]);
    assert.deepEqual(flow.payloads("power"), ["on", "off"]);
    const { topic, payload, loconet } = latest("speed");
    assert.deepEqual([topic, payload, loconet.locoAddress], ["speed/3", 64, 1234]);
    assert.equal(latest("slot").payload.direction, "reverse");
    assert.equal(latest("clock").payload, "18:30");
    assert.deepEqual([latest("transponder").topic, latest("transponder").payload], ["transponder/7", true]);
    assert.deepEqual(await flow.shown("turnout"), { fill: "green", shape: "dot", text: "Turnout 5 thrown" });
  });

  it("filters by a list of addresses, and leaves out repeats when asked", async () => {
    const { flow, hear } = await onStation([
      input("list", { kind: "sensor", address: "1 - 2, 19" }),
      input("wide", { kind: "sensor", address: "3-4000", changesOnly: true }),
    ]);
    await hear("B2 00 50", "B2 01 50", "B2 09 50", "B2 09 50", "B2 09 40");
    const seen = (id) => flow.sent(id).map(({ topic, payload }) => `${topic} ${payload}`);
    assert.deepEqual(seen("list"), ["sensor/1 true", "sensor/19 true", "sensor/19 true", "sensor/19 false"]);
    assert.deepEqual(seen("wide"), ["sensor/3 true", "sensor/19 true", "sensor/19 false"]);
  });

  it("starts a node that is deployed later from the known states", async () => {
    const { flow, hear, config } = await onStation([]);
    await hear("B2 09 50", "B2 00 40");
    const sensors = { kind: "sensor", address: "1-20" };
    await flow.deploy([...config, input("late", { ...sensors, sendAtStart: true }), input("plain", sensors)], "nodes");
    await flow.timers.advance(1);
    assert.deepEqual([flow.payloads("late"), flow.payloads("plain")], [[false, true], []]);
  });

  it("sends from settings, from a topic, from an object and from raw bytes", async () => {
    const nodes = [output("five", { kind: "turnout", address: "5" }), output("any"), input("own", { kind: "turnout" })];
    const { flow, written } = await onStation(nodes, { offPulse: false });
    assert.equal(await written("five", { topic: "sensor/19", payload: " Active " }), "B0 04 10 5B");
    assert.equal(await written("five", { payload: 0 }), "B0 04 30 7B");
    assert.equal(await written("any", { topic: "turnout/6", payload: "thrown" }), "B0 05 10 5A");
    assert.equal(await written("any", { payload: { kind: "sensor", address: 19, active: true } }), "B2 09 50 14");
    assert.equal(await written("any", { payload: "b2 09 40" }), "B2 09 40 04");
    assert.equal(await written("any", { topic: "power", payload: "off" }), "82 7D");
    assert.equal(await written("any", { payload: { kind: "turnout", address: 6, position: false } }), "B0 05 30 7A");
    assert.equal(await written("any", { payload: { kind: "power", state: 1 } }), "83 7C");
    assert.equal(flow.sent("own")[0].loconet.own, true);
  });

  it("sets the command station's time, and leaves its rate and the track power as they were", async () => {
    const { flow, station, wire, hear } = await onStation([output("any")]);
    station.clock.set({ hour: 6, minute: 0, day: 2, rate: 8 });
    await hear("82");
    await flow.give("any", { topic: "clock", payload: "6:30 pm" });
    assert.match(
      wire.find((message) => message.startsWith("EF")),
      /^EF 0E 7B 08 6C 78 61 06 7A 02/,
    );
  });

  it("switches the coil of turnout 1017 off again, although its bytes are those of an interrogation", async () => {
    const flow = await loadFlow([connection({}), output("out", { kind: "turnout", address: 1017 }), input("all")]);
    await flow.send("out", { payload: true });
    const pulses = flow.sent("all").map(({ loconet }) => loconet.hex);
    assert.deepEqual(
      pulses.filter((hex) => hex.startsWith("B0")),
      ["B0 78 17 20", "B0 78 07 30"],
    );
  });

  it("gives a turnout's position from its feedback contacts, and not from commands", async () => {
    const turnout = (id, feedback, more) => input(id, { kind: "turnout", address: "5", feedback, ...more });
    const nodes = [turnout("one", "oneContact", { changesOnly: true }), turnout("two", "twoContacts"), turnout("told")];
    const { flow, hear, config } = await onStation(nodes);
    const [switchHigh, switchLow, auxHigh, auxLow] = ["B1 04 70", "B1 04 60", "B1 04 50", "B1 04 40"];
    await hear(auxLow, switchHigh, "B0 04 10", switchLow, auxHigh, switchHigh, auxLow);
    assert.deepEqual(flow.payloads("one"), ["closed", "thrown", "closed"]);
    assert.deepEqual(flow.payloads("two"), ["closed", "moving", "thrown", "closed", "closed"]);
    assert.deepEqual([flow.sent("two")[0].topic, flow.payloads("told")], ["turnout/5", ["thrown"]]);
    await flow.deploy([...config, turnout("late", "twoContacts", { sendAtStart: true })], "nodes");
    assert.equal((await flow.shown("late")).text, "Turnout 5 closed");
  });

  it("ends a loop from an input back to an output, so that power off stays off and a coil is switched off", async () => {
    const nodes = [connection({}), output("hand"), output("back"), input("seen", { kind: "power" })];
    const flow = await loadFlow([
      ...nodes,
      input("all", { address: "5", wires: [["back"]] }),
      input("pulses", { address: "5" }),
    ]);
    await flow.send("hand", { topic: "turnout/5", payload: "thrown" });
    await flow.timers.advance(1000);
    assert.deepEqual(
      flow.sent("pulses").map(({ loconet }) => loconet.on),
      [true, false],
    );
    await flow.deploy([...nodes, input("power", { kind: "power", wires: [["back"]] })], "nodes");
    flow.sent("seen").length = 0;
    await Promise.all(["on", "off"].map((payload) => flow.send("hand", { topic: "power", payload })));
    assert.match((await flow.shown("back")).text, /the flow loops/);
    assert.deepEqual(flow.payloads("seen"), ["on", "off"]);
  });

  it("lets its own message move another turnout, or the same one on another connection", async () => {
    const flow = await loadFlow([
      connection({}),
      connection({ id: "far" }),
      output("hand"),
      input("five", { kind: "turnout", address: "5", wires: [["six", "bridge"]] }),
      output("six", { kind: "turnout", address: "6" }),
      output("bridge", { connection: "far" }),
      input("near", { kind: "turnout", address: "6" }),
      input("across", { connection: "far", kind: "turnout" }),
    ]);
    await flow.send("hand", { topic: "turnout/5", payload: "thrown" });
    assert.deepEqual([flow.payloads("near"), flow.payloads("across")], [["thrown"], ["thrown"]]);
  });

  it("names a binary TCP peer that does not echo, and works with it once told so", async () => {
    const { flow, station, wire, config } = await onStation([output("out", { kind: "power" })]);
    station.faults.loseEchoes = Infinity;
    flow.give("out", { payload: "on" });
    await until(async () => flow.logs.length > 0 || (await flow.timers.advance(250)));
    assert.match(flow.logs[0].text, /does not echo/);
    await flow.deploy([{ ...config[0], echoes: false }, output("out", { kind: "power" })]);
    await until(async () => (await flow.shown("out")).fill === "green");
    await flow.send("out", { payload: "off" });
    await until(() => station.power === "off");
    assert.equal(wire.filter((message) => message === "82 7D").length, 1);
  });

  it("names the cause of bad input, and sends nothing", async () => {
    const { flow, wire } = await onStation([output("out", { kind: "turnout" })]);
    await assert.rejects(flow.give("out", { topic: 2049, payload: true }), /2049 is not allowed.* 1 to 2048/);
    await assert.rejects(flow.give("out", { topic: 5, payload: "sideways" }), /"sideways" is not allowed.*thrown/);
    await assert.rejects(flow.give("out", { payload: true }), /address is missing/);
    assert.equal((await flow.shown("out")).fill, "red");
    assert.deepEqual(wire, []);
  });

  it("shows an address out of range, while the other nodes run", async () => {
    const flow = await loadFlow([
      connection({}),
      input("in", { kind: "sensor", address: "1-5000" }),
      output("out", { kind: "turnout", address: "0" }),
      input("good", { kind: "sensor", address: "2" }),
    ]);
    await flow.timers.advance(2000);
    assert.equal(flow.status("in").text, "Address 5000 is not allowed");
    await assert.rejects(flow.give("out", { payload: true }), /"0" is not allowed: use a whole number from 1 to 2048/);
    assert.deepEqual(flow.payloads("good"), [true]);
  });

  for (const [what, settings, cause] of [
    ["a wrong port", async () => ({ transport: "lbserver", port: await freePort() }), /Nothing is listening on/],
    ["a missing serial port", () => ({ transport: "serial", path: "/dev/no-such-port" }), /does not exist/],
  ]) {
    it(`names ${what} in the status, in the error, and once in the log`, async () => {
      const flow = await loadFlow([connection(await settings()), output("out", { kind: "power" })]);
      await until(() => flow.logs.length > 0);
      assert.match((await flow.shown("out")).text, cause);
      await assert.rejects(flow.send("out", { payload: true }), cause);
      assert.equal(flow.logs.length, 1);
    });
  }

  it("shares the bus with an LbServer client, whose messages are not its own", async () => {
    const sharePort = await freePort();
    const flow = await loadFlow([connection({ sharePort }), input("in", { kind: "turnout" })]);
    const jmri = await dial(sharePort);
    jmri.write("SEND B0 04 10 5B\r\n");
    await until(() => jmri.received.includes("SENT"));
    assert.equal(jmri.take().toString(), "VERSION Signalbox\r\nRECEIVE B0 04 10 5B\r\nSENT OK\r\n");
    assert.equal(flow.sent("in")[0].loconet.own, false);
    jmri.close();
  });

  it("reports a share port in use, and keeps the bus running", async () => {
    link = listenLink({ port: 0 });
    const flow = await loadFlow([
      connection({ sharePort: await openListener(link) }),
      output("out", { kind: "power" }),
    ]);
    await until(() => flow.logs.length > 0);
    assert.match(flow.logs[0].text, /is in use by another program/);
    await flow.send("out", { payload: "off" });
  });
});
