// A club's layout, and one ten times its size: simulated, with its trains changing speed and five panels open.
import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { closeBrowsers, openPage } from "#support/browser";
import { example } from "#support/node-red";
import { stations } from "./panel.mjs";
import { median, startQuiet } from "./rig.mjs";

/** Each station brings 6 signals, 6 sensors and 2 turnouts. */
const CLUB = { stations: 34, sensor: 2000, turnout: 500, locomotive: 20 };
const PANELS = 5;
const CONNECTIONS = ["loconet", "loconet2", "loconet3", "loconet4"];
const ADDRESSES = { sensor: 4096, turnout: 1000, signal: 2048, locomotive: 100 };
const SETTLING_MS = 6000;
const SIGNAL = { output: "dcc", aspects: { stop: 0, approach: 1, clear: 2 } };

/** Things fill one LocoNet after another, and those that find no address are virtual. */
function railroad(scale) {
  const { things, plans } = stations(CLUB.stations * scale);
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
  return { things, plans };
}

function flowFor({ things, plans }) {
  const used = CONNECTIONS.filter((on) => things.some((thing) => thing.on === on));
  const simulatedTrains = things
    .filter(({ kind }) => kind === "locomotive")
    .map((_, index) => ({ block: `west${index}` }));
  const layout = {
    things,
    plans,
    simulate: true,
    simulatedTrains,
    ...Object.fromEntries(used.map((on) => [on, `bus-${on}`])),
  };
  const node = (id, type, more) => ({ id, type, z: "panel-tab", layout: "panel-layout", wires: [], ...more });
  return [
    ...example("Dashboard - control panel", { layout }).filter(({ type }) => type !== "loconet-connection"),
    ...used.map((on) => ({ id: `bus-${on}`, type: "loconet-connection", transport: "simulator" })),
    node("routes", "layout-out", { wait: 60 }),
    node("trains", "layout-train", { acceleration: 5, braking: 5 }),
  ];
}

async function measure(scale) {
  const { things, plans } = railroad(scale);
  const flow = flowFor({ things, plans });
  const locomotives = things.filter(({ kind }) => kind === "locomotive");
  const execArgv = ["--expose-gc", `--max-old-space-size=${128 * scale}`];
  const red = await startQuiet(flow, { execArgv, settings: { apiMaxLength: "50mb" } });
  const pages = [];
  while (pages.length < PANELS) pages.push(await openPage(`${red.url}/dashboard/panel`));
  for (const page of pages) await page.waitForSelector(".plan");
  await setTimeout(SETTLING_MS);

  await red.measure();
  for (const [index, { name }] of locomotives.entries()) {
    red.send("routes", { topic: `West home ${index} to Loop east ${index}`, payload: true });
    red.send("trains", { locomotive: name, payload: "100%" });
    await setTimeout(2000 / locomotives.length);
  }
  await setTimeout(10_000);
  const { longestStallMs: running } = await red.measure();
  assert.doesNotMatch(red.log.slice(red.log.indexOf("Starting flows")), /\[(error|warn)\]/);

  const deploys = [];
  while (deploys.length < 3) {
    const start = performance.now();
    await red.deploy(flow);
    deploys.push(performance.now() - start);
    await setTimeout(SETTLING_MS);
  }
  const { longestStallMs: deploying } = await red.measure();
  const { heapUsed } = await red.measure({ collect: true });
  await closeBrowsers();
  await red.stop();
  return { start: red.startupMs, deploy: median(deploys), heap: heapUsed / 2 ** 20, running, deploying };
}

export default async function club() {
  const [one, ten] = [await measure(1), await measure(10)];
  return [
    ["start", "start", "ms"],
    ["deploy", "full deploy", "ms", 2000],
    ["heap", "heap in use", "MB", 128],
    ["running", "longest stall while trains run", "ms", 100],
    ["deploying", "longest stall in a deploy", "ms", 100],
  ].flatMap(([name, words, unit, under]) => [
    { figure: `Club layout, ${words}`, unit, ours: one[name], under },
    { figure: `Ten times the club, ${words}`, unit, ours: ten[name], baseline: one[name], atMost: 12 },
  ]);
}
