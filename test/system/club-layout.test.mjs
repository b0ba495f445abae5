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

  it("runs the example over MQTT 5, publishing its simulated train and obeying a turnout command", async () => {
    const port = await freePort();
    await startBroker(port);
    const red = await startNodeRed(
      example("Club layout over MQTT", {
        "mqtt-broker": { port, autoConnect: true, protocolVersion: "5" },
        "mqtt in": { rap: true },
      }),
    );
    const heard = () => red.sent("club-hear").map(({ topic, payload }) => `${topic} ${payload.time ?? payload}`);
    await red.until(() => heard().includes("track/sensor/2 ACTIVE") && heard().includes("track/clock 06:00"));
    await red.until(() => heard().filter((line) => line.includes("$signalbox")).length >= 2);
    red.send("club-tell", { topic: "track/turnout/1", payload: "THROWN", retain: true });
    await red.until(() => red.status("club-out")?.text === "East switch thrown");
    assert.deepEqual(red.payloads("club-bridge", 1), ["thrown"]);
  });
});
