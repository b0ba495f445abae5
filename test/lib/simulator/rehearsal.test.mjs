import assert from "node:assert/strict";
import { Rehearsal } from "#lib/simulator/rehearsal/rehearsal";
import { Stage } from "#lib/simulator/rehearsal/stage";
import { RehearsalThread } from "#lib/simulator/rehearsal/thread";
import { Findings } from "#lib/simulator/rehearsal/watching/findings";
import { Standstills } from "#lib/simulator/rehearsal/watching/standstills";
import { passingLoop, piece } from "#support/plans";
import { part } from "#support/railroad/model-day";
import { singleLine, wiredUp } from "#support/railroad/single-line";
import { until } from "#support/until";

const WITH_LOOP = ["West", "W line", ["Main", "Loop"], "E line", "East"];
const FEEDBACK = { "Main-w points": { feedback: "twoContacts" }, "Main-e points": { feedback: "twoContacts" } };
const layoutOf = (parts, options, more) => wiredUp(singleLine(parts, options), ["Up", "Down", "Third"], more);
const shuttle = (name, ...stops) =>
  part(
    name,
    stops.map((to) => ({ to, wait: 5 })),
  );
const SHUTTLES = [shuttle("Up", "East", "West"), shuttle("Down", "West", "East")];

const scriptOf = (changes) => ({
  layout: layoutOf(WITH_LOOP),
  trains: SHUTTLES,
  clock: { time: 360, rate: 4 },
  hours: 0.5,
  ...changes,
});
const rehearse = (changes) => new Rehearsal(scriptOf(changes)).run();
const told = ({ findings }) => findings.map(({ kind, text }) => `${kind}: ${text}`);

describe("a rehearsal", function () {
  this.timeout(60_000);

  it("finds nothing wrong with two trains that pass in a loop, and graphs them from end to end", async () => {
    const report = await rehearse();
    assert.deepEqual([report.ending, report.seconds, report.findings], ["complete", 450, []]);
    const at = Object.fromEntries(report.blocks.map(({ name, at }) => [name, Math.round(at)]));
    // The middles of the end blocks are 36 squares apart, and each has a tenth of a square of buffers.
    assert.ok(Math.abs(Math.abs(at.East - at.West) - 720) < 90, JSON.stringify(at));
    assert.ok(Math.abs(at.Main - at.Loop) < 10);
    for (const { arrivals, lines } of report.trains) {
      const places = lines[0].filter((_, index) => index % 2 === 1);
      assert.ok(arrivals >= 8 && lines.length === 1);
      assert.ok(Math.max(...places) - Math.min(...places) > 600);
    }
  });

  it("has two trains pass in a loop that has a siding, and neither backs out as the other is about to go", async () => {
    const { things, plans } = passingLoop();
    const pieces = plans[0].pieces.flatMap((one) =>
      one.block === "loop"
        ? [
            piece("turnout", [7, 1, 9, 1, 9, 0, 8, 1], { block: "loop", turnout: "t3" }),
            piece("track", [9, 1, 13, 1], { block: "loop" }),
            piece("track", [9, 0, 15, 0], { block: "siding" }),
            piece("buffer", [15, 0, 16, 0], { block: "siding" }),
          ]
        : one,
    );
    const more = Object.entries({ t3: "turnout", siding: "sensor", Up: "locomotive", Down: "locomotive" });
    const report = await rehearse({
      layout: {
        things: [...things, ...more.map(([id, kind]) => ({ id, kind, name: id }))],
        plans: [{ ...plans[0], pieces }],
      },
      trains: [shuttle("Up", "east", "west"), shuttle("Down", "west", "east")],
      hours: 0.25,
    });
    assert.deepEqual(told(report), []);
    for (const { arrivals } of report.trains) assert.ok(arrivals >= 5, `${arrivals} arrivals`);
  });

  it("has reed switches where the layout has them, for whole blocks and as stop sensors", async () => {
    const more = {
      "W line": { detects: "spot" },
      West: { detects: "spot" },
      East: { stopTowards: "E line", otherStopSensor: "reed" },
    };
    const layout = layoutOf(WITH_LOOP, {}, more);
    layout.things.push({ id: "reed", kind: "sensor", name: "reed", on: "detectors", address: 200, detects: "spot" });
    const report = await rehearse({ layout, trains: [SHUTTLES[0]], hours: 0.2 });
    assert.deepEqual(told(report), []);
    assert.ok(report.trains[0].arrivals >= 3);
  });

  it("finds a planted deadlock, and explains it with the train that is caught behind it", async () => {
    const report = await rehearse({
      layout: layoutOf(["Yard", "West", "Line", "East"]),
      trains: [...SHUTTLES, part("Third", [{ to: "West", at: "6:10" }], { block: "Yard" })],
    });
    assert.deepEqual(told(report), [
      "deadlock: Up and Down wait for each other. Up cannot get from West to East. East is occupied. " +
        "Down cannot get from East to West. West is occupied. That also holds up Third. " +
        "No free track lets one of them out of the way: change a time or a track.",
    ]);
    assert.deepEqual(report.findings[0].places.toSorted(), ["East", "West", "Yard"]);
    assert.equal(report.ending, "settled");
  });

  it("tells of a train that is parked in another's way", async () => {
    assert.deepEqual(told(await rehearse({ trains: [SHUTTLES[0], { locomotive: "Down", block: "East" }] })), [
      "deadlock: Down stays in East for good, since it has no timetable. Up cannot get from Main to East. East is occupied.",
    ]);
  });

  it("takes a long wait that ends for lateness, and names its cause", async () => {
    const trains = [
      part(
        "Up",
        [
          { to: "East", at: "6:05" },
          { to: "West", at: "6:20" },
        ],
        { repeat: false },
      ),
      part("Down", [{ to: "Loop", at: "6:30" }], { block: "East", repeat: false }),
    ];
    const [late, ...others] = told(await rehearse({ trains, hours: 1 }));
    assert.match(
      late,
      /^late: Up left late at 1 of 2 timed departures. The worst was the 06:20 from East to West, by 1\d min. It waited in Main from 06:05 to 06:3\d. East is occupied.$/,
    );
    assert.deepEqual(others, []);
  });

  it("tells of a long wait that has not ended yet, and does not call it a deadlock", async () => {
    const trains = [SHUTTLES[0], part("Down", [{ to: "Loop", at: "12:00" }], { block: "East" })];
    assert.deepEqual(told(await rehearse({ trains })), [
      "late: Up cannot get from Main to East. East is occupied. It was still waiting when the rehearsal ended.",
    ]);
  });

  it("tells of a train that keeps moving and never arrives", () => {
    const stage = new Stage(scriptOf(), 0);
    const standstills = new Standstills(stage);
    const after = (type, ...blocks) => {
      for (const block of blocks) stage.actors[0].train.presence.happened.emit({ type, block });
      const findings = new Findings();
      standstills.report(findings, Infinity);
      return findings.list.map(({ text }) => text);
    };
    assert.deepEqual(after("entered", ...new Array(5).fill(["Main", "Loop"]).flat()), []);
    assert.match(
      after("entered", "Main", "Loop").join(),
      /^Up runs to and fro through Main and Loop, and never reaches/,
    );
    assert.deepEqual(after("arrived", "East"), []);
  });

  it("blames the timetable when nothing held the train up", async () => {
    const trains = [
      part(
        "Up",
        [
          { to: "East", at: "6:05" },
          { to: "West", at: "6:05" },
        ],
        { repeat: false },
      ),
    ];
    assert.match(told(await rehearse({ trains })).join(), /^late: .* leaves it too little time.$/);
  });

  it("names a block that is too short to stop in, and what would help", async () => {
    const pieces = [
      piece("track", [0, 0, 8, 0], { block: "Line" }),
      piece("track", [8, 0, 9.5, 0], { block: "Spur" }),
      piece("buffer", [9.5, 0, 9.6, 0], { block: "Spur" }),
    ];
    const things = ["Line", "Spur"].map((id) => ({ id, kind: "sensor", name: id }));
    const line = { things, plans: [{ id: "p", name: "Plan", pieces }] };
    const findings = async (more) => {
      const layout = wiredUp(line, ["Up"], more);
      return told(await rehearse({ layout, trains: [shuttle("Up", "Spur", "Line")], hours: 0.1 }));
    };
    assert.match(
      (await findings()).join(),
      /^accident: Up .* It could not stop within Spur: give that block its Length/,
    );
    assert.deepEqual(await findings({ Spur: { stopAfter: 1 } }), []);
    assert.deepEqual(await findings({ Spur: { length: 30 } }), []);
  });

  it("tells of ways that cannot be set, and of times with no clock", async () => {
    const layout = layoutOf(WITH_LOOP);
    layout.things.push({ id: "Isle", kind: "sensor", name: "Isle" });
    layout.plans[0].pieces.push(piece("track", [0, 9, 5, 9], { block: "Isle" }));
    const trains = [shuttle("Up", "Isle", "West"), part("Down", [{ to: "Main", at: "7:00" }], { block: "East" })];
    const [noClock, noWay] = told(await rehearse({ layout, trains, clock: undefined }));
    assert.match(noWay, /^way: Up cannot get from West to Isle. .*the plans have no way there/);
    assert.match(
      noClock,
      /^way: Down cannot get from East to Main. It leaves at 07:00, but the layout has no fast clock/,
    );
  });

  it("tells of a train that has nowhere to start", async () => {
    const report = await rehearse({ trains: [shuttle("Up", "West"), shuttle("Down", "West")], hours: 0.1 });
    assert.deepEqual(told(report), ["note: Down was left out, because it has no free block to start in."]);
  });

  it("builds blocks and trains to the lengths that were entered", () => {
    const layout = layoutOf(WITH_LOOP, {}, { Main: { length: 300 }, West: { length: 243 } });
    layout.things.find(({ id }) => id === "Up").length = 90;
    const { simulation, actors } = new Stage(scriptOf({ layout }), 0);
    const lengthsOf = (block) =>
      simulation.sections.filter((one) => one.block === block).map(({ length }) => Math.round(length));
    assert.deepEqual(["Main", "Loop", "West"].map(lengthsOf), [
      [300, 300],
      [160, 160],
      [240, 240, 3, 3],
    ]);
    assert.deepEqual(
      actors.map(({ real }) => real.build.length),
      [90, 20],
    );
  });

  describe("in which things go wrong", () => {
    const thin = async (layout) => {
      const report = await rehearse({ layout, thingsGoWrong: true, hours: 0.7 });
      assert.ok(report.mishaps >= 2 && report.ending === "complete");
      return told(report).join("\n");
    };

    it("shows the track that has no detector, and the turnouts that have no feedback", async () => {
      const text = await thin(layoutOf(WITH_LOOP, { gap: 2 }));
      assert.match(
        text,
        /^detection: A wagon came off \w+ on the track with no detector next to .* ran into the wagon/m,
      );
      assert.match(text, /^detection: Main-. points stuck. \w+ ran into Main-. points.* Feedback on that turnout/m);
    });

    it("finds neither once they have them", async () => {
      assert.doesNotMatch(await thin(layoutOf(WITH_LOOP, {}, FEEDBACK)), /wagon|stuck|^(way|deadlock|accident)/m);
    });
  });

  it("runs on a thread of its own, shows progress, and reports what it has when it is cancelled", async () => {
    const rehearsal = new RehearsalThread(scriptOf({ hours: 24, clock: undefined }));
    await until(() => rehearsal.progress > 0.001);
    rehearsal.cancel();
    const { ending, seconds, trains } = await rehearsal.report;
    assert.ok(ending === "cancelled" && seconds < 86_400 && trains[0].arrivals > 0, `${ending} after ${seconds} s`);
  });

  it("brings a refusal back from its thread", async () => {
    await assert.rejects(new RehearsalThread(scriptOf({ trains: [] })).report, {
      code: "bad-input",
      message: /no timetable/,
    });
  });

  for (const [changes, message] of [
    [{ trains: [] }, /no timetable to rehearse/],
    [{ trains: [SHUTTLES[0], SHUTTLES[0]] }, /only one timetable/],
    [{ trains: [shuttle("West", "East")] }, /West is not a locomotive/],
    [{ trains: Array.from({ length: 51 }, (_, id) => shuttle(`${id}`, "East")) }, /at most 50 trains/],
    [{ hours: 24, clock: { time: 0, rate: 0.5 } }, /at most 24 real hours/],
    [{ layout: { things: new Array(5001) } }, /at most 5000 things/],
  ])
    it(`refuses at once, with "${message.source}"`, () =>
      assert.throws(() => new Rehearsal(scriptOf(changes)), message));
});

describe("a fault that is caused by hand", function () {
  this.timeout(60_000);

  for (const [kind, thing] of [
    ["short", ""],
    ["stall", "Up"],
    ["stuck", "Main-e points"],
  ])
    it(`holds the train until it is put right: ${kind}`, async () => {
      const layout = layoutOf(WITH_LOOP, {}, FEEDBACK);
      const trains = [part("Up", [{ to: "Loop" }], { block: "East", repeat: false })];
      const { time, simulation, actors } = new Stage(scriptOf({ layout, trains }), 0);
      await time.pass(500);
      simulation.faults.cause({ kind, thing });
      await time.pass(40_000);
      assert.match(actors[0].real.under.at(-1).block, /^E/);
      assert.equal(simulation.railway.detectors.isActive(actors[0].train.block), kind !== "short");
      simulation.faults.mend({ kind, thing });
      await time.pass(60_000);
      assert.equal(actors[0].lastStop, "Loop");
    });
});
