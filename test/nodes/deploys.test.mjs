import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { cableTo } from "#support/cables";
import { tempFolder } from "#support/folders";
import { loadFlow, unloadFlow } from "#support/nodes";
import { dial, freePort } from "#support/peers";
import { eventFrame } from "#support/traffic";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

const KINDS = ["full", "flows", "nodes", "load"];
const loconet = (settings) => ({ id: "bus", type: "loconet-connection", interrogate: false, ...settings });
const lcc = (settings) => ({ id: "lcc", type: "openlcb-connection", nodeId: "02.01.0D.00.00.01", ...settings });
const on = (connection, id, type, settings) => ({ id, type, connection, ...settings });
const TURNOUT = on("bus", "points", "loconet-out", { kind: "turnout" });
const SPEEDS = on("bus", "speeds", "loconet-in", { kind: "speed" });

async function isFree(port) {
  const server = createServer().listen(port, "127.0.0.1");
  const free = await once(server, "listening").then(
    () => true,
    () => false,
  );
  await new Promise((resolve) => server.close(resolve));
  return free;
}

/** Moves virtual time on while real sockets do their work. */
const runUntil = (flow, check) => until(() => flow.timers.advance(20).then(check));
const hears = (flow, peer, pattern) => runUntil(flow, () => pattern.test(peer.received.toString("latin1")));

/** A node of some other package, which holds up a deploy until it is let go. */
function slowNode() {
  const slow = { flow: { id: "slow", type: "slow" }, letGo: undefined };
  slow.module = (RED) =>
    RED.nodes.registerType("slow", function (saved) {
      RED.nodes.createNode(this, saved);
      this.on("close", (done) => (slow.letGo = done));
    });
  return slow;
}

describe("a deploy", () => {
  for (const kind of KINDS) {
    it(`of the kind "${kind}" keeps JMRI on the share port, whatever else of the connection is edited`, async () => {
      const sharePort = await freePort();
      const flow = await loadFlow([loconet({ sharePort }), TURNOUT]);
      const jmri = await dial(sharePort);
      await hears(flow, jmri, /VERSION/);
      const names = [{ kind: "turnout", address: 5, name: "Yard" }];
      // The editor saves numbers as text, and fills in what the form hides.
      const edits = { sharePort: `${sharePort}`, name: "Layout", names, offPulse: false, host: "left-over" };
      await flow.deploy([loconet(edits), TURNOUT], kind);
      await flow.send("points", { topic: kind === "load" ? "turnout/5" : "Yard", payload: "thrown" });
      await hears(flow, jmri, /RECEIVE B0 04 10/);
      assert.deepEqual(flow.logs, []);
    });
  }

  it("takes up an edited off pulse without dropping the link", async () => {
    const watcher = on("bus", "wire", "loconet-in");
    const flow = await loadFlow([loconet(), TURNOUT, watcher]);
    await flow.deploy([loconet({ offPulse: false }), TURNOUT, watcher]);
    await flow.send("points", { topic: "turnout/5", payload: "thrown" });
    await flow.timers.advance(2000);
    const pulses = flow.sent("wire").filter(({ loconet }) => loconet.kind === "turnout");
    assert.deepEqual(
      pulses.map(({ loconet }) => loconet.on),
      [true],
    );
  });

  it("keeps the simulator's turnouts, and asks the sensors again", async () => {
    const sensors = on("bus", "sensors", "loconet-in", { kind: "sensor", changesOnly: true });
    const nodes = [loconet({ interrogate: true }), TURNOUT, sensors];
    const flow = await loadFlow(nodes);
    await flow.send("points", { topic: "turnout/77", payload: "thrown" });
    await flow.timers.advance(5000);
    const topics = () =>
      new Set(
        flow
          .sent("sensors")
          .splice(0)
          .map(({ topic }) => topic),
      );
    const before = topics();
    await flow.deploy([...nodes, on("bus", "77", "loconet-in", { kind: "turnout", address: 77, sendAtStart: true })]);
    await flow.timers.advance(5000);
    assert.deepEqual([flow.payloads("77"), topics()], [["thrown"], before]);
    assert.ok(before.size > 0);
  });

  it("keeps the clients of an LCC hub, and tells them a new name", async () => {
    const hub = lcc({ transport: "listen", port: await freePort() });
    const listener = on("lcc", "events", "openlcb-event-in");
    const flow = await loadFlow([hub, listener]);
    const jmri = await dial(hub.port);
    await hears(flow, jmri, /X19100/);
    jmri.take();
    await flow.deploy([hub, listener]);
    jmri.write(eventFrame(7));
    await runUntil(flow, () => flow.sent("events").length > 0);
    assert.doesNotMatch(jmri.take().toString(), /X19100|X10703/, "It neither initializes nor gives up its alias");
    await flow.deploy([{ ...hub, name: "Shed" }, listener]);
    await hears(flow, jmri, /X19100/);
  });

  it("keeps a gateway and the LocoNet that runs through it, until the LCC link changes", async () => {
    const port = await freePort();
    const far = loconet({ id: "far", transport: "openlcb", openlcb: "lcc" });
    const gateway = { id: "gateway", type: "openlcb-loconet-gateway", loconet: "bus", openlcb: "lcc" };
    const nodes = [loconet(), far, { ...gateway, nodeId: "02.01.0D.00.00.02" }, { ...TURNOUT, connection: "far" }];
    const flow = await loadFlow([lcc({ transport: "listen", port }), lcc({ id: "spare" }), ...nodes]);
    await runUntil(flow, () => flow.showsGreen("points"));
    await flow.deploy([lcc({ transport: "listen", port }), ...nodes]);
    assert.equal(flow.statuses("points").at(-1).fill, "green", "It is up at once");
    await flow.send("points", { topic: "turnout/5", payload: "thrown" });
    await flow.deploy([lcc(), ...nodes], "nodes");
    await flow.send("points", { topic: "turnout/5", payload: "closed" });
    assert.ok(await isFree(port));
  });

  for (const [fate, change] of Object.entries({
    removed: () => [],
    disabled: (node) => [{ ...node, d: true }],
    "on a disabled tab": (node) => [
      { id: "off", type: "tab", disabled: true },
      { ...node, z: "off" },
    ],
    "given another port": (node, sharePort) => [{ ...node, sharePort }],
  })) {
    it(`frees the port of a connection that is ${fate} while another node holds the deploy up`, async () => {
      const [slow, leaving, staying] = [slowNode(), await freePort(), await freePort()];
      const [gone, kept] = [loconet({ sharePort: leaving }), loconet({ id: "kept", sharePort: staying })];
      const flow = await loadFlow([gone, kept, slow.flow], { nodes: [slow.module] });
      const jmri = await dial(staying);
      const deploying = flow.startDeploy([...change(gone, await freePort()), kept]);
      await until(() => slow.letGo && isFree(leaving));
      await flow.timers.advance(10_000);
      jmri.write("SEND 83 7C\r\n");
      await hears(flow, jmri, /SENT OK/);
      slow.letGo();
      await deploying;
    });
  }

  it("hands a port from one connection to another when only environment variables have changed", async () => {
    const ports = [await freePort(), await freePort()];
    const nodes = [loconet({ sharePort: "${PORT_A}" }), loconet({ id: "other", sharePort: "${PORT_B}" })];
    try {
      [process.env.PORT_A, process.env.PORT_B] = ports;
      const flow = await loadFlow(nodes);
      const old = await dial(ports[0]);
      [process.env.PORT_B, process.env.PORT_A] = ports;
      await flow.deploy(nodes);
      await until(() => old.end.destroyed);
      for (const port of ports) await hears(flow, await dial(port), /VERSION/);
      assert.deepEqual(flow.logs, []);
    } finally {
      delete process.env.PORT_A;
      delete process.env.PORT_B;
    }
  });

  it("frees the ports when the new flows cannot start, and when Node-RED stops", async () => {
    const bus = loconet({ sharePort: await freePort() });
    const flow = await loadFlow([bus]);
    await dial(bus.sharePort);
    // This deploy never ends, since Node-RED waits for the missing type.
    void flow.startDeploy([bus, { id: "odd", type: "not-installed" }]);
    await until(() => isFree(bus.sharePort));
    await (await loadFlow([bus])).deploy([bus]);
    await dial(bus.sharePort);
    await unloadFlow();
    assert.ok(await isFree(bus.sharePort));
  });

  /** A station on a paced wire that takes ten commands a second, and the turnouts that it is told to move. */
  function slowStation() {
    const timers = new VirtualTimers();
    const station = new CommandStation({ timers, paced: true, commandsPerSecond: 10 });
    const moved = new Set();
    station.traffic.on(({ message }) => message.kind === "turnout" && message.on && moved.add(message.address));
    const cable = cableTo(station);
    return { timers, station, moved, cable, bus: loconet(cable.settings) };
  }

  it("sends no waiting command of a node that it closes, but those of a node that runs on", async () => {
    const { timers, station, moved, bus } = slowStation();
    const other = { ...TURNOUT, id: "other" };
    const flow = await loadFlow([bus, TURNOUT, other], { timers });
    await timers.advance(1000);
    const give = (id, address) => flow.give(id, { topic: `turnout/${address}`, payload: true });
    const [old, kept] = [[1, 2, 3, 4].map((address) => give("points", address)), give("other", 9)];
    await flow.startDeploy([bus, { ...TURNOUT, name: "Edited" }, other], "nodes");
    await timers.finish(kept);
    await timers.advance(5000);
    assert.deepEqual([[...moved], station.liveOutputs], [[1, 9], []]);
    for (const command of old.slice(1)) await assert.rejects(command, { code: "closed" });
    assert.equal(flow.logs.filter(({ text }) => /cut short/.test(text)).length, 1);
  });

  it("does not wait for a station that has gone quiet, and leaves the train to the new throttle", async () => {
    const { timers, station, bus } = slowStation();
    const nodes = [bus, on("bus", "cab", "loconet-throttle", { address: 44 })];
    const flow = await loadFlow(nodes, { timers });
    await flow.send("cab", { payload: 40 });
    const heard = [];
    station.traffic.on(({ message }) => heard.push(message));
    station.pause(2500);
    const deploying = flow.startDeploy(nodes);
    await timers.advance(1500);
    // Time stands still here, so this ends only if 1.5 seconds were enough.
    await deploying;
    await timers.advance(20_000);
    assert.equal(heard.find(({ kind }) => kind === "speed").speed, 0);
    assert.deepEqual(
      heard.filter(({ kind }) => kind === "slotStatus"),
      [],
      "The old throttle releases nothing",
    );
    assert.equal(flow.status("cab").text, "44 forward 0%");
  });

  it("gives every train back to its throttle, wherever the time runs out in releasing them", async () => {
    const addresses = [41, 42, 43, 44, 45, 46];
    const cabs = addresses.map((address) => on("bus", `cab${address}`, "loconet-throttle", { address }));
    for (const echoDelayMs of [60, 80, 100, 140]) {
      const { timers, station, bus } = slowStation();
      const flow = await loadFlow([bus, ...cabs], { timers });
      await timers.advance(2000);
      station.timing.echoDelayMs = echoDelayMs;
      const deploying = flow.startDeploy([bus, ...cabs]);
      await timers.advance(1500);
      await deploying;
      await timers.advance(10_000);
      assert.deepEqual(
        cabs.map(({ id }) => flow.status(id).text),
        addresses.map((address) => `${address} forward 0%`),
      );
    }
  });

  it("lets go of a removed link within 2 seconds, though its station has gone quiet, and still sends the stop", async () => {
    const { timers, station, bus, cable } = slowStation();
    const flow = await loadFlow([bus, on("bus", "cab", "loconet-throttle", { address: 44 })], { timers });
    await flow.send("cab", { payload: 40 });
    const speeds = [];
    station.traffic.on(({ message }) => message.kind === "speed" && speeds.push(message.speed));
    station.faults.loseEchoes = Infinity;
    const deploying = flow.startDeploy([]);
    await timers.advance(2000);
    assert.deepEqual([cable.isJoined, speeds[0]], [false, 0]);
    await deploying;
  });

  it("plays a recording again", async () => {
    const recording = join(tempFolder(), "short.txt");
    writeFileSync(recording, "signalbox-capture 1 loconet\n0.000 in  B2 09 50 14\n");
    const nodes = [loconet({ transport: "replay", recording }), on("bus", "in", "loconet-in", { kind: "sensor" })];
    const flow = await loadFlow(nodes);
    await runUntil(flow, () => flow.sent("in").length === 1);
    await flow.deploy(nodes);
    await runUntil(flow, () => flow.sent("in").length === 2);
  });
});

describe("a node whose service restarts without it", () => {
  const inSubflow = (env, ...nodes) => [
    { id: "sub", type: "subflow", name: "Sub", in: [], out: [], env: [] },
    ...nodes.map((node) => ({ z: "sub", wires: [], ...node })),
    {
      id: "one",
      type: "subflow:sub",
      wires: [],
      env: Object.entries(env).map(([name, value]) => ({ name, value, type: "str" })),
    },
  ];
  const cab = inSubflow({ BUS: "bus" }, on("${BUS}", "cab", "loconet-throttle", { address: 3 }));

  it("stops its train, and drives on through the new connection", async () => {
    const flow = await loadFlow([loconet(), SPEEDS, ...cab]);
    await flow.send("one-cab", { payload: 40 });
    await flow.deploy([loconet({ name: "Edited" }), ...cab, SPEEDS], "nodes");
    assert.equal((await flow.shown("one-cab")).text, "3 forward 0%");
    await flow.send("one-cab", { payload: 20 });
    await flow.send("one-cab", { payload: 0 });
    assert.deepEqual(flow.payloads("speeds").slice(-2), [20, 0]);
  });

  it("shows that its connection is gone, and takes it up when it is back", async () => {
    const flow = await loadFlow([loconet(), ...cab]);
    await flow.deploy([loconet({ d: true }), ...cab], "nodes");
    await assert.rejects(flow.send("one-cab", { payload: 20 }), /missing or disabled/);
    await flow.deploy([loconet(), ...cab], "nodes");
    await flow.send("one-cab", { payload: 20 });
    assert.equal((await flow.shown("one-cab")).fill, "green");
  });

  it("follows a clock source that restarts because its own connection has", async () => {
    const source = { id: "source", type: "fast-clock-source", loconet: "${CLOCK_BUS}", resume: false, running: false };
    const nodes = [source, ...inSubflow({ CLOCK: "source" }, { id: "clock", type: "fast-clock", clock: "${CLOCK}" })];
    const times = on("bus", "times", "loconet-in", { kind: "clock" });
    try {
      process.env.CLOCK_BUS = "bus";
      const flow = await loadFlow([loconet(), times, ...nodes]);
      await flow.deploy([loconet({ name: "Edited" }), times, ...nodes], "nodes");
      await flow.send("one-clock", { topic: "set", payload: "18:30" });
      await flow.timers.advance(2000);
      assert.deepEqual([flow.payloads("times").at(-1), flow.logs], ["18:30", []]);
    } finally {
      delete process.env.CLOCK_BUS;
    }
  });
});

describe("Node-RED's readOnly setting", () => {
  it("leaves the user folder empty, and the clock still carries on through a deploy", async () => {
    const nodes = [
      lcc({ nodeId: "" }),
      { id: "source", type: "fast-clock-source", running: false },
      { id: "clock", type: "fast-clock", clock: "source" },
    ];
    const flow = await loadFlow(nodes, { settings: { readOnly: true } });
    await flow.send("clock", { topic: "set", payload: "18:30" });
    await flow.deploy(nodes);
    assert.equal((await flow.shown("clock")).text.includes("18:30"), true);
    await unloadFlow();
    assert.deepEqual([readdirSync(flow.userDir), flow.logs], [[], []]);
  });
});
