// A club's layout, and one ten times its size: simulated, with its trains shuttling and five panels open.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { encode } from "#lib/loconet/messages/codec";
import { hex } from "#support/bytes";
import { example } from "#support/node-red";
import { freePort } from "#support/peers";
import { sensorReport } from "#support/traffic";
import { stations } from "./panel.mjs";
import { median, startQuiet, within } from "./rig.mjs";

/** Each station brings 6 signals, 6 sensors and 2 turnouts. */
const CLUB = { stations: 34, sensor: 2000, turnout: 500, locomotive: 20 };
const PANELS = 5;
const CONNECTIONS = ["loconet", "loconet2", "loconet3", "loconet4"];
const ADDRESSES = { sensor: 4096, turnout: 1000, signal: 2048, locomotive: 100 };
const SETTLING_MS = 6000;
const STOPS = 40;
const SIGNAL = { output: "dcc", aspects: { stop: 0, approach: 1, clear: 2 } };
/** The detector that the benchmark trips, and its signal. They come first, so each has address 1 on the first LocoNet. */
const TIMED = [
  { id: "timed", kind: "sensor", name: "Timed block" },
  { id: "timedSignal", kind: "signal", name: "Timed signal", paths: [{ blocks: ["timed"] }] },
];

/** Things fill one LocoNet after another, and those that find no address are virtual. */
function railroad(scale) {
  const drawn = stations(CLUB.stations * scale);
  const things = structuredClone([...TIMED, ...drawn.things]);
  for (const kind of ["sensor", "turnout", "locomotive"]) {
    for (let count = things.filter((thing) => thing.kind === kind).length; count < CLUB[kind] * scale; count++)
      things.push({ id: `${kind}${count}`, kind, name: `Spare ${kind} ${count}` });
  }
  for (const [kind, room] of Object.entries(ADDRESSES)) {
    for (const [index, thing] of things.filter((one) => one.kind === kind).entries()) {
      const on = CONNECTIONS[Math.floor(index / room)];
      if (on) Object.assign(thing, { on, address: 1 + (index % room) }, kind === "signal" && SIGNAL);
    }
  }
  return { things, plans: drawn.plans };
}

/** Each train has a station to itself. It drives to the far end, and each arrival sends it back. */
function shuttle({ id: locomotive }, station) {
  return ["east", "west"].flatMap((end, index, ends) => [
    {
      ...{ id: `${end}-${locomotive}`, type: "layout-train", layout: "panel-layout", locomotive, action: "goto" },
      ...{ block: `${end}${station}`, percent: 50, acceleration: 5, braking: 2, resume: true, wires: [] },
    },
    {
      ...{ id: `at-${end}-${locomotive}`, type: "complete", scope: [`${end}-${locomotive}`] },
      wires: [[`${ends[1 - index]}-${locomotive}`, "arrivals"]],
    },
  ]);
}

function flowFor({ things, plans }, sharePort) {
  const used = CONNECTIONS.filter((on) => things.some((thing) => thing.on === on));
  const locomotives = things.filter(({ kind }) => kind === "locomotive");
  const layout = {
    things,
    plans,
    simulate: true,
    simulatedTrains: locomotives.map(({ id }, station) => ({ locomotive: id, block: `west${station}` })),
    ...Object.fromEntries(used.map((on) => [on, `bus-${on}`])),
  };
  const connection = (on, index) => ({
    ...{ id: `bus-${on}`, type: "loconet-connection", transport: "simulator" },
    ...(index === 0 && { sharePort }),
  });
  return [
    ...example("Dashboard - control panel", { layout }).filter(({ type }) => type !== "loconet-connection"),
    ...used.map(connection),
    ...locomotives.flatMap(shuttle),
    { id: "arrivals", type: "counter", wires: [] },
  ];
}

/**
 * Trips the timed detector through the connection's LbServer, and gives the times from its report on the bus to its
 * signal's stop. Before that, the report waits behind the layout's own commands, which a real detector's does not.
 */
async function timeStops(port) {
  const socket = connect({ host: "127.0.0.1", port, noDelay: true });
  const lines = createInterface(socket);
  const heard = (bytes) =>
    new Promise((resolve) =>
      lines.on("line", function listener(line) {
        if (line !== `RECEIVE ${hex(bytes)}`) return;
        lines.off("line", listener);
        resolve(performance.now());
      }),
    );
  async function report(active, aspect) {
    const detector = sensorReport(1, active);
    const both = [detector, encode({ kind: "signalAspect", address: 1, aspect })].map(heard);
    socket.write(`SEND ${hex(detector)}\r\n`);
    const [start, end] = await within("the timed signal", Promise.all(both));
    await setTimeout(600 * Math.random());
    return end - start;
  }
  const samples = [];
  while (samples.length < STOPS) {
    samples.push(await report(true, SIGNAL.aspects.stop));
    await report(false, SIGNAL.aspects.approach);
  }
  socket.destroy();
  return samples;
}

async function longestStallUntilArrivals(red, arrivals) {
  for (let longest = 0; ; await setTimeout(5000)) {
    const { longestStallMs, counts } = await red.measure();
    longest = Math.max(longest, longestStallMs);
    if (counts.arrivals >= arrivals) return longest;
  }
}

/** Three full deploys. `edit` changes the flow before each. */
async function deploys(red, flow, edit) {
  const times = [];
  while (times.length < 3) {
    edit?.();
    const start = performance.now();
    await red.deploy(flow);
    times.push(performance.now() - start);
    await setTimeout(SETTLING_MS);
  }
  return { ms: median(times), stall: (await red.measure()).longestStallMs };
}

async function measure(scale) {
  const { things, plans } = railroad(scale);
  const port = await freePort();
  const flow = flowFor({ things, plans }, port);
  const locomotives = things.filter(({ kind }) => kind === "locomotive");
  const execArgv = ["--expose-gc", `--max-old-space-size=${128 * scale}`];
  const red = await startQuiet(flow, { execArgv, settings: { apiMaxLength: "50mb" } });
  await setTimeout(SETTLING_MS);

  await red.measure();
  const panels = fork(new URL("open-pages.mjs", import.meta.url), [`${red.url}/dashboard/panel`, PANELS, ".plan"]);
  await within("the panels", once(panels, "message"), 600_000);
  for (const { id } of locomotives) {
    red.send(`east-${id}`, { payload: true });
    await setTimeout(2000 / locomotives.length);
  }
  const stops = await timeStops(port);
  const running = await within("the first journeys", longestStallUntilArrivals(red, locomotives.length));
  assert.doesNotMatch(red.log.slice(red.log.indexOf("Starting flows")), /\[(error|warn)\]/);

  const unchanged = await deploys(red, flow);
  const [timed] = things;
  const edited = await deploys(red, flow, () => (timed.offDelay = (timed.offDelay ?? 0) + 1));
  const { heapUsed } = await red.measure({ collect: true });
  panels.disconnect();
  await Promise.all([once(panels, "exit"), red.stop()]);
  return {
    start: red.startupMs,
    deploy: Math.max(unchanged.ms, edited.ms),
    heap: heapUsed / 2 ** 20,
    stop: median(stops),
    slowestStop: Math.max(...stops),
    running,
    deploying: unchanged.stall,
    editing: edited.stall,
  };
}

export default async function club() {
  const [one, ten] = [await measure(1), await measure(10)];
  return [
    ["start", "start", "ms"],
    ["deploy", "full deploy", "ms", 2000],
    ["heap", "heap in use", "MB", 128],
    ["stop", "detector to stop aspect, median", "ms"],
    ["slowestStop", "detector to stop aspect, slowest", "ms"],
    ["running", "longest stall while trains run", "ms", 100],
    ["deploying", "longest stall in a deploy", "ms", 100],
    ["editing", "longest stall in a deploy with one edit", "ms", 100],
  ].flatMap(([name, words, unit, under]) => [
    { figure: `Club layout, ${words}`, unit, ours: one[name], under },
    { figure: `Ten times the club, ${words}`, unit, ours: ten[name], baseline: one[name], atMost: 12 },
  ]);
}
