import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "#support/folders";
import { startStation } from "#support/layout-editor";
import { example, startNodeRed } from "#support/node-red";
import { dial, freePort } from "#support/peers";

const cleanups = [];

/** A Mosquitto on loopback that keeps nothing over a restart. */
async function startBroker(port) {
  const settings = join(tempFolder(), "mosquitto.conf");
  writeFileSync(settings, `listener ${port} 127.0.0.1\nallow_anonymous true\npersistence false\n`);
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/usr/local/sbin` };
  const broker = spawn("mosquitto", ["-c", settings], { stdio: "ignore", env });
  await once(broker, "spawn");
  const exited = once(broker, "exit");
  const stop = () => broker.kill() && exited;
  cleanups.push(stop);
  (await dial(port)).close();
  return { stop };
}

function computer(brokerPort, nodes, { toLayout, clockRole }) {
  return [
    { id: "broker", type: "mqtt-broker", broker: "127.0.0.1", port: brokerPort, protocolVersion: 4, keepalive: 60 },
    {
      id: "hear",
      type: "mqtt in",
      broker: "broker",
      topic: "track/#",
      qos: "2",
      datatype: "auto-detect",
      wires: [["bridge"]],
    },
    { id: "tell", type: "mqtt out", broker: "broker", topic: "", wires: [] },
    { id: "bridge", type: "layout-mqtt", clockRole, wires: [["tell"], [toLayout], ["clock"]] },
    { id: "time", type: "fast-clock-source", time: clockRole === "lead" ? "18:30" : "06:00", running: false },
    { id: "clock", type: "fast-clock", clock: "time", wires: [["bridge"]] },
    ...nodes,
  ];
}

const onBus = (brokerPort, port) =>
  computer(
    brokerPort,
    [
      { id: "bus", type: "loconet-connection", transport: "tcp", port },
      { id: "in", type: "loconet-in", connection: "bus", wires: [["bridge"]] },
      { id: "out", type: "loconet-out", connection: "bus", wires: [] },
    ],
    { toLayout: "out", clockRole: "follow" },
  );

const dispatcher = (brokerPort) =>
  computer(
    brokerPort,
    [
      {
        id: "pick",
        type: "switch",
        property: "topic",
        rules: [{ t: "eq", v: "sensor/19", vt: "str" }],
        wires: [["aim"]],
      },
      {
        id: "aim",
        type: "change",
        rules: [{ t: "set", p: "topic", to: "turnout/5", tot: "str" }],
        wires: [["bridge"]],
      },
    ],
    { toLayout: "pick", clockRole: "lead" },
  );

describe("a club layout of three computers and a Mosquitto", () => {
  afterEach(() => Promise.all(cleanups.splice(0).map((cleanup) => cleanup())));

  it("passes a sensor on one bus to a turnout on another, and agrees again after the broker restarts", async () => {
    const port = await freePort();
    const broker = await startBroker(port);
    const [east, west] = [await startStation(), await startStation()];
    // A first report that comes while the bus still asks its sensors would be found, and would move nothing.
    east.station.setSensor(19, false);
    const reds = [];
    for (const flow of [onBus(port, east.port), dispatcher(port), onBus(port, west.port)]) {
      reds.push(await startNodeRed(flow));
    }
    const [, middle, last] = reds;
    const untilAll = (holds) => middle.until(() => reds.every(holds), 60_000);
    const isGreen = (red) => red.showsGreen("bridge");
    await untilAll(isGreen);
    await last.until(() => last.payloads("clock").at(-1) === "18:30");

    east.station.setSensor(19, true);
    await last.until(() => west.moves.at(-1) === "5 thrown");

    await broker.stop();
    await untilAll((red) => red.showsLinkDown("bridge"));
    east.station.setSensor(19, false);
    east.station.transmit({ kind: "turnout", address: 7, position: "thrown" });
    middle.send("clock", { topic: "set", payload: "21:15" });
    await startBroker(port);
    await untilAll(isGreen);
    await last.until(() => west.moves.at(-1) === "5 closed" && last.payloads("clock").at(-1) === "21:15");
    // Turnout 7 was thrown during the outage. The broker learns how it stands, and the far bus does not move it.
    await last.until(() => last.sent("hear").some(({ topic }) => topic === "track/turnout/7"));

    // The broker now holds turnout 5, which must not move when its computer starts again.
    const statuses = last.statuses("bridge").length;
    await last.deploy(onBus(port, west.port));
    await last.until(() =>
      last
        .statuses("bridge")
        .slice(statuses)
        .some(({ fill }) => fill === "green"),
    );
    east.station.setSensor(19, true);
    await last.until(() => west.moves.at(-1) === "5 thrown");
    // The commands are counted before the bus, which sends one again if a busy machine delays its echo.
    const commands = last.sent("bridge", 1).filter(({ topic }) => topic.startsWith("turnout"));
    assert.deepEqual(
      commands.map(({ topic, payload }) => `${topic} ${payload}`),
      ["turnout/5 thrown", "turnout/5 closed", "turnout/5 thrown"],
    );
    for (const red of reds) assert.equal(red.log.match(/broker is not heard/g).length, 1, red.log);
  });

  it("runs the example over MQTT 5, publishing its simulated train and following a far switch", async () => {
    const port = await freePort();
    await startBroker(port);
    const red = await startNodeRed(
      example("Club layout over MQTT", {
        "mqtt-broker": { port, autoConnect: true, protocolVersion: "5" },
        "mqtt in": { rap: true },
      }),
    );
    const heard = () => red.sent("club-hear").map(({ topic, payload }) => `${topic} ${payload.time ?? payload}`);
    await red.until(
      () => heard().includes("track/sensor/Back straight ACTIVE") && heard().includes("track/clock 06:00"),
    );
    for (const [payload, word] of Object.entries({ INACTIVE: "OFF", ACTIVE: "ON" })) {
      red.send("club-tell", { topic: "track/sensor/Lamp switch", payload, retain: true });
      await red.until(() =>
        heard()
          .findLast((line) => line.startsWith("track/light/"))
          ?.endsWith(word),
      );
    }
    assert.doesNotMatch(red.log, /\[(warn|error)\] \[layout/);
  });

  it("shares one computer's layout with another through a deploy, an outage and a restart, with no move and its masts left at stop", async () => {
    const port = await freePort();
    const broker = await startBroker(port);
    const bus = await startStation();
    const withLayout = (layout, nodes) =>
      [
        ...computer(port, nodes, { toLayout: "clock", clockRole: "lead" }).filter(
          ({ type }) => !type.startsWith("fast"),
        ),
        // This overlaps the first subscription, so every message arrives more than once.
        { id: "again", type: "mqtt in", broker: "broker", topic: "#", qos: "0", datatype: "utf8", wires: [["bridge"]] },
        { id: "town", type: "layout", ...layout },
      ].map((node) =>
        node.id === "bridge" ? { ...node, layout: "town", useNames: true, wires: [["tell"], [], []] } : node,
      );
    const things = [
      { id: "s", kind: "sensor", name: "Platform #1\uFFFF", on: "loconet", address: 19 },
      { id: "t", kind: "turnout", name: "Crossover", on: "loconet", address: 5, guard: ["s"] },
      { id: "own", kind: "signal", name: "Home", paths: [{ blocks: ["s"] }] },
      {
        id: "mast",
        kind: "signal",
        name: "Mast",
        on: "mqtt",
        output: "mqtt",
        address: "7",
        paths: [{ blocks: ["s"] }],
      },
    ];
    const eastFlow = withLayout({ loconet: "bus", things }, [
      { id: "bus", type: "loconet-connection", transport: "tcp", port: bus.port },
    ]);
    const far = [
      { id: "s", kind: "sensor", name: "Platform", on: "mqtt", address: "Platform _1_" },
      { id: "t", kind: "turnout", name: "Crossover", on: "mqtt", address: "Crossover" },
    ];
    const westFlow = withLayout({ things: far }, [
      ...["s", "t"].map((id) => ({
        id,
        type: "layout-in",
        layout: "town",
        things: [id],
        send: "state",
        wires: [["end"]],
      })),
      { id: "out", type: "layout-out", layout: "town", things: ["t"], wires: [] },
      { id: "catch", type: "catch", scope: ["out"], wires: [["end"]] },
      { id: "end", type: "debug", active: false, wires: [] },
    ]);
    const [east, west] = [await startNodeRed(eastFlow), await startNodeRed(westFlow)];
    const shows = (id, value) => west.until(() => west.payloads(id).at(-1) === value, 60_000);
    const refusals = () => west.sent("catch").map(({ error }) => error.message);

    await east.until(() => east.showsGreen("bridge"), 60_000);
    bus.station.setSensor(19, false);
    await shows("s", false);
    west.send("out", { payload: "thrown" });
    await shows("t", "thrown");

    await Promise.all([east.deploy(eastFlow), west.deploy(westFlow)]);
    bus.station.setSensor(19, true);
    await shows("s", true);
    west.send("out", { payload: "closed" });
    await west.until(() => refusals().length === 1);
    assert.match(refusals()[0], /Crossover was not closed.* is occupied/);

    await broker.stop();
    await shows("s", null);
    bus.station.setSensor(19, false);
    west.send("out", { payload: "closed" });
    await west.until(() => refusals().length === 2);
    await startBroker(port);
    await Promise.all([shows("s", false), shows("t", "thrown")]);

    const last = (path) => west.sent("hear").findLast(({ topic }) => topic === `track/${path}`)?.payload;
    const mastsShow = (aspect) =>
      west.until(() => ["Home", "7"].every((id) => last(`signalmast/${id}`) === `${aspect}; Lit; Unheld`), 60_000);
    await mastsShow("Approach");
    await east.stop();
    await mastsShow("Stop");

    // The broker holds a command for the turnout when its computer starts again.
    west.send("tell", { topic: "track/turnout/Crossover", payload: "CLOSED", retain: true });
    const held = () => last("turnout/Crossover");
    await west.until(() => held() === "CLOSED");
    await startNodeRed(eastFlow, { userDir: east.userDir });
    await west.until(() => held() === "THROWN", 60_000);
    assert.deepEqual([...new Set(bus.moves)], ["5 thrown"]);
  });
});
