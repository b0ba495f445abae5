/**
 * The seeded test of the railway. To run one case: FAULT=short,crash SEED=3 HOURS=0.5 npx mocha <this file>
 * FAULT also takes `none` and `all`, DAYS runs that many seeds in a row, and LINES_TOLD lengthens a failure's story.
 */
import assert from "node:assert/strict";
import { Events } from "#lib/layout/events/events";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { COMPUTER_FAULTS, runDay, TRACK_FAULTS } from "#support/railroad/day";
import { TRAITS } from "#support/railroad/mishaps";

const ALL = [...TRACK_FAULTS, ...COMPUTER_FAULTS];
const { FAULT, SEED, HOURS, DAYS } = process.env;

const nameOf = (faults) => (faults === ALL ? "all" : faults.join() || "none");

function survives(title, faults, { seed, days, hours }) {
  [seed, days, hours] = [SEED ?? seed, DAYS ?? (SEED ? 1 : days), HOURS ?? hours].map(Number);
  it(title, async () => {
    const seen = {};
    for (let day = seed; day < seed + days; day++) {
      const { failure, ...counts } = await runDay({ seed: day, faults, hours });
      if (failure) assert.fail(`\n${failure.story}\nWith FAULT=${nameOf(faults)} SEED=${day} HOURS=${hours}`);
      if (FAULT || HOURS) console.log(`SEED=${day}`, counts);
      for (const [what, count] of Object.entries(counts.seen)) seen[what] = (seen[what] ?? 0) + count;
    }
    const mishaps = faults.filter((fault) => !TRAITS.includes(fault));
    // Long stalls can fill a short run. Every train must still arrive once more after it, which `runDay` sees to.
    if (mishaps.length === 0) assert.ok(seen.arrivals >= 50 * hours * days, `Only ${seen.arrivals} trains arrived`);
    if (mishaps.length === 0) assert.deepEqual(Object.keys(seen), ["arrivals"], "The operator had to help");
    else assert.ok(seen[mishaps[0]] > 0, `No ${mishaps[0]} happened`);
  }).timeout(Math.max(120_000, hours * days * 120_000));
}

describe("trains that drive themselves on single lines, with no accident that software could prevent", () => {
  if (FAULT) {
    const faults = { none: [], all: ALL }[FAULT] ?? FAULT.split(",");
    survives(`run with ${FAULT}`, faults, { seed: 1, days: 10, hours: 0.25 });
    return;
  }
  survives("run when nothing goes wrong", [], { seed: 1, days: 4, hours: 0.05 });
  for (const [index, fault] of ALL.entries()) {
    survives(`run with ${fault} alone`, [fault], { seed: index + 1, days: 1, hours: 0.1 });
  }
  for (const [index, fault] of TRACK_FAULTS.entries()) {
    const title = `run with ${fault}, through deploys, outages and crashes`;
    survives(title, [fault, ...COMPUTER_FAULTS], { seed: index + 22, days: 1, hours: 0.1 });
  }
  const mixed = ALL.filter((fault) => !TRAITS.includes(fault));
  survives("run with all mishaps mixed, where every vehicle is detected", mixed, { seed: 41, days: 2, hours: 0.15 });
  survives("run with all faults mixed", ALL, { seed: 43, days: 2, hours: 0.15 });
  // One pulse of a spot sensor cannot be told from noise, and no spot sensor shows a wagon that is left between two.
  const unnoticed = ["dropout", "blink", "leftWagon", "turned"];
  const besideSpots = mixed.filter((fault) => !unnoticed.includes(fault));
  survives("run with only spot sensors", [...besideSpots, "spots"], { seed: 3, days: 1, hours: 0.2 });
  // Among all the mishaps few trains get as far as learning their speeds.
  survives("stop at their marks with lengths", ["wagons", "lengths"], { seed: 5, days: 1, hours: 0.15 });
  survives("stop short enough with rough lengths", ["roughLengths"], { seed: 5, days: 1, hours: 0.15 });
  survives("run with lengths, and all mishaps", [...mixed, "lengths"], { seed: 1, days: 1, hours: 0.2 });
  survives("run with lengths that are a tenth wrong", [...mixed, "wagons", "roughLengths"], {
    seed: 2,
    days: 1,
    hours: 0.2,
  });
});

describe("the seeded test of the railway", () => {
  const SABOTAGE = [
    ["signals that stick at proceed", "aspect", () => 2, /^proceedOverTrain$/],
    ["signals that stick at stop", "aspect", () => 0, /^signalPassed$/],
    ["turnouts that stick", "turnout", () => "closed", /^runThrough$|^collision$/],
    ["trains that never move", "orderFor", () => undefined, /^a standstill$|^no reason$/],
    ["trains that never stop", "orderFor", () => ({ speed: 30, direction: "forward" }), /^signalPassed$|^buffers$/],
  ];
  const MISTELLINGS = [
    ["told twice", (send, event) => [send(event), send(event)], "a repeated event"],
    ["left out", (send, event) => event.type === "left" || send(event), "a missing event"],
    ["told too soon", (send, event) => send({ ...event, type: "left" }), "a false event"],
  ];
  for (const [what, mistell, kind] of FAULT ? [] : MISTELLINGS) {
    it(`notices events that are ${what}`, async () => {
      const real = Events.prototype.send;
      Events.prototype.send = function (event) {
        if (event.type === "entered" || event.type === "left") mistell(real.bind(this), event);
      };
      try {
        assert.equal((await runDay({ seed: 1, hours: 0.02 })).failure.kind, kind);
      } finally {
        Events.prototype.send = real;
      }
    }).timeout(60_000);
  }
  for (const [what, method, replacement, kind] of FAULT ? [] : SABOTAGE) {
    it(`notices ${what}`, async () => {
      const real = CommandStation.prototype[method];
      CommandStation.prototype[method] = replacement;
      try {
        const { failure } = await runDay({ seed: 1, hours: 0.1 });
        assert.match(failure.kind, kind);
      } finally {
        CommandStation.prototype[method] = real;
      }
    }).timeout(60_000);
  }
});
