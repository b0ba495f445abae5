import assert from "node:assert/strict";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { bytes } from "#support/bytes";
import { cableTo } from "#support/cables";
import { tempFolder } from "#support/folders";
import { loadFlow } from "#support/nodes";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";
import { FakeDashboard } from "#support/widgets";

const THINGS = [
  { id: "t5", kind: "turnout", name: "Throat", on: "loconet", address: 5 },
  { id: "inn", kind: "light", name: "Inn", on: "loconet", address: 40 },
  { id: "power", kind: "power", name: "Power", on: "loconet" },
];
const PLANS = [{ id: "p", name: "Main", pieces: [{ type: "button", points: [[1, 1]], thing: "t5" }] }];
const DAY_MS = 86_400_000;
const aroundNow = () => ({
  from: new Date(Date.now() - DAY_MS / 2).toISOString(),
  to: new Date(Date.now() + DAY_MS / 2).toISOString(),
});

async function start(more, { userDir, layout } = {}) {
  const timers = new VirtualTimers();
  const station = new CommandStation({ timers, paced: true });
  const cable = cableTo(station);
  const dashboard = new FakeDashboard();
  const nodes = [
    { id: "bus", type: "loconet-connection", ...cable.settings },
    { id: "town", type: "layout", loconet: "bus", things: THINGS, plans: PLANS, ...layout },
    { id: "group", type: "ui-group" },
    { id: "out", type: "layout-out", name: "Rules", layout: "town" },
    ...more.map((node) => (node.type?.endsWith("source") ? node : { type: "layout-event", layout: "town", ...node })),
  ];
  const flow = await loadFlow(nodes, { timers, userDir, nodes: [dashboard.module] });
  await timers.advance(6000);
  const payloads = (id) =>
    flow
      .sent(id)
      .splice(0)
      .map(({ payload }) => payload);
  const ask = (id, name, payload) => {
    const answer = dashboard.ask(id, name, payload);
    return id === "log" ? answer : timers.finish(answer);
  };
  return { flow, nodes, timers, station, cable, payloads, ask };
}

describe("the layout event node", () => {
  it("sends only the chosen events, and none for a deploy", async () => {
    const { flow, nodes, timers, payloads } = await start([
      { id: "all", send: "text" },
      { id: "throat", thing: "t5" },
      { id: "alarms", events: ["alarm"], send: "text" },
    ]);
    await flow.send("out", { topic: "Throat", payload: "thrown" });
    await flow.send("out", { topic: "Power", payload: "off" });
    assert.deepEqual(flow.sent("throat")[0].event.by, { kind: "flow", id: "out", name: "Rules" });
    await flow.deploy(nodes);
    await timers.advance(60_000);
    assert.deepEqual(["all", "throat", "alarms"].map(payloads), [
      ["Throw Throat, by a flow (Rules)", "Switch Power off, by a flow (Rules)", "Power is off"],
      [true],
      ["Power is off"],
    ]);
  });

  it("misses no event that happens in the middle of a deploy", async () => {
    const { flow, nodes, timers, station, payloads } = await start([{ id: "all", send: "text" }]);
    // A node that is slow to close keeps the deploy open, and the wire runs on.
    flow.node("sink").on("close", (done) => {
      timers.after(500, () => station.transmit({ kind: "turnout", address: 5, position: "thrown", on: true }));
      timers.after(1000, done);
    });
    await flow.deploy(nodes);
    await timers.advance(100);
    assert.deepEqual(payloads("all"), ["Throw Throat, by the bus"]);
  });

  it("raises an alarm for a PM4's short, and none for a district that has reversed", async () => {
    const { station, timers, payloads } = await start([{ id: "all", send: "text" }]);
    // Board 3, whose district 4 is a reverser. Districts 2 and 4 have tripped, and then only 4.
    for (const report of ["D0 62 02 38 1A 6D", "D0 62 02 38 18 6F", "D0 62 02 38 1A 6D", "D0 62 02 38 18 6F"]) {
      station.transmit(bytes(report));
      await timers.advance(1000);
    }
    await timers.advance(3000);
    assert.deepEqual(payloads("all"), [
      "Short circuit in district 2 of PM4 3",
      "The short circuit in district 2 of PM4 3 is gone",
    ]);
  });

  it("ends a flow that answers each command with another", async () => {
    const { flow, timers, payloads } = await start([
      { id: "all", events: ["command"], wires: [["again"]] },
      { id: "again", type: "layout-out", things: ["inn"] },
    ]);
    await flow.send("out", { topic: "Throat", payload: true });
    await timers.advance(2000);
    assert.equal(payloads("all").length, 2);
  });

  it("shares its alarms with every panel, and a view-only one cannot end them", async () => {
    const panel = { type: "ui-track-panel", group: "group" };
    const { flow, ask, payloads, timers } = await start([
      { id: "lamp", send: "alarms" },
      { id: "wall", ...panel, readOnly: true },
      { id: "desk", ...panel },
    ]);
    await flow.send("out", { topic: "Power", payload: "off" });
    const [{ id, text }] = (await ask("wall", "state")).alarms;
    assert.equal(text, "Power is off");
    for (const action of ["endAlarm", "dismissAlarm"]) await assert.rejects(ask("wall", action, id), /view-only/);
    await ask("desk", "endAlarm", id);
    await timers.advance(100);
    assert.deepEqual([(await ask("wall", "state")).alarms, payloads("lamp")], [[], [false, true, false]]);
  });

  it("raises an alarm while nothing can be saved, runs on, and saves when told to try again", async () => {
    const userDir = tempFolder();
    writeFileSync(join(userDir, "signalbox"), "in the way");
    const { flow, ask, timers, station } = await start([{ id: "desk", type: "ui-track-panel", group: "group" }], {
      userDir,
    });
    await flow.send("out", { topic: "Inn", payload: true });
    assert.equal(station.turnout(40), "closed");
    const alarms = async () => (await ask("desk", "state")).alarms;
    await until(async () => (await timers.advance(500), (await alarms()).length === 2));
    assert.deepEqual(
      (await alarms()).map(({ reason }) => reason),
      ["not-saved", "not-saved"],
    );
    rmSync(join(userDir, "signalbox"));
    for (const { id } of await alarms()) await ask("desk", "endAlarm", id).catch(() => undefined);
    await until(async () => (await alarms()).length === 0);
  });
});

describe("a layout out node with a time", () => {
  it("gives a pulse that ends through a deploy, and ignores off and what was only found", async () => {
    const { flow, nodes, timers, station } = await start([
      { id: "bell", type: "layout-out", things: ["inn"], seconds: 5 },
    ]);
    await flow.send("out", { topic: "Inn", payload: false });
    await flow.send("bell", { payload: true, found: true });
    assert.equal(station.turnout(40), "thrown");
    await flow.send("bell", { payload: Date.now() });
    await flow.send("bell", { payload: false });
    await flow.deploy(nodes.filter(({ id }) => id !== "bell"));
    await timers.advance(3000);
    assert.equal(station.turnout(40), "closed");
    await timers.advance(2500);
    assert.equal(station.turnout(40), "thrown");
  });
});

describe("the layout in and condition nodes", () => {
  it("give the value that a thing had before, past moving", async () => {
    const { flow } = await start([{ id: "in", type: "layout-in", things: ["t5"] }]);
    for (const payload of ["thrown", "closed"]) await flow.send("out", { topic: "Throat", payload });
    assert.deepEqual(
      flow.sent("in").map(({ thing }) => thing.previous),
      ["closed", "thrown"],
    );
  });

  it("can ask the time on the fast clock", async () => {
    const { flow, timers } = await start(
      [
        { id: "source", type: "fast-clock-source", time: "17:50", rate: 60 },
        { id: "evening", type: "layout-condition", times: "6pm-6:10pm", conditions: [{ thing: "power", is: "on" }] },
      ],
      { layout: { clock: "source" } },
    );
    await timers.advance(20_000);
    assert.deepEqual(
      flow.sent("evening").map(({ payload, thing }) => `${payload} ${thing.cause}`),
      ["false found", "true changed", "false changed"],
    );
  });
});

describe("the log widget", () => {
  const LOG = { id: "log", type: "ui-log", group: "group", layout: "" };

  it("shows what happened before a restart, and what happens now", async () => {
    const userDir = tempFolder();
    await (await start([], { userDir })).flow.send("out", { topic: "Throat", payload: true });
    const { flow, ask } = await start([LOG], { userDir });
    const { entries, choices, count } = await ask("log", "search", { ...aroundNow(), limit: 10 });
    assert.deepEqual(
      [entries.map(({ text }) => text), choices.thing],
      [["Throw Throat, by a flow (Rules)"], ["Throat"]],
    );
    for (const payload of [true, false, true]) await flow.send("out", { topic: "Inn", payload });
    const news = await ask("log", "since", { ...aroundNow(), count });
    assert.deepEqual(
      news.entries.map(({ text }) => text),
      ["Switch Inn on, by a flow (Rules)"],
    );
  });

  it("needs no layout, and refuses a request that makes no sense", async () => {
    const [userDir, dashboard] = [tempFolder(), new FakeDashboard()];
    mkdirSync(join(userDir, "signalbox/log"), { recursive: true });
    const time = new Date(2026, 11, 24, 12).toISOString();
    const line = (area) => `${JSON.stringify({ v: 1, time, area, type: "file", text: area })}\n`;
    writeFileSync(join(userDir, "signalbox/log/2026-12-24.jsonl"), line("layout") + line("disks"));
    await loadFlow(
      [
        { id: "group", type: "ui-group" },
        { ...LOG, area: "disks" },
      ],
      { userDir, nodes: [dashboard.module] },
    );
    const day = { from: new Date(2026, 11, 24).toISOString(), to: new Date(2026, 11, 25).toISOString(), limit: 5 };
    assert.deepEqual(
      (await dashboard.ask("log", "search", day)).entries.map(({ text }) => text),
      ["disks"],
    );
    for (const wrong of [{ from: "soon" }, { to: "2030-01-01" }, { limit: 1e9 }, { train: {} }])
      await assert.rejects(dashboard.ask("log", "search", { ...day, ...wrong }), /is not allowed/);
    assert.deepEqual((await dashboard.ask("log", "part", { ...day, place: { day: "x/../y", offset: 0 } })).entries, []);
  });
});
