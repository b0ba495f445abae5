import assert from "node:assert/strict";
import { Dispatcher } from "#nodes/common/widget/trains/dispatcher";
import { cableTo } from "#support/cables";
import { tempFolder } from "#support/folders";
import { loadFlow, unloadFlow } from "#support/nodes";
import { evening, STARTS } from "#support/railroad/evening";
import { singleLine, wiredUp } from "#support/railroad/single-line";
import { World } from "#support/railroad/world";
import { VirtualTimers } from "#support/virtual-timers";
import { FakeDashboard } from "#support/widgets";

const WIDGETS = { panel: "ui-track-panel", list: "ui-trains", cab: "ui-throttle" };

/** The three widgets, and a view-only twin of each, on a paced wire to a station that outlives the flow. */
async function atTheScreen({ settings, others = [], placed = STARTS } = {}) {
  const timers = new VirtualTimers();
  const { world, layout } = evening(timers);
  const cable = cableTo(world.station);
  const dashboard = new FakeDashboard();
  const widgets = Object.entries(WIDGETS).flatMap(([id, type]) => [
    { id, type, name: id, group: "group", layout: "railroad" },
    { id: `${id}-view`, type, group: "group", layout: "railroad", readOnly: true },
  ]);
  const nodes = [
    { id: "bus", type: "loconet-connection", ...cable.settings },
    { ...layout, ...settings },
    { id: "group", type: "ui-group" },
    { id: "events", type: "layout-event", layout: "railroad", events: ["command"], send: "text" },
    ...widgets,
    ...others,
  ];
  const userDir = tempFolder();
  const load = () => loadFlow(nodes, { timers, userDir, nodes: [dashboard.module] });
  let flow = await load();
  const ask = (...request) => timers.finish(dashboard.ask(...request));
  await timers.advance(8000);
  for (const [id, block] of Object.entries(placed))
    await ask("panel", "place", { id, block, facing: world.blockBefore(id) });
  /** The pages that keep up their heartbeat, each with its locomotive. */
  const pages = new Map();
  async function run(ms, isDone = () => false) {
    for (let gone = 0; gone < ms; gone += 250) {
      for (const [page, id] of pages) await dashboard.ask("cab", "watch", { id }, page);
      await timers.advance(250);
      if (await isDone()) return true;
    }
    return false;
  }
  const cab = async (page = "page") => (await ask("cab", "state", undefined, page)).cab;
  return {
    ...{ world, cable, ask, run, pages, cab },
    until: async (isDone) => assert.ok(await run(120_000, isDone), String(isDone)),
    row: async (name) => (await ask("list", "state")).trains.find(({ id }) => id === name),
    moves: (id) => world.speedOf(id) > 1,
    commands: () => flow.sent("events").map(({ payload }) => payload),
    async drive(id, percent, page = "page") {
      pages.set(page, id);
      await ask("cab", "take", { id }, page);
      await ask("cab", "drive", { id, percent, turn: (await cab(page)).turn }, page);
    },
    deploy: () => flow.deployInSteps(nodes, "full"),
    async restart() {
      await unloadFlow();
      await timers.advance(3000);
      flow = await load();
    },
  };
}

describe("dispatching from a dashboard", function () {
  this.timeout(60_000);

  it("places a train by the ends that its block has, and shows which way it points", async () => {
    const { ask } = await atTheScreen({ placed: {} });
    const shown = async (cursor) => (await ask("panel", "state", cursor)).things.find(({ id }) => id === "Express");
    const facings = await ask("panel", "facings", "Ash");
    assert.deepEqual(facings.map(({ towards, arrow }) => `${towards} ${arrow}`).sort(), ["Ash-e right", "Ash-w left"]);
    await ask("panel", "place", { id: "Express", block: "Ash", facing: "Ash-e" });
    assert.deepEqual([(await shown()).train.facing, (await shown()).train.way[0].end], ["Ash-e", 1]);
    const { cursor } = await ask("panel", "state");
    await ask("panel", "place", { id: "Express", block: "Ash", facing: "Ash-w" });
    assert.equal((await shown(cursor)).train.way[0].end, 0);
  });

  it("accepts only what the panel offers", async () => {
    const { ask } = await atTheScreen({ placed: { Express: "Ash" } });
    const refusals = [
      ["place", { id: "Goods", block: "Elm", facing: "Hill" }, /one of the block's ends/],
      ["place", { id: "Goods", block: "Moor", facing: "Elm-w" }, /Moor detects no train/],
      ["place", { id: "power", block: "Elm", facing: "Elm-e" }, /one of the layout's locomotives/],
      ["send", { id: "Goods", block: "Moor" }, /one that stands on this panel's plans/],
      ["send", { id: "Express", block: "power" }, /one on this panel's plans/],
      ["send", undefined, /one of the layout's locomotives/],
      ["order", { id: "Express", order: "resume" }, /cannot take that order now/],
      ["dismiss", "Ash", /Ash has no hold to dismiss/],
    ];
    for (const [name, payload, words] of refusals) await assert.rejects(ask("panel", name, payload), words);
  });

  it("keeps an order through a deploy and an outage, and logs who gave it", async () => {
    const { ask, until, run, deploy, cable, moves, row, world, commands } = await atTheScreen();
    await ask("panel", "send", { id: "Express", block: "Elm loop" });
    assert.equal(commands().at(-1), "Send Express to Elm loop, by a panel (panel)");
    await until(() => moves("Express"));
    await deploy();
    await until(() => world.blocksOf("Express").includes("Moor"));
    cable.unplug();
    await run(600);
    cable.replug();
    await until(async () => (await row("Express")).state === "standing");
    assert.deepEqual([world.blocksOf("Express"), world.accidents], [["Elm loop"], []]);
  });

  it("starts no train after a restart, and none after a deploy that a person had stopped", async () => {
    const { ask, until, run, deploy, restart, moves, row } = await atTheScreen();
    await ask("panel", "send", { id: "Express", block: "Elm loop" });
    await until(() => moves("Express"));
    await restart();
    assert.equal(await run(15_000, () => moves("Express")), false);
    assert.equal((await row("Express")).remedy, "resume");
    await ask("list", "order", { id: "Express", order: "resume" });
    await until(() => moves("Express"));
    await ask("list", "order", { id: "Express", order: "stop" });
    await deploy();
    assert.equal(await run(15_000, () => moves("Express")), false);
    await ask("panel", "order", { id: "Express", order: "withdraw" });
    assert.equal((await row("Express")).destination, undefined);
  });

  it("stops all trains at once, and resumes only those that had an order", async () => {
    const stops = [{ to: "Dale", wait: 20 }];
    const timetable = { id: "tt", type: "layout-timetable", layout: "railroad", locomotive: "Goods", stops };
    const { ask, until, run, drive, cab, moves, row, world } = await atTheScreen({ others: [timetable] });
    await ask("list", "order", { id: "Goods", order: (await row("Goods")).remedy });
    await ask("panel", "send", { id: "Express", block: "Moor" });
    await until(() => moves("Express"));
    await drive("Pilot", 1);
    const { turn } = await cab();
    await ask("list", "stopAll");
    assert.deepEqual(
      Object.keys(STARTS).map((id) => world.speedOf(id)),
      [1, 1, 1],
    );
    // The driver's thumb is still on the lever.
    await ask("cab", "drive", { id: "Pilot", percent: 20, turn });
    assert.equal(await run(25_000, () => Object.keys(STARTS).some(moves)), false);
    const states = (await ask("list", "state")).trains.map(({ state }) => state);
    assert.deepEqual(states, ["interrupted", "interrupted", "standing"]);
    await ask("list", "resumeAll");
    await until(() => moves("Express") && moves("Goods"));
    assert.equal(moves("Pilot"), false);
  });

  it("stops a placed train that a hand throttle drives, and a visitor's", async () => {
    const world = new World(wiredUp(singleLine(["West", "East"]), ["Pilot"]));
    world.addTrain("Pilot", "West");
    world.start();
    const { layout, timers, station } = world;
    await timers.advance(8000);
    layout.train("Pilot").place("West", "East");
    await timers.finish(layout.engine("Pilot").acquire());
    await timers.finish(layout.engine("Pilot").release());
    const slot = Object.assign(station.slots.find(3), { usage: "inUse", throttleId: 0x1234, speed: 2 });
    await timers.finish(layout.visitors.add(77).drive({ speed: 30 }));
    await timers.finish(new Dispatcher({ id: "list", name: "", timers }, layout).stopAll());
    assert.deepEqual([slot.speed, slot.usage, station.orderFor(77).speed], [1, "common", 1]);
  });

  it("says which trains Stop all has not reached", async () => {
    const { ask, cable, run } = await atTheScreen({ placed: { Goods: "Elm" } });
    cable.unplug();
    await run(500);
    await assert.rejects(ask("list", "stopAll"), /^Error: Not every train has stopped\. Goods: /);
  });

  it("shows a quiet block as held, and frees it when told that it is empty", async () => {
    const { ask, run, world, row } = await atTheScreen();
    const elm = async () => (await ask("panel", "state")).things.find(({ id }) => id === "Elm");
    world.railway.lift(world.trains.get("Goods"));
    await run(15_000);
    assert.deepEqual([(await elm()).value, (await elm()).held], [false, "It is held for Goods"]);
    assert.deepEqual([(await row("Goods")).state, (await row("Goods")).remedy], ["lost", "remove"]);
    await ask("panel", "dismiss", "Elm");
    assert.deepEqual([(await elm()).held, await row("Goods")], [undefined, undefined]);
  });

  it("offers to dismiss the hold that a train waits for", async () => {
    const { ask, run, until, world, row } = await atTheScreen({ placed: { Express: "Ash", Pilot: "Ash loop" } });
    // Goods is not placed, and is lifted off while the power is off.
    world.station.transmit({ kind: "power", state: "off" });
    await run(2000);
    world.railway.lift(world.trains.get("Goods"));
    world.station.transmit({ kind: "power", state: "on" });
    await run(8000);
    await ask("panel", "send", { id: "Express", block: "Elm" });
    await until(async () => (await row("Express")).remedy === "clearWay");
    assert.equal((await row("Express")).heldBlock, "Elm");
    await ask("list", "order", { id: "Express", order: "clearWay" });
    await until(() => world.blocksOf("Express").includes("Elm"));
  });

  it("refuses every order from a view-only widget", async () => {
    const { ask, run, moves, commands } = await atTheScreen();
    const before = commands().length;
    const actions = {
      panel: ["place", "send", "order", "dismiss"],
      list: ["stopAll", "resumeAll", "order", "endAlarm", "dismissAlarm"],
      cab: ["take", "drive", "face", "stop", "shunt", "press"],
    };
    for (const [id, names] of Object.entries(actions))
      for (const name of names)
        await assert.rejects(ask(`${id}-view`, name, { id: "Express", block: "Moor" }), /view-only/);
    await ask("panel", "send", { id: "Express", block: "Moor" });
    await ask("cab-view", "watch", { id: "Express" });
    await run(8000, () => moves("Express"));
    await ask("cab-view", "leave");
    await run(500);
    assert.deepEqual([moves("Express"), commands().length], [true, before + 1]);
  });
});

describe("the throttle widget", function () {
  this.timeout(60_000);
  const id = "Pilot";

  it("stops its train and its horn when the page falls silent, leaves, or meets a deploy", async () => {
    const { ask, run, drive, pages, deploy, world } = await atTheScreen({ placed: {} });
    const horn = () => world.station.slots.find(world.addressOf(id)).functions[2] === true;
    const partings = { silence: () => run(5500), leave: () => ask("cab", "leave"), deploy };
    for (const [how, part] of Object.entries(partings)) {
      await drive(id, 1);
      await ask("cab", "press", { id, number: 2, isDown: true });
      await run(6000);
      assert.deepEqual([world.speedOf(id), horn()], [2, true], how);
      pages.clear();
      await part();
      await run(500);
      assert.deepEqual([world.speedOf(id), horn()], [how === "silence" ? 1 : 0, false], how);
    }
  });

  it("shows what another page and a hand throttle do, and leaves a train to whoever drove it last", async () => {
    const { ask, run, drive, cab, pages, moves, world } = await atTheScreen({ placed: {} });
    await drive(id, 1);
    await drive(id, 2, "other");
    await ask("cab", "press", { id, number: 1, isDown: true }, "other");
    const seen = await cab();
    assert.deepEqual([seen.percent, seen.isDrivenElsewhere], [2, true]);
    assert.deepEqual(
      seen.functions.filter(({ isOn }) => isOn).map(({ label }) => label),
      ["Bell"],
    );
    pages.delete("page");
    await run(6000);
    assert.ok(moves(id));
    world.drive({ locoAddress: world.addressOf(id) }, { speed: 64 });
    await run(250);
    assert.equal((await cab("other")).percent, 50);
  });

  it("does not let its train set off again when the power returns", async () => {
    const { run, drive, moves, world } = await atTheScreen();
    await drive(id, 1);
    for (const state of ["off", "on"]) {
      world.station.transmit({ kind: "power", state });
      await run(2000);
    }
    assert.equal(moves(id), false);
  });

  it("stops before it reverses, and refuses what it does not offer", async () => {
    const { ask, drive, cab } = await atTheScreen();
    await drive(id, 1);
    await ask("cab", "face", { id, direction: "reverse" });
    assert.deepEqual([(await cab()).percent, (await cab()).direction], [0, "reverse"]);
    await assert.rejects(ask("cab", "press", { id, number: 5, isDown: true }), /one that the throttle shows/);
    await assert.rejects(ask("cab", "drive", { id, percent: 101 }), /from 0 to 100/);
    await assert.rejects(ask("cab", "face", { id, direction: "up" }), /forward or reverse/);
    await assert.rejects(ask("cab", "take", { id: "power" }), /one that this throttle offers/);
  });

  it("does not cancel the order of a train that it has only looked at or stopped", async () => {
    const { ask, until, moves, row } = await atTheScreen();
    await ask("cab", "take", { id });
    await ask("panel", "send", { id, block: "Moor" });
    await until(() => moves(id));
    await ask("cab", "stop", { id });
    await ask("cab", "leave");
    assert.deepEqual([moves(id), (await row(id)).destination], [false, "Moor"]);
  });

  it("tells why the guard bars the way, and overrides it until the page leaves", async () => {
    const { ask, drive, cab, moves } = await atTheScreen({ settings: { guardByHand: true } });
    await drive(id, 60);
    assert.deepEqual([moves(id), (await cab()).train.why], [false, "The turnouts in Ash-e lie against it"]);
    await ask("cab", "shunt", { id, isOn: true });
    await drive(id, 60);
    assert.ok(moves(id));
    await ask("cab", "leave");
    await ask("cab", "watch", { id });
    assert.deepEqual([moves(id), (await cab()).isShunting], [false, false]);
  });
});
