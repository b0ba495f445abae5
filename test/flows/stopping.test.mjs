import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { callEndpoint, startStation } from "#support/layout-editor";
import { startNodeRed } from "#support/node-red";
import { dial, freePort } from "#support/peers";
import { tcpConnection } from "#support/traffic";

const TRAINS = Array.from({ length: 20 }, (_, index) => 101 + index);
const BURST = "for (let n = 1; n <= 500; n++) node.send({ topic: `turnout/${n}`, payload: 'thrown' });";

/** A real Node-RED on a paced wire, with 20 trains running and nearly 500 turnout commands waiting. */
async function busyLayout(settings) {
  const { station, port, moves } = await startStation();
  const flow = [
    { ...tcpConnection(port), ...settings },
    ...TRAINS.map((address) => ({
      id: `cab${address}`,
      type: "loconet-throttle",
      connection: "bus",
      address,
      wires: [],
    })),
    { id: "burst", type: "function", func: BURST, outputs: 1, wires: [["out"]] },
    { id: "out", type: "loconet-out", connection: "bus", kind: "turnout", wires: [] },
  ];
  const speeds = new Map();
  station.traffic.on(({ message }) => message.kind === "speed" && speeds.set(message.slot, message.speed));
  const running = () => [...speeds.values()].filter((speed) => speed > 1).length;
  const red = await startNodeRed(flow);
  for (const address of TRAINS) red.send(`cab${address}`, { payload: 40 });
  await red.until(() => running() === TRAINS.length);
  // At this pace the commands would take half a minute, which is longer than Node-RED waits for a node to close.
  Object.assign(station.timing, { paced: true, echoDelayMs: 60 });
  red.send("burst");
  await red.until(() => moves.length >= 2);
  return { red, flow, station, moves, running };
}

describe("with 20 trains running and 500 turnout commands waiting on a paced wire", function () {
  this.timeout(120_000);

  it("a deploy stops every train, sends none of the old commands after it, and keeps JMRI connected", async () => {
    const sharePort = await freePort();
    const { red, flow, station, moves, running } = await busyLayout({ sharePort });
    const jmri = await dial(sharePort);
    await red.deploy(flow);
    // This follows whatever was already on the wire, and would have to wait behind any old command.
    red.send("out", { topic: "turnout/1000", payload: "thrown" });
    const before = moves.length;
    await red.until(() => station.turnout(1000) === "thrown" && station.liveOutputs.length === 0);
    assert.deepEqual([running(), [...new Set(moves.slice(before))]], [0, ["1000 thrown"]]);
    await red.until(() => jmri.received.includes("RECEIVE B0 67 17"));
    red.send(`cab${TRAINS[0]}`, { payload: 30 });
    await red.until(() => running() === 1);
  });

  it("SIGTERM stops every train, and leaves no coil on", async () => {
    const { red, station, moves, running } = await busyLayout();
    await red.stop("SIGTERM");
    assert.deepEqual([running(), station.liveOutputs], [0, []]);
    assert.ok(new Set(moves).size < 100, `${moves.length} turnout commands were sent`);
    assert.doesNotMatch(red.log, /Error stopping/);
  });
});

describe("under Node-RED's readOnly setting", () => {
  it("the simulators, the clock and the sidebar write nothing into the user folder", async () => {
    const flow = [
      { id: "lcc", type: "openlcb-connection" },
      { id: "source", type: "fast-clock-source" },
      { id: "coco", type: "drivewire-server", wires: [["sink"]] },
      { id: "swtpc", type: "corsham-drive", wires: [["sink"]] },
      { id: "sink", type: "counter", wires: [] },
    ];
    const red = await startNodeRed(flow, { settings: { readOnly: true } });
    await red.until(() => red.sent("coco").length > 0 && red.sent("swtpc").length > 0);
    for (const [path, body] of [
      ["layout/record", { connection: "lcc", on: true }],
      ["layout/recording?file=a.txt", Buffer.from("signalbox-capture 1 loconet\n")],
    ]) {
      assert.match((await callEndpoint(red, path, body)).body.message, /readOnly setting/);
    }
    await red.stop();
    assert.ok(!readdirSync(red.userDir).includes("signalbox"));
  });
});
