// A club's evening with Node-RED held to a fifth of one core, which is about a Raspberry Pi's speed. Needs Linux.
// The command station and the trains run in this process at full speed, on a paced LocoNet.
import assert from "node:assert/strict";
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { systemTimers } from "#lib/core/timers";
import { SERVERS } from "#support/loconet-peers";
import { example } from "#support/node-red";
import { modelDay } from "#support/railroad/model-day";
import { World } from "#support/railroad/world";
import { median, percentile, startQuiet, within } from "./rig.mjs";

const CLUB = { sensor: 2000, turnout: 500 };
const TRAINS = 20;
const PANELS = 5;
const SHARE = 0.2;
/** Detectors with a signal each, which are tripped in turn. */
const TIMED = Array.from({ length: 30 }, (_, index) => [`Timed block ${index}`, `Timed signal ${index}`]);
const STOPS = 400;
const SIGNAL = { output: "dcc", aspects: { stop: 0, approach: 1, clear: 2 } };

function railroad() {
  const { layout, trains } = modelDay(TRAINS, 72);
  const things = [
    ...layout.things,
    ...TIMED.flatMap(([block, signal]) => [
      { id: block, kind: "sensor", name: block },
      { id: signal, kind: "signal", name: signal, paths: [{ blocks: [block] }], ...SIGNAL },
    ]),
  ];
  const ofKind = (wanted) => things.filter(({ kind }) => kind === wanted);
  for (const [kind, count] of Object.entries(CLUB))
    for (let index = ofKind(kind).length; index < count; index++)
      things.push({ id: `${kind}${index}`, kind, name: `Spare ${kind} ${index}` });
  for (const kind of ["sensor", "turnout", "signal", "locomotive"])
    for (const [index, thing] of ofKind(kind).entries()) Object.assign(thing, { on: "loconet", address: index + 1 });
  return { things, plans: layout.plans, trains };
}

/** Each train goes round the ring, and waits half a minute at every second station. */
function flowFor({ things, plans, trains }, port) {
  const changes = {
    layout: { things, plans, simulate: false, simulatedTrains: [], loconet: "bus" },
    "ui-track-panel": { plan: plans[0].id },
  };
  const ofLayout = (id, type, locomotive) => ({ id, type, layout: "panel-layout", locomotive, wires: [] });
  return [
    ...example("Dashboard - control panel", changes).filter(({ type }) => type !== "loconet-connection"),
    { id: "bus", type: "loconet-connection", transport: "tcp", host: "127.0.0.1", port },
    ...trains.flatMap(({ locomotive, timetable }) => [
      ofLayout(`place ${locomotive}`, "layout-train", locomotive),
      {
        ...ofLayout(`run ${locomotive}`, "layout-timetable", locomotive),
        stops: timetable.stops.map(({ to }) => ({ to, wait: 30 })),
        repeat: true,
      },
    ]),
    { id: "arrived", type: "layout-event", layout: "panel-layout", events: ["arrived"], wires: [["arrivals"]] },
    { id: "arrivals", type: "counter", wires: [] },
  ];
}

/** Keeps a process on one core, and lets it run for 2 ms in every 10. Gives the function that frees it. */
function slowDown(pid) {
  execFileSync("taskset", ["--all-tasks", "--pid", "--cpu-list", "0", String(pid)]);
  const brake = fork(new URL("brake.mjs", import.meta.url), [pid, SHARE].map(String));
  return async () => {
    brake.kill();
    await once(brake, "exit");
    process.kill(pid, "SIGCONT");
  };
}

function usage(pid) {
  const ticks = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  const [, written] = /^write_bytes: (\d+)/m.exec(readFileSync(`/proc/${pid}/io`, "utf8"));
  return { at: performance.now(), busyMs: 10 * (Number(ticks[0]) + Number(ticks[1])), written: Number(written) };
}

/** Gives the times from a detector's report on the wire to its signal's stop on the wire. */
async function timeStops(world, count) {
  const { station } = world;
  const heard = (isIt) =>
    new Promise((resolve) => {
      const stop = station.traffic.on(({ message }) => isIt(message) && (stop(), resolve(performance.now())));
    });
  async function trip([sensor, signal]) {
    const both = Promise.all([
      heard(({ kind, address }) => kind === "sensor" && address === sensor),
      heard(({ kind, address, aspect }) => kind === "signalAspect" && address === signal && aspect === 0),
    ]);
    station.setSensor(sensor, true);
    const [start, end] = await within("a timed signal", both);
    station.setSensor(sensor, false);
    return end - start;
  }
  // The next is tripped whether or not the last has been answered, so that a stall counts for as long as it lasts.
  const samples = [];
  while (samples.length < count) {
    const [sensor, signal] = TIMED[samples.length % TIMED.length].map((id) => world.addressOf(id));
    await within(
      "a timed signal to clear",
      until(() => station.aspect(signal) > 0),
    );
    samples.push(trip([sensor, signal]));
    await setTimeout(150 + 300 * Math.random());
  }
  return Promise.all(samples);
}

async function until(check) {
  while (!check()) await setTimeout(100);
}

export default async function pi() {
  const club = railroad();
  let isOver = false;
  const timers = { ...systemTimers, after: (ms, action) => systemTimers.after(ms, () => isOver || action()) };
  const world = new World({ ...club, timers });
  for (const { locomotive, block } of club.trains) world.addTrain(locomotive, block, { length: 60, momentum: 1 });
  const server = await SERVERS.tcp(world.station);
  const flow = flowFor(club, server.port);
  const red = await startQuiet(flow, { settings: { apiMaxLength: "50mb" } });
  const panels = fork(new URL("open-pages.mjs", import.meta.url), [`${red.url}/dashboard/panel`, PANELS, ".plan"]);
  await within("the panels", once(panels, "message"));
  const isClear = ([, signal]) => world.station.aspect(world.addressOf(signal)) > 0;
  await within(
    "the start",
    until(() => TIMED.every(isClear)),
  );
  for (const { locomotive, block } of club.trains)
    red.send(`place ${locomotive}`, { topic: "place", payload: { block, facing: world.blockBefore(locomotive) } });

  const { pid } = red.process;
  const free = slowDown(pid);
  const before = usage(pid);
  const starting = club.trains.map(async ({ locomotive }, index) => {
    await setTimeout(1000 + 1500 * index);
    red.send(`run ${locomotive}`, { payload: true });
  });
  const [stops] = await Promise.all([timeStops(world, STOPS), ...starting]);
  const after = usage(pid);
  const { arrivals } = (await red.measure()).counts;
  const [deploying] = await Promise.all([timeStops(world, 2 * TIMED.length), red.deploy(flow)]);
  await free();
  panels.disconnect();
  await Promise.all([once(panels, "exit"), red.stop()]);
  isOver = true;
  await server.stop();

  assert.ok(arrivals >= TRAINS, `Only ${arrivals} trains arrived:\n${red.log}`);
  const ms = after.at - before.at;
  return [
    ["share of that fifth in use", "%", (100 * (after.busyMs - before.busyMs)) / (ms * SHARE)],
    ["written to disk in an hour", "MB", ((after.written - before.written) / 2 ** 20) * (3_600_000 / ms)],
    ["arrivals", "trains", arrivals],
    ["accidents, with the deploy", "trains", world.accidents.length, 1],
    ["detector to stop aspect, median", "ms", median(stops)],
    ["detector to stop aspect, 99th percentile", "ms", percentile(stops, 0.99), 100],
    ["detector to stop aspect, slowest in a full deploy", "ms", Math.max(...deploying)],
  ].map(([words, unit, ours, under]) => ({ figure: `A fifth of one core, ${words}`, unit, ours, under }));
}
