import assert from "node:assert/strict";
import fc from "fast-check";
import { Layout } from "#lib/layout/layout";
import { faultsOf } from "#lib/layout/plans/faults";
import { TrackGraph } from "#lib/layout/plans/graph";
import { MAX_PIECES, readPlans } from "#lib/layout/plans/plan";
import { workOut } from "#lib/layout/plans/work-out";
import { readThings } from "#lib/layout/settings/read-things";
import { passingLoop, piece } from "#support/plans";
import { VirtualTimers } from "#support/virtual-timers";

let ids = 0;
const work = (things, plans) => workOut(things, plans, () => `new${++ids}`);
const plan = (...pieces) => ({ id: "p", name: "Plan", pieces });
const thingsOf = (kind, ...names) => names.map((id) => ({ id, kind, name: id }));
const named = (things, name) => things.find((thing) => thing.name === name);
const routesOf = (things) =>
  Object.fromEntries(
    things.filter(({ kind }) => kind === "route").map((one) => [one.name, [one.turnouts, one.blocks]]),
  );
const told = ({ changes }) => changes.map(({ name, change }) => `${name} ${change}`);

describe("reading plans", () => {
  it("loses only the plan or piece that is wrong, and names it", () => {
    const good = piece("track", [0, 0, 1, 0], { block: "b" });
    const { plans, problems } = readPlans([7, plan(piece("turnout", [0, 0]), good, piece("label", [0, "x"]))]);
    assert.deepEqual(plans, [plan(good)]);
    assert.deepEqual(
      problems.map(({ message }) => message.split(". ")[0]),
      ["Plan 1 cannot be used", 'Piece 1 of "Plan" cannot be used', 'Piece 3 of "Plan" cannot be used'],
    );
  });

  it("refuses more pieces than the limit", () => {
    const { plans, problems } = readPlans([{ id: "p", name: "Plan", pieces: Array(MAX_PIECES + 1) }]);
    assert.deepEqual([plans, problems[0].code], [[], "limit"]);
  });
});

describe("the graph of a plan", () => {
  const passages = (one) =>
    new TrackGraph([plan(one)])
      .endsOf(one)
      .flatMap(({ index, passages: list }) =>
        list
          .filter(({ exit }) => exit.index > index)
          .map(({ exit, turnouts }) => `${index}-${exit.index} ${[...turnouts]}`),
      );
  const slip = (more) => piece("slip", [0, 0, 2, 2, 0, 2, 2, 0], { turnout: "a", turnout2: "b", ...more });

  it("has four ways over a double slip, three over a single one, and two if one motor drives both ends", () => {
    const all = ["0-1 a,closed,b,closed", "0-3 a,closed,b,thrown", "1-2 a,thrown,b,closed", "2-3 a,thrown,b,thrown"];
    assert.deepEqual(passages(slip()), all);
    assert.deepEqual(passages(slip({ without: [3, 0] })), all.toSpliced(1, 1));
    assert.deepEqual(passages(slip({ turnout2: "a" })), ["0-1 a,closed", "2-3 a,thrown"]);
  });

  it("points out loose ends, lonely links, stray signals and untied pieces", () => {
    const { things, plans } = passingLoop();
    assert.deepEqual(faultsOf(plans, things), []);
    const drawing = plan(
      piece("turnout", [0, 0, 2, 0, 2, 1, 1, 0], { block: "main", turnout: "deleted" }),
      piece("link", [2, 0, 3, 0], { text: "A" }),
      piece("track", [2, 1, 4, 1], { block: "t1" }),
      piece("buffer", [4, 1, 5, 1]),
      piece("signal", [3, 1, 4, 1]),
    );
    assert.deepEqual(
      faultsOf([drawing], things).map(({ fault, at }) => `${fault} ${at}`),
      ["looseEnd 0,0", "noTurnout 1,0", "lonelyLink 3,0", "noBlock 3,1", "offTrack 3,1", "noThing 3.5,1"],
    );
  });
});

describe("working out routes and signals", () => {
  it("fills in a passing loop, which then runs", async () => {
    const drawn = passingLoop();
    const { things } = work(drawn.things, drawn.plans);
    assert.deepEqual(drawn, passingLoop());
    assert.deepEqual(named(things, "West switch").guard, ["westOs"]);
    assert.deepEqual(routesOf(things), {
      "West home to Main east": [{ t1: "closed" }, ["westOs", "main"]],
      "West home to Loop east": [{ t1: "thrown" }, ["westOs", "loop"]],
      "Main east to East": [{ t2: "closed" }, ["eastOs", "east"]],
      "Loop east to East": [{ t2: "thrown" }, ["eastOs", "east"]],
      "East home to Main west": [{ t2: "closed" }, ["eastOs", "main"]],
      "East home to Loop west": [{ t2: "thrown" }, ["eastOs", "loop"]],
      "Main west to West": [{ t1: "closed" }, ["westOs", "west"]],
      "Loop west to West": [{ t1: "thrown" }, ["westOs", "west"]],
    });
    const timers = new VirtualTimers();
    const layout = new Layout({ timers });
    layout.configure({ things });
    assert.deepEqual([layout.problems, layout.get("westHome").value], [[], "stop"]);
    for (const name of ["West home to Loop east", "Loop east to East"])
      await timers.finish(layout.set(layout.find(name).id, true));
    assert.deepEqual([layout.get("westHome").value, layout.get("loopEast").value], ["clear", "approach"]);
  });

  it("changes nothing the second time", () => {
    const { things, plans } = passingLoop();
    const first = work(things, plans).things;
    assert.deepEqual(work(JSON.parse(JSON.stringify(first)), plans), { things: first, changes: [] });
  });

  it("keeps what was edited, renamed or deleted by hand", () => {
    const drawn = passingLoop();
    const first = work(drawn.things, drawn.plans).things;
    named(first, "West switch").guard.push("west");
    named(first, "Main east to East").blocks.pop();
    named(first, "Main west").paths = [];
    named(first, "Loop east to East").name = "Away";
    const second = work(
      first.filter(({ name }) => name !== "East home to Loop west"),
      drawn.plans,
    );
    assert.deepEqual(told(second), [
      "West switch kept",
      "Main east to East kept",
      "East home changed",
      "Main west kept",
    ]);
    assert.deepEqual(named(second.things, "West switch").guard, ["westOs", "west"]);
    assert.deepEqual(
      [named(second.things, "East home").paths.length, Object.keys(routesOf(second.things)).length],
      [1, 7],
    );
    assert.ok(named(second.things, "Away"));
  });

  it("follows the drawing: a route keeps its id when its blocks change, and goes with its way", () => {
    const { things, plans } = passingLoop();
    const first = work(things, plans).things;
    plans[0].pieces[3].block = "loop";
    plans[0].pieces[2].turnout = undefined;
    const second = work(first, plans).things;
    assert.deepEqual(named(second, "East home to Main west").blocks, ["eastOs", "loop"]);
    assert.equal(named(second, "East home to Main west").id, named(first, "East home to Main west").id);
    assert.equal(named(second, "West home to Loop east"), undefined);
  });

  it("lets signals on plain one-way track clear by themselves, over a link and a crossing", () => {
    const things = [...thingsOf("sensor", "a", "b", "x", "across"), ...thingsOf("signal", "one", "two")];
    const plans = [
      plan(
        piece("track", [0, 0, 2, 0], { block: "a" }),
        piece("signal", [2, 0, 3, 0], { thing: "one" }),
        piece("link", [2, 0, 3, 0], { text: "Tunnel", block: "a" }),
      ),
      plan(
        piece("link", [1, 0, 0, 0], { text: "tunnel" }),
        piece("crossing", [2, -1, 2, 1, 1, 0, 3, 0], { block: "across", block2: "x" }),
        piece("signal", [3, 0, 4, 0], { thing: "two" }),
        piece("buffer", [3, 0, 4, 0], { block: "b" }),
      ),
    ];
    const result = work(things, plans).things;
    assert.deepEqual(named(result, "one").paths, [{ turnouts: {}, blocks: ["across", "x"], next: "two" }]);
    assert.deepEqual(routesOf(result), {});
  });

  it("names a signal that has too many ways, and does the rest", () => {
    const { things, plans } = passingLoop();
    const diamonds = Array.from({ length: 40 }, (_, index) => {
      const x = index * 4;
      things.push(...thingsOf("turnout", `a${x}`, `b${x}`));
      return [
        piece("turnout", [x, 0, x + 2, 0, x + 2, 1, x + 1, 0], { turnout: `a${x}`, block: "main" }),
        piece("turnout", [x + 4, 0, x + 2, 0, x + 2, 1, x + 3, 0], { turnout: `b${x}` }),
      ];
    });
    things.push(...thingsOf("signal", "maze"));
    const result = work(things, [...plans, plan(piece("signal", [0, 0, 1, 0], { thing: "maze" }), ...diamonds.flat())]);
    assert.match(result.changes.find(({ id }) => id === "maze").reason, /too many ways/);
    assert.equal(Object.keys(routesOf(result.things)).length, 8);
  });

  it("gives usable things for any drawing, and the same ones again", () => {
    const { things } = passingLoop();
    const id = fc.constantFrom(...things.map((thing) => thing.id), "deleted");
    const point = fc.tuple(fc.nat(3), fc.nat(2));
    const shapes = { track: 2, turnout: 4, slip: 4, crossing: 4, link: 2, signal: 2 };
    const anyPiece = fc.constantFrom(...Object.entries(shapes)).chain(([type, count]) =>
      fc.record({
        type: fc.constant(type),
        points: fc.array(point, { minLength: count, maxLength: count }),
        text: fc.constantFrom("A", "B"),
        ...Object.fromEntries(["block", "turnout", "turnout2", "thing"].map((tie) => [tie, id])),
      }),
    );
    fc.assert(
      fc.property(fc.array(anyPiece, { minLength: 6, maxLength: 14 }), (pieces) => {
        const first = work(things, [plan(...pieces)]).things;
        assert.deepEqual(
          readThings(first).flatMap(({ problem }) => problem?.message ?? []),
          [],
        );
        assert.deepEqual(work(first, [plan(...pieces)]).things, first);
      }),
    );
  });
});
