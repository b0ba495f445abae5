import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";
import { FakeDashboard } from "#support/widgets";

const THINGS = [
  { id: "inn", kind: "light", name: "Inn", on: "loconet", address: 40, times: "6:30pm-11pm, 5:30-7:00" },
  { id: "t5", kind: "turnout", name: "Yard throat", on: "loconet", address: 5 },
  { id: "room", kind: "light", name: "Room" },
];

async function showLights(settings, things = THINGS) {
  const timers = new VirtualTimers();
  const station = new CommandStation({ timers, paced: true });
  const cable = cableTo(station);
  const dashboard = new FakeDashboard();
  const nodes = [
    { id: "bus", type: "loconet-connection", ...cable.settings },
    { id: "source", type: "fast-clock-source", time: "19:00", running: false },
    { id: "town", type: "layout", loconet: "bus", clock: "source", things },
    { id: "group", type: "ui-group" },
    { id: "lights", type: "ui-lights", group: "group", layout: "town", ...settings },
  ];
  const flow = await loadFlow(nodes, { timers, nodes: [dashboard.module] });
  await timers.advance(6000);
  const ask = (name, payload) => timers.finish(dashboard.ask("lights", name, payload));
  const levels = async () => (await ask("state")).map(({ name, level }) => `${name} ${level}`);
  return { flow, nodes, timers, station, cable, dashboard, ask, levels };
}

describe("the lights widget", () => {
  it("shows the layout's lights, and tells its pages when one becomes unknown", async () => {
    const { ask, levels, cable, dashboard, timers } = await showLights();
    assert.deepEqual(await ask("state"), [
      { id: "inn", name: "Inn", level: 100, canDim: false, times: ["18:30–23:00", "05:30–07:00"] },
      { id: "room", name: "Room", level: 0, canDim: true, times: [] },
    ]);
    const { notices } = dashboard;
    cable.unplug();
    await timers.advance(500);
    assert.equal(dashboard.notices, notices + 1);
    assert.deepEqual(await levels(), ["Inn null", "Room 0"]);
  });

  it("switches and dims, and a deploy leaves that be", async () => {
    const { ask, levels, station, flow, nodes, timers } = await showLights();
    await ask("set", { id: "inn", level: false });
    await ask("set", { id: "room", level: "35" });
    await flow.deploy(nodes);
    await timers.advance(1000);
    assert.deepEqual([station.turnout(40), await levels()], ["thrown", ["Inn 0", "Room 35"]]);
    await ask("setAll", true);
    assert.deepEqual([station.turnout(5), await levels()], ["closed", ["Inn 100", "Room 100"]]);
  });

  it("switches only the lights that it was given", async () => {
    const { ask, levels, station } = await showLights({ things: ["room", "t5"] });
    for (const request of [{ id: "inn", level: false }, { id: "t5", level: true }, null]) {
      await assert.rejects(ask("set", request), /one that this widget shows/);
    }
    await assert.rejects(ask("set", { id: "room", level: 101 }), /a level from 0 to 100/);
    await ask("setAll", false);
    assert.deepEqual([station.turnout(40), station.turnout(5), await levels()], ["closed", "closed", ["Room 0"]]);
  });

  it("refuses every change when it is view-only", async () => {
    const { ask, levels } = await showLights({ readOnly: true });
    await assert.rejects(ask("set", { id: "inn", level: false }), /view-only/);
    await assert.rejects(ask("setAll", true), /view-only/);
    assert.deepEqual(await levels(), ["Inn 100", "Room 0"]);
  });

  it("says what is wrong with a light", async () => {
    const { ask } = await showLights({}, [{ ...THINGS[0], address: 9999 }]);
    const [{ level, problem }] = await ask("state");
    assert.equal(level, null);
    assert.match(problem, /9999/);
  });
});
