import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { Layout } from "#lib/layout/layout";
import { concernsOf } from "#lib/layout/plans/derived/check";
import { derive } from "#lib/layout/plans/derive";
import { differencesOf } from "#lib/layout/plans/derived/in-words";
import { lossesOf } from "#lib/layout/plans/derived/losses";
import { takeDrawn } from "#lib/layout/plans/derived/take-drawn";
import { readThings } from "#lib/layout/settings/read-things";
import { passingLoop, piece, withCrossover } from "#support/plans";
import { VirtualTimers } from "#support/virtual-timers";

const plan = (...pieces) => ({ id: "p", name: "Plan", pieces });
const thingsOf = (kind, ...names) => names.map((id) => ({ id, kind, name: id }));
const byId = (things, id) => things.find((thing) => thing.id === id);
const derived = ({ things, plans }) => derive(things, plans);
const routesOf = (railway) =>
  Object.fromEntries(
    derived(railway)
      .things.filter(({ kind }) => kind === "route")
      .map(({ name, turnouts, blocks }) => [name, [turnouts, blocks]]),
  );
const choose = (from, to, choices) => ({ id: `${from}-to-${to}`, kind: "route", from, to, ...choices });
const adding = ({ things, plans }, ...rows) => ({ things: [...things, ...rows], plans });
const changing = ({ things, plans }, id, changes) => ({
  things: things.map((thing) => (thing.id === id ? { ...thing, ...changes } : thing)),
  plans,
});
const withoutPiece = ({ things, plans: [{ pieces }] }, id) => ({
  things,
  plans: [plan(...pieces.filter(({ thing }) => thing !== id))],
});

function running(railway) {
  const timers = new VirtualTimers();
  const layout = new Layout({ timers });
  layout.configure(railway);
  return { layout, set: (id, value) => timers.finish(layout.set(id, value)), shows: (id) => layout.get(id).value };
}

describe("what follows from the drawing", () => {
  it("gives a passing loop its routes, paths and guards, which then run", async () => {
    const loop = passingLoop();
    assert.deepEqual(routesOf(loop), {
      "West home to Main east": [{ t1: "closed" }, ["westOs", "main"]],
      "West home to Loop east": [{ t1: "thrown" }, ["westOs", "loop"]],
      "Main east to East": [{ t2: "closed" }, ["eastOs", "east"]],
      "Loop east to East": [{ t2: "thrown" }, ["eastOs", "east"]],
      "East home to Main west": [{ t2: "closed" }, ["eastOs", "main"]],
      "East home to Loop west": [{ t2: "thrown" }, ["eastOs", "loop"]],
      "Main west to West": [{ t1: "closed" }, ["westOs", "west"]],
      "Loop west to West": [{ t1: "thrown" }, ["westOs", "west"]],
    });
    const { layout, set, shows } = running(loop);
    assert.deepEqual(loop, passingLoop());
    assert.deepEqual([layout.problems, shows("westHome"), layout.settingsOf("t1").guard], [[], "stop", ["westOs"]]);
    // Flows save these ids.
    for (const id of ["westHome-to-loopEast", "loopEast-to-east"]) await set(id, true);
    assert.deepEqual([shows("westHome"), shows("loopEast")], ["clear", "approach"]);
  });

  it("keeps a route's id and all that was chosen for it when a crossover is drawn into it", async () => {
    const choices = { name: "Through", button: "key", spacing: 0.5, slow: true, active: ["lever"] };
    const chosen = adding(
      passingLoop(),
      ...thingsOf("sensor", "key", "lever"),
      choose("westHome", "mainEast", choices),
    );
    const { layout, set, shows } = running(chosen);
    layout.configure(withCrossover(chosen));
    for (const [id, value] of [
      ["x", "thrown"],
      ["lever", true],
      ["mainEast-to-east", true],
    ])
      await set(id, value);
    await set("key", true);
    await set("westHome-to-mainEast", true);
    assert.deepEqual([shows("westHome"), shows("x"), layout.get("x").lockedBy], ["approach", "closed", ["Through"]]);
    assert.equal(layout.settingsOf("westHome-to-mainEast").spacing, 0.5);
    await set("lever", false);
    assert.equal(shows("westHome"), "stop");
    assert.deepEqual(lossesOf(derived(chosen), derived(withCrossover(chosen))), []);
  });

  it("drops a signal that is clear when a deploy draws a crossover against it", async () => {
    const loop = adding(passingLoop(), ...thingsOf("turnout", "x"));
    const { layout, set, shows } = running(loop);
    await set("x", "thrown");
    await set("westHome-to-mainEast", true);
    assert.equal(shows("westHome"), "approach");
    layout.configure(withCrossover(loop));
    assert.deepEqual([shows("westHome"), shows("x")], ["stop", "thrown"]);
  });

  it("names a route for its signals as they are called now, and takes its routes away with a signal", () => {
    assert.ok(routesOf(changing(passingLoop(), "westHome", { name: "A" }))["A to Main east"]);
    const { things, plans } = passingLoop();
    const without = { things: things.filter(({ id }) => id !== "westHome"), plans };
    assert.deepEqual(
      Object.keys(routesOf(without)).filter((name) => name.includes("West home")),
      [],
    );
  });

  it("bars only the one of two ways between the same signals that was chosen", () => {
    const never = choose("westHome", "loopEast", { id: "r", via: { t1: "closed", x: "thrown" }, never: true });
    const crossed = adding(withCrossover(passingLoop()), never);
    assert.deepEqual(
      byId(derived(crossed).things, "westHome").paths.map(({ turnouts }) => turnouts),
      [
        { t1: "closed", x: "closed" },
        { t1: "thrown", x: "closed" },
      ],
    );
    const losses = lossesOf(derived(crossed), derived({ ...crossed, plans: passingLoop().plans }));
    assert.ok(losses.some(({ was, losesChoices }) => was.id === "r" && losesChoices));
  });

  it("keeps the choices of a way that is gone, and says why its route cannot be used", async () => {
    const chosen = adding(passingLoop(), choose("westHome", "mainEast", { name: "Through" }));
    const { layout, set } = running(withoutPiece(chosen, "mainEast"));
    await assert.rejects(set("westHome-to-mainEast", true), /"Through" cannot be used. The drawing no longer has/);
    layout.configure(chosen);
    assert.deepEqual(layout.problems, []);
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
    assert.deepEqual(byId(derive(things, plans).things, "one").paths, [
      { turnouts: {}, blocks: ["across", "x"], next: "two" },
    ]);
    assert.deepEqual(routesOf({ things, plans }), {});
  });

  it("gives a yard without signals routes from block to block", () => {
    const { things, plans } = passingLoop();
    const routes = routesOf({ things, plans: [plan(...plans[0].pieces.filter(({ type }) => type !== "signal"))] });
    assert.deepEqual(routes["West to Loop"], [{ t1: "thrown" }, ["westOs", "loop"]]);
    assert.equal(
      Object.keys(routes).sort().join(),
      "East to Loop,East to Main,Loop to East,Loop to West,Main to East,Main to West,West to Loop,West to Main",
    );
  });

  it("gives each head of a mast its own ways, and lets ways pass a distant signal", () => {
    const loop = adding(passingLoop(), ...thingsOf("signal", "lower"));
    loop.plans[0].pieces.push(piece("signal", [5, 2, 6, 2], { thing: "lower" }));
    const { things } = derived(changing(loop, "mainEast", { role: "distant" }));
    assert.deepEqual(
      ["westHome", "lower", "mainEast"].map((id) =>
        byId(things, id).paths.map(({ blocks, route }) => `${blocks} ${route}`),
      ),
      [["westOs,main,eastOs,east westHome-to-east"], ["westOs,loop westHome-to-loopEast"], ["eastOs,east undefined"]],
    );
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
    plans.push(plan(piece("signal", [0, 0, 1, 0], { thing: "maze" }), ...diamonds.flat()));
    assert.match(concernsOf(derive(things, plans)).find(({ thing }) => thing === "maze").text, /too many ways/);
    assert.equal(Object.keys(routesOf({ things, plans })).length, 8);
  });

  it("surveys the plans again only when they, or the kinds of their things, have changed", () => {
    const loop = passingLoop();
    const first = derived(loop);
    assert.equal(derive(changing(loop, "t1", { name: "Other" }).things, loop.plans, first).survey, first.survey);
    assert.notEqual(derive(changing(loop, "t1", { kind: "light" }).things, loop.plans, first).survey, first.survey);
  });

  it("refuses a choice that makes no sense, and leaves the signal at stop", () => {
    for (const setting of ["name", "button", "spacing", "slow", "active", "shows", "alsoClear", "alsoTurnouts"]) {
      const { layout } = running(adding(passingLoop(), choose("westHome", "mainEast", { [setting]: [[{}]] })));
      assert.notDeepEqual(layout.problems, [], setting);
    }
  });

  it("gives usable things for any drawing", () => {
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
        const entries = readThings(derive(things, [plan(...pieces)]).things);
        assert.deepEqual(
          entries.flatMap(({ problem }) => problem?.message ?? []),
          [],
        );
      }),
    );
  });
});

describe("a signal with paths of its own", () => {
  const stretch = { turnouts: { t1: "closed" }, blocks: ["main"] };
  const route = { id: "old", kind: "route", name: "Old", spacing: 2, ...stretch };
  const written = (more) =>
    changing(adding(withCrossover(passingLoop()), route), "westHome", {
      paths: [{ ...stretch, next: "mainEast", ...more }],
    });

  it("clears only if the drawn track is lined up and free, unless it is marked as differing", async () => {
    const { layout, set, shows } = running(written());
    const seen = [shows("westHome")];
    for (const [id, value] of [
      ["x", "thrown"],
      ["x", "closed"],
      ["westOs", true],
    ]) {
      await set(id, value);
      seen.push(shows("westHome"));
    }
    layout.configure(changing(written(), "westHome", { ignoresDrawing: true }));
    assert.deepEqual([...seen, shows("westHome")], ["approach", "stop", "approach", "stop", "approach"]);
  });

  it("has its route set and lock what the drawing adds", async () => {
    const { layout, set, shows } = running(written({ route: "old" }));
    await set("x", "thrown");
    await set("old", true);
    assert.deepEqual([shows("westHome"), layout.get("x").lockedBy], ["approach", ["Old"]]);
    assert.deepEqual(layout.settingsOf("old").blocks, ["westOs", "main"]);
  });

  it("warns of the signal that is drawn next, and not of one further on", async () => {
    const { set, shows } = running(written({ next: "loopWest" }));
    await set("mainEast-to-east", true);
    assert.deepEqual([shows("loopWest"), shows("westHome")], ["stop", "clear"]);
  });

  it("lists each difference, and takes the drawing's version with its choices and its route", () => {
    const railway = written({ route: "old", slow: true, blocks: ["east", "main"] });
    assert.deepEqual(differencesOf(derived(railway), "westHome"), [
      "Path 1 leaves out Crossover closed, West points clear. The signal waits for that all the same.",
      "Path 1 has a route that leaves out Crossover closed, West points clear. The route takes that in all the same.",
      "It has no path for the way to Loop east with West switch thrown, Crossover closed, so no train can go there.",
      "It has no path for the way to Loop east with West switch closed, Crossover thrown, so no train can go there.",
    ]);
    const taken = derive(takeDrawn(derived(railway), ["westHome"]), railway.plans);
    const { paths } = byId(taken.things, "westHome");
    assert.deepEqual([paths.length, differencesOf(taken, "westHome")], [3, []]);
    assert.deepEqual(paths[0], {
      turnouts: { t1: "closed", x: "closed" },
      blocks: ["westOs", "main", "east"],
      next: "mainEast",
      route: "old",
      slow: true,
    });
    assert.deepEqual([byId(taken.things, "old").name, byId(taken.things, "old").spacing], ["Old", 2]);
  });
});

describe("a layout whose routes version 1 worked out and saved", () => {
  function saved() {
    const things = JSON.parse(readFileSync(new URL("worked-out-loop.json", import.meta.url), "utf8"));
    return { things, plans: passingLoop().plans };
  }
  const meaning = (things) =>
    readThings(things).map(({ settings }) => ({ ...settings, saved: undefined, from: undefined, to: undefined }));

  it("runs as it did, with the same ids and names, and saves no copies", () => {
    const { things, saved: rows } = derived(saved());
    assert.deepEqual(meaning(things), meaning(saved().things));
    assert.deepEqual(rows.slice(0, 14), passingLoop().things);
    assert.deepEqual(rows[14], { id: "r1", kind: "route", from: "westHome", to: "mainEast", via: { t1: "closed" } });
    assert.deepEqual(derive(rows, saved().plans).things, things);
  });

  function edited() {
    const { things, plans } = saved();
    Object.assign(byId(things, "r1"), { name: "Through", spacing: 1, button: "east" });
    byId(things, "westHome").paths[0].slow = true;
    byId(things, "eastHome").paths.pop();
    byId(things, "loopEast").paths[0].blocks.push("main");
    byId(things, "t1").guard.push("west");
    byId(things, "t2").guard = [];
    return { things, plans };
  }

  it("keeps each edit that was made by hand", () => {
    const { things } = derived(edited());
    const before = meaning(edited().things);
    assert.deepEqual(meaning(things), before);
  });

  it("bars the way of a route that was deleted", () => {
    const { things, plans } = saved();
    byId(things, "westHome").paths.pop();
    const { saved: rows } = derive(
      things.filter(({ id }) => id !== "r2"),
      plans,
    );
    assert.deepEqual([byId(rows, "westHome").paths, byId(rows, "westHome-to-loopEast").never], [undefined, true]);
  });

  it("follows a crossover that was drawn and never worked out", () => {
    const { things } = derived(withCrossover(edited()));
    const turnouts = { t1: "closed", x: "closed" };
    assert.deepEqual([byId(things, "r1").turnouts, byId(things, "r1").name], [turnouts, "Through"]);
    const { paths } = byId(things, "westHome");
    assert.deepEqual([paths.length, paths[0].turnouts, paths[0].slow, paths[0].route], [3, turnouts, true, "r1"]);
  });

  it("holds a route that was cut short by hand to the drawing", () => {
    const { things } = derived(changing(saved(), "r1", { blocks: ["main"] }));
    assert.deepEqual([byId(things, "r1").blocks, byId(things, "westHome").paths.length], [["westOs", "main"], 2]);
  });

  it("keeps all that it saved if its plans have since been deleted", () => {
    assert.deepEqual(meaning(derive(saved().things, []).things), meaning(saved().things));
  });
});

describe("checking a layout", () => {
  const concerns = (railway) =>
    concernsOf(derived(railway)).map(({ thing, text }) => `${thing}: ${text.split(/[,.:]/)[0]}`);

  it("finds nothing in a finished one", () => assert.deepEqual(concerns(passingLoop()), []));

  it("counts a second motor as guarded with its turnout", () => {
    const loop = adding(passingLoop(), ...thingsOf("turnout", "far"));
    assert.deepEqual(concerns(loop), ["far: No detector guards it"]);
    assert.deepEqual(concerns(changing(loop, "t1", { secondMotor: "far" })), []);
  });

  it("finds virtual track on a real railway, a turnout with no detector, and a signal that can never clear", () => {
    const { things, plans } = passingLoop();
    const real = things.map((thing) => (["main", "t2"].includes(thing.id) ? thing : { ...thing, on: "loconet" }));
    plans[0].pieces[2].block = undefined;
    assert.deepEqual(concerns(withoutPiece({ things: real, plans }, "loopWest")), [
      "main: It is a virtual block",
      "t1: No detector guards it",
      "t2: It is virtual",
      "loopWest: It stays at stop",
    ]);
  });
});

describe("a path that needs the block before its signal clear", () => {
  const path = { turnouts: { t1: "closed" }, blocks: ["west", "westOs", "main", "east"] };
  const loop = changing(passingLoop(), "westHome", { paths: [path] });

  it("is listed as one that no train can use", () => {
    assert.equal(
      differencesOf(derived(loop), "westHome")[0],
      "Path 1 needs West clear, where its trains wait, so it never clears for a train there.",
    );
  });

  it("loses that condition, and no other, when the drawing's version is taken", () => {
    const { things } = derive(takeDrawn(derived(loop), ["westHome"]), loop.plans);
    assert.deepEqual(byId(things, "westHome").paths[0].blocks, ["westOs", "main", "east"]);
  });
});

describe("a drawn signal whose logic an import has lost", () => {
  it("is listed with the setting that lets it take paths from the drawing", () => {
    const concerns = concernsOf(derived(changing(passingLoop(), "westHome", { ignoresDrawing: true })));
    assert.match(concerns.find(({ thing }) => thing === "westHome").text, /^It stays at stop: .* untick "It differs/);
  });
});
