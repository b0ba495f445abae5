// From a detector's bytes to the bytes of the stop aspect that protects its block.
import { setTimeout } from "node:timers/promises";
import { Layout } from "#lib/layout/layout";
import { memoryLink } from "#lib/link/memory";
import { LocoNetBus } from "#lib/loconet/bus/bus";
import { loconetDriver } from "#lib/loconet/driver/driver";
import { decode, encode } from "#lib/loconet/messages/codec";
import { rawTransport } from "#lib/loconet/transports/raw";
import { Framer } from "#lib/loconet/transports/stream-framer";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { sensorReport, tcpConnection } from "#support/traffic";
import { signalbox, WIRE_PACE_MS } from "./latency.mjs";
import { alternate, awaitOneClient, median, startQuiet, within } from "./rig.mjs";

/** The block that the train enters. The sensor to turnout flow listens to the same address. */
const BLOCK = 19;
const LIGHTS = 200;
const STARTS = 3;
const PACKET_TAKEN = encode({ kind: "ack", requestOpcode: 0xed, code: 0x7f });

const isStop = ({ kind, address, aspect }) => kind === "signalAspect" && address === BLOCK && aspect === 0;
const isThrow = ({ kind, position, on }) => kind === "turnout" && position === "thrown" && on;

/** A line of blocks, each with a DCC signal before it. The train's block is the fifth. */
function line(count) {
  const addresses = Array.from({ length: count }, (_, index) => BLOCK - 4 + index);
  return addresses.flatMap((address, index) => [
    { id: `b${address}`, kind: "sensor", name: `Block ${address}`, on: "loconet", address },
    {
      ...{ id: `s${address}`, kind: "signal", name: `Signal ${address}`, on: "loconet", output: "dcc", address },
      aspects: { stop: 0, approach: 1, clear: 2 },
      paths: [{ blocks: [`b${address}`], next: index + 1 < count ? `s${address + 1}` : undefined }],
    },
  ]);
}

/** Plays the bus for one Node-RED: it echoes every message, and takes every DCC packet. */
async function rig(flowFor, isAnswer, things = []) {
  const { port, client } = await awaitOneClient();
  const contender = await startQuiet(flowFor(port));
  const socket = await client;
  let [arrived, heardAt] = [undefined, 0];
  const framer = new Framer((bytes) => {
    socket.write(bytes[0] === 0xed ? Buffer.concat([bytes, PACKET_TAKEN]) : bytes);
    if (isAnswer(decode(bytes))) arrived?.(heardAt);
  });
  socket.on("data", (bytes) => {
    heardAt = performance.now();
    framer.push(bytes);
  });
  for (const { kind, address } of things) if (kind === "sensor") socket.write(sensorReport(address, false));
  do await setTimeout(1000);
  while (performance.now() - heardAt < 900);

  async function sample() {
    socket.write(sensorReport(BLOCK, false));
    await setTimeout(WIRE_PACE_MS);
    const answer = new Promise((resolve) => (arrived = resolve));
    const report = sensorReport(BLOCK, true);
    const start = performance.now();
    socket.write(report);
    const end = await answer;
    await setTimeout(WIRE_PACE_MS);
    return (end - start) * 1000;
  }
  return { contender, sample };
}

function signalled(count) {
  const things = line(count);
  return rig(
    (port) => [tcpConnection(port), { id: "railroad", type: "layout", loconet: "bus", things }],
    isStop,
    things,
  );
}

async function repeat(count, sample) {
  const samples = [];
  while (samples.length < count) samples.push(await sample());
  return samples;
}

async function inNodeRed() {
  const rigs = [await rig((port) => signalbox(port, 1), isThrow), await signalled(10), await signalled(2000)];
  const turns = rigs.map((one) => () => repeat(50, one.sample));
  const samples = await within("signals", alternate(6, turns, 4));
  await Promise.all(rigs.map(({ contender }) => contender.stop()));
  return samples.map((blocks) => blocks.flat());
}

/** The library on a paced, simulated LocoNet. Gives the slowest stop with no lights waiting, and with all of them. */
async function behindLights() {
  const station = new CommandStation({ paced: true });
  const bus = new LocoNetBus(rawTransport(memoryLink((far) => station.attach(far))), { interrogate: false });
  const layout = new Layout();
  const lights = Array.from({ length: LIGHTS }, (_, index) => {
    return { id: `l${index}`, kind: "light", name: `Light ${index}`, on: "loconet", address: 101 + index };
  });
  bus.open();
  layout.configure({ things: [...line(10), ...lights], drivers: { loconet: loconetDriver(bus) } });
  const next = (isWanted) =>
    new Promise((resolve) => {
      const stop = station.traffic.on(({ message }) => isWanted(message) && (stop(), resolve(performance.now())));
    });
  await setTimeout(4000);

  async function sample(switched) {
    for (const { kind, address } of line(10)) if (kind === "sensor") station.setSensor(address, false);
    await setTimeout(500);
    const commands = switched.map(({ id }) => layout.set(id, "toggle"));
    await setTimeout(10 + 10 * Math.random());
    const times = Promise.all([next(({ active }) => active), next(isStop)]);
    station.setSensor(BLOCK, true);
    const [start, end] = await times;
    await Promise.all(commands);
    return end - start;
  }
  const slowest = async (switched) =>
    Math.max(
      ...(await within(
        "lights",
        repeat(10, () => sample(switched)),
      )),
    );
  const figures = { baseline: await slowest([]), ours: await slowest(lights) };
  await layout.close();
  await bus.close();
  station.close();
  return figures;
}

export default async function signals() {
  const [starts] = await alternate(STARTS, [inNodeRed], 0);
  const [turnout, few, many] = starts[0].map((_, who) => median(starts.flatMap((start) => start[who])));
  const figure = "Detector to stop aspect";
  return [
    { figure: `${figure}, median`, unit: "µs", ours: few, baseline: turnout, atMost: 1.5 },
    { figure: `${figure}, median on a line of 2,000 signals`, unit: "µs", ours: many, baseline: few, atMost: 1.2 },
    { figure: `${figure}, slowest with 200 lights waiting`, unit: "ms", ...(await behindLights()), under: 50 },
  ];
}
