// From a sensor's bytes leaving the benchmark to the turnout's bytes arriving back.
import { setTimeout } from "node:timers/promises";
import { alternate, awaitOneClient, median, percentile, startBaseline, startQuiet, within } from "./rig.mjs";
import { sensorReport, tcpConnection } from "#support/traffic";

const SENSOR = 19;
const INPUT_NODES = 5000;
const THINGS = 5000;
/** A real bus needs about this long for the report, the command and the gaps between them. */
export const WIRE_PACE_MS = 8;
/** Two processes that run the same flow can differ by a tenth, so each contender is started several times. */
const STARTS = 3;
const PACES = [
  { pace: "back to back", gapMs: 0, count: 500, rounds: 14, warmUps: 20, medianAtMost: 0.7 },
  { pace: "at the wire's pace", gapMs: WIRE_PACE_MS, count: 50, rounds: 10, warmUps: 1, medianAtMost: 0.8 },
];

export function signalbox(port, inputs) {
  const input = (id, kind, address, next) => ({
    id,
    type: "loconet-in",
    connection: "bus",
    kind,
    address,
    wires: [[next]],
  });
  const addresses = Array.from({ length: 4096 }, (_, index) => index + 1).filter((address) => address !== SENSOR);
  const others = Array.from({ length: inputs - 1 }, (_, index) =>
    input(`in${index}`, "sensor", addresses[index % addresses.length], "out"),
  );
  const out = { id: "out", type: "loconet-out", connection: "bus", kind: "turnout", address: 5, wires: [] };
  return [tcpConnection(port), input("in", "sensor", SENSOR, "out"), out, ...others];
}

/** The same flow through the layout, with further sensors and turnouts that stay quiet. */
export function throughLayout(port, count) {
  const thing = (kind, id, address) => ({ id, kind, name: id, on: "loconet", address });
  const others = Array.from({ length: count - 2 }, (_, index) =>
    index < 4000 ? thing("sensor", `s${index}`, 20 + index) : thing("turnout", `t${index}`, 20 + index - 4000),
  );
  const things = [thing("sensor", "sensor", SENSOR), thing("turnout", "turnout", 5), ...others];
  return [
    tcpConnection(port),
    { id: "railroad", type: "layout", loconet: "bus", things },
    { id: "in", type: "layout-in", layout: "railroad", things: ["sensor"], wires: [["out"]] },
    { id: "out", type: "layout-out", layout: "railroad", things: ["turnout"], wires: [] },
  ];
}

function byHand(port) {
  const func = `
    const bytes = msg.payload;
    for (let at = 0; at < bytes.length; at += 4) {
      if (bytes[at] !== 0xb2 || bytes[at + 1] !== 0x09) continue;
      const position = bytes[at + 2] & 0x10 ? 0x10 : 0x30;
      msg.payload = Buffer.from([0xb0, 0x04, position, 0xff ^ 0xb0 ^ 0x04 ^ position]);
      return msg;
    }`;
  return [
    {
      id: "in",
      type: "tcp in",
      server: "client",
      host: "127.0.0.1",
      port,
      datamode: "stream",
      datatype: "buffer",
      wires: [["logic"]],
    },
    { id: "logic", type: "function", func, outputs: 1, wires: [["out"]] },
    { id: "out", type: "tcp out", beserver: "reply", wires: [] },
  ];
}

/** Plays the bus for one contender. It echoes every message, as LocoNet does. */
export async function rig(start) {
  const { port, client } = await awaitOneClient();
  const contender = await start(port);
  const socket = await client;
  let active = false;
  let arrived;
  socket.on("data", (bytes) => {
    const now = performance.now();
    socket.write(bytes);
    for (let at = 0; at < bytes.length; at += 4) {
      if (bytes[at] === 0xb0 && bytes[at + 2] === (active ? 0x10 : 0x30)) arrived(now);
    }
  });
  async function sample() {
    const answer = new Promise((resolve) => (arrived = resolve));
    const report = sensorReport(SENSOR, (active = !active));
    const start = performance.now();
    socket.write(report);
    return ((await answer) - start) * 1000;
  }
  await setTimeout(1000);
  return { contender, sample };
}

export async function block({ sample }, count, gapMs) {
  const samples = [];
  while (samples.length < count) {
    if (gapMs > 0) await setTimeout(gapMs);
    samples.push(await sample());
  }
  return samples;
}

/** Starts every contender afresh, and gives the samples by pace and then by contender. */
async function measureOnce() {
  const rigs = [
    await rig((port) => startQuiet(signalbox(port, 1))),
    await rig((port) => startQuiet(byHand(port))),
    await rig((port) => startQuiet(signalbox(port, INPUT_NODES))),
    await rig((port) => startBaseline("reflex", port)),
    await rig((port) => startQuiet(throughLayout(port, 2))),
    await rig((port) => startQuiet(throughLayout(port, THINGS))),
  ];
  const samples = [];
  for (const { pace, gapMs, count, rounds, warmUps } of PACES) {
    const turns = rigs.map((one) => () => block(one, count, gapMs));
    const blocks = await within(pace, alternate(rounds, turns, warmUps), 600_000);
    samples.push(blocks.map((contender) => contender.flat()));
  }
  await Promise.all(rigs.map(({ contender }) => contender.stop()));
  return samples;
}

export default async function latency() {
  const [starts] = await alternate(STARTS, [measureOnce], 0);
  const figures = [];
  for (const [index, { pace, medianAtMost }] of PACES.entries()) {
    const samplesOf = (_, who) => starts.flatMap((start) => start[index][who]);
    const [ours, baseline, crowded, floor, named, manyNamed] = starts[0][index].map(samplesOf);
    const figure = (name, rest) => figures.push({ figure: `Sensor to turnout ${pace}, ${name}`, unit: "µs", ...rest });
    figure("median", { ours: median(ours), baseline: median(baseline), atMost: medianAtMost });
    figure("99th percentile", { ours: percentile(ours, 0.99), baseline: percentile(baseline, 0.99), atMost: 1 });
    figure("median with 5,000 input nodes", { ours: median(crowded), baseline: median(ours), atMost: 1.2 });
    figure("median through the layout", { ours: median(named), baseline: median(ours), atMost: 1.15 });
    figure("median through a layout of 5,000 things", { ours: median(manyNamed), baseline: median(ours), atMost: 1.2 });
    figure("median of a bare socket, for scale", { ours: median(floor), baseline: median(baseline) });
  }
  return figures;
}
