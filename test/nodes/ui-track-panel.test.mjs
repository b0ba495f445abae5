import assert from "node:assert/strict";
import { loadFlow } from "#support/nodes";
import { passingLoop, piece } from "#support/plans";
import { VirtualTimers } from "#support/virtual-timers";
import { FakeDashboard } from "#support/widgets";

function station() {
  const { things, plans } = passingLoop();
  const others = [{ id: "inn", kind: "light", name: "Inn" }];
  plans[0].pieces.push(...["main", "east"].map((thing, x) => piece("button", [x, 5], { thing })));
  return { things: [...things, ...others], plans };
}

async function showPanel(settings, railroad = station(), others = []) {
  const timers = new VirtualTimers();
  const dashboard = new FakeDashboard();
  const nodes = [
    { id: "railroad", type: "layout", ...railroad },
    { id: "group", type: "ui-group" },
    { id: "panel", type: "ui-track-panel", group: "group", layout: "railroad", ...settings },
    ...others,
  ];
  const flow = await loadFlow(nodes, { timers, nodes: [dashboard.module] });
  await timers.advance(100);
  const ask = (name, payload) => timers.finish(dashboard.ask("panel", name, payload));
  const where = async (test) => (await ask("state")).things.filter(test).map(({ name }) => name);
  const routes = () => where(({ isWanted }) => isWanted);
  return { flow, nodes, timers, dashboard, ask, where, routes };
}

describe("the track panel widget", () => {
  it("gives a page everything at first, then only what has changed, and everything again after a deploy", async () => {
    const { ask, flow, nodes, timers, dashboard } = await showPanel();
    const first = await ask("state");
    assert.deepEqual(first.plans, station().plans);
    const { notices } = dashboard;
    await ask("set", { id: "east", value: true });
    await timers.advance(100);
    assert.equal(dashboard.notices, notices + 1);
    const next = await ask("state", first.cursor);
    assert.equal(next.plans, undefined);
    assert.deepEqual(
      next.things.map(({ name, value, why }) => [name, value, why]),
      [
        ["East", true, undefined],
        ["Main east", "stop", "East is occupied"],
      ],
    );
    assert.deepEqual((await ask("state", next.cursor)).things, []);
    await timers.finish(flow.deploy(nodes));
    assert.equal((await ask("state", next.cursor)).things.length, first.things.length);
  });

  it("tells a page of no thing that is not drawn, and names the end of each path itself", async () => {
    const { things, plans } = passingLoop();
    things.push({ id: "spur", kind: "sensor", name: "Spur" }, { id: "door", kind: "sensor", name: "Door" });
    things.find(({ id }) => id === "westHome").paths = [{ turnouts: { t1: "thrown" }, blocks: ["loop", "spur"] }];
    plans[0].pieces = plans[0].pieces.filter(({ thing }) => thing !== "loopEast");
    const out = { id: "door-out", type: "layout-out", layout: "railroad", things: ["door"] };
    const { flow, timers, dashboard, where } = await showPanel({}, { things, plans }, [out]);
    assert.deepEqual(await where(({ id }) => id === "spur" || id === "door"), []);
    assert.deepEqual(await where(({ exits }) => exits?.some(({ words }) => words === "Spur")), ["West home"]);
    const { notices } = dashboard;
    flow.send("door-out", { payload: true });
    await timers.advance(200);
    assert.match(flow.status("door-out").text, /\bactive/);
    assert.equal(dashboard.notices, notices);
  });

  it("lets other work run between its answers when several pages ask at once", async () => {
    const { dashboard } = await showPanel();
    const order = [];
    const answers = ["first", "second"].map((page) => dashboard.ask("panel", "state").then(() => order.push(page)));
    setImmediate(() => order.push("other work"));
    await Promise.all(answers);
    assert.deepEqual(order, ["first", "other work", "second"]);
  });

  it("sets the route from one signal to the next, and cancels it", async () => {
    const { ask, where, routes } = await showPanel();
    await ask("route", { from: "westHome", to: "loopEast" });
    assert.deepEqual(await routes(), ["West home to Loop east"]);
    assert.deepEqual(await where(({ lockedBy }) => lockedBy), ["West points", "West switch", "Loop"]);
    await ask("cancel", (await ask("state")).things.find(({ isWanted }) => isWanted).id);
    assert.deepEqual(await where(({ lockedBy, isWanted }) => lockedBy || isWanted), []);
  });

  it("sets routes past several signals to a block, by the loop if the main is occupied", async () => {
    const { ask, routes } = await showPanel();
    await ask("set", { id: "main", value: true });
    await ask("route", { from: "westHome", to: "east" });
    assert.deepEqual(await routes(), ["West home to Loop east", "Loop east to East"]);
  });

  it("moves nothing when the far part of the way is not free, or there is no way", async () => {
    const { ask, where } = await showPanel();
    for (const id of ["main", "east"]) await ask("set", { id, value: true });
    await assert.rejects(
      ask("route", { from: "westHome", to: "east" }),
      /from West home to East was not set: .* is occupied/,
    );
    await assert.rejects(
      ask("route", { from: "westHome", to: "mainWest" }),
      /No route leads from West home to Main west/,
    );
    assert.deepEqual(await where(({ value, lockedBy }) => value === "thrown" || lockedBy), []);
  });

  it("cancels the first route of a way when the second cannot be set with it", async () => {
    const railroad = station();
    const stretch = { turnouts: { t2: "closed" }, blocks: ["main", "eastOs", "east"] };
    railroad.things.push({ id: "second", kind: "route", name: "Second", ...stretch });
    railroad.things.find(({ id }) => id === "mainEast").paths = [{ ...stretch, route: "second" }];
    const { ask, where } = await showPanel({}, railroad);
    await assert.rejects(ask("route", { from: "westHome", to: "east" }), /Main is locked by West home to Main east/);
    assert.deepEqual(await where(({ lockedBy }) => lockedBy), []);
  });

  it("lines up the turnouts of a path that names no route", async () => {
    const { things, plans } = passingLoop();
    things.find(({ id }) => id === "westHome").paths = [{ turnouts: { t1: "thrown" }, blocks: ["loop"] }];
    const { ask, where } = await showPanel({}, { things, plans });
    await ask("route", { from: "westHome", to: "loop" });
    assert.deepEqual(await where(({ value }) => value === "approach"), ["West home"]);
  });

  it("shows the chosen plan and those that its links lead to, and commands nothing else", async () => {
    const link = (text) => piece("link", [0, 0, 1, 0], { text });
    const plans = Object.entries({
      apart: [piece("button", [0, 0], { thing: "inn" })],
      far: [link("b")],
      near: [link("A"), link("B")],
      chosen: [link("A")],
    }).map(([id, pieces]) => ({ id, name: id, pieces }));
    const { ask } = await showPanel({ plan: "chosen" }, { ...station(), plans });
    assert.deepEqual(
      (await ask("state")).plans.map(({ id }) => id),
      ["chosen", "near", "far"],
    );
    await assert.rejects(ask("set", { id: "inn", value: true }), /one that this panel can work/);
    await assert.rejects(ask("cancel", "inn"), /one on this panel's plans/);
    await assert.rejects(ask("route", null), /one that this panel can work/);
  });

  for (const block of ["yard", undefined]) {
    it(`sets the way into the siding that was tapped, where both have ${block ? "one block" : "no block"}`, async () => {
      const way = (position) => ({ turnouts: { t: position }, blocks: ["throat", ...(block ? [block] : [])] });
      const things = [
        ...["throat", "yard"].map((id) => ({ id, kind: "sensor", name: id })),
        { id: "t", kind: "turnout", name: "Points" },
        { id: "home", kind: "signal", name: "Home", paths: [way("closed"), way("thrown")] },
      ];
      const pieces = [
        piece("signal", [0, 0, 1, 0], { thing: "home" }),
        piece("turnout", [0, 0, 2, 0, 2, 1, 1, 0], { block: "throat", turnout: "t" }),
        piece("buffer", [2, 0, 5, 0], { block }),
        piece("buffer", [2, 1, 5, 1], { block }),
      ];
      const { ask } = await showPanel({}, { things, plans: [{ id: "p", name: "Yard", pieces }] });
      const shown = async (wanted) => (await ask("state")).things.find(({ id }) => id === wanted);
      for (const [index, position] of [
        [3, "thrown"],
        [2, "closed"],
      ]) {
        await ask("route", { from: "home", at: { plan: "p", piece: index } });
        assert.equal((await shown("t")).value, position);
      }
      const [, second] = (await shown("home")).exits;
      assert.deepEqual([second.words, second.at.piece], [`${block ?? "throat"}, Points thrown`, 3]);
      await ask("route", { from: "home", path: second.path, to: second.to });
      assert.equal((await shown("t")).value, "thrown");
    });
  }

  it("sets a route from block to block where there are no signals", async () => {
    const { things, plans } = passingLoop();
    plans[0].pieces = plans[0].pieces.filter(({ type }) => type !== "signal");
    const { ask, routes } = await showPanel({}, { things, plans });
    await ask("route", { from: "west", at: { plan: "plan", piece: 4 } });
    assert.deepEqual(await routes(), ["West to Loop"]);
  });

  it("offers the routes of a whole mast at each of its heads, and none at a distant signal", async () => {
    const { things, plans } = passingLoop();
    things.push(
      { id: "lower", kind: "signal", name: "Lower" },
      { id: "far", kind: "signal", name: "Far", role: "distant" },
    );
    plans[0].pieces.push(
      piece("signal", [5, 2, 6, 2], { thing: "lower" }),
      piece("signal", [1, 2, 2, 2], { thing: "far" }),
    );
    const { ask, routes } = await showPanel({}, { things, plans });
    await ask("route", { from: "westHome", to: "loopEast" });
    assert.deepEqual(await routes(), ["Lower to Loop east"]);
    await assert.rejects(ask("route", { from: "far", to: "westHome" }), /No route leads/);
  });

  it("takes no word on a block or a real detector, and cancels no route that is on no plan", async () => {
    const { things, plans } = station();
    Object.assign(
      things.find(({ id }) => id === "main"),
      { on: "mqtt", address: 1 },
    );
    things.push({ id: "far", kind: "turnout", name: "Far" });
    things.push({ id: "away", kind: "route", name: "Away", turnouts: { far: "thrown" } });
    const { ask, where } = await showPanel({}, { things, plans });
    for (const id of ["main", "loop"]) await assert.rejects(ask("set", { id, value: false }), /this panel can work/);
    await assert.rejects(ask("cancel", "away"), /one on this panel's plans/);
    assert.deepEqual(await where(({ isDetector, isOperated }) => isDetector && isOperated), ["East"]);
  });

  it("says whether the layout is simulated", async () => {
    const { ask, flow, nodes, timers } = await showPanel();
    assert.equal((await ask("state")).isSimulated, false);
    await timers.finish(flow.deploy(nodes.with(0, { ...nodes[0], simulate: true })));
    assert.equal((await ask("state")).isSimulated, true);
  });

  it("refuses every command when it is view-only", async () => {
    const { ask, where } = await showPanel({ readOnly: true });
    await assert.rejects(ask("set", { id: "t1", value: "thrown" }), /view-only/i);
    await assert.rejects(ask("route", { from: "westHome", to: "loopEast" }), /view-only/i);
    await assert.rejects(ask("cancel", "route0"), /view-only/i);
    assert.deepEqual(await where(({ value }) => value === "thrown"), []);
  });

  it("says so when its plan has been deleted", async () => {
    const { ask, flow } = await showPanel({ plan: "gone" });
    assert.deepEqual((await ask("state")).plans, []);
    assert.match(flow.status("panel").text, /plan has been deleted/);
  });
});
