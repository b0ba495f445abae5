import assert from "node:assert/strict";
import { example } from "#support/node-red";
import { loadFlow } from "#support/nodes";

const ID = "shuttle-timetable";
const shuttle = (changes) =>
  example("A shuttle train", { [ID]: { z: "tab", ...changes } }).filter(({ type }) => /^(layout|loconet)/.test(type));

async function started(changes) {
  const flow = await loadFlow(shuttle(changes));
  await flow.timers.advance(8000);
  return { flow, timers: flow.timers, status: () => flow.sent(ID).at(-1).payload };
}

describe("layout-timetable", () => {
  it("takes on, off, toggle and restart, and is never started by a state that was only found", async () => {
    const { flow, timers, status } = await started();
    await flow.send(ID, { payload: true, thing: { cause: "found" } });
    assert.equal(status().state, "off");
    await flow.send(ID, { payload: "toggle" });
    for (let ms = 0; status().stop === 1 && ms < 60_000; ms += 500) await timers.advance(500);
    assert.deepEqual([status().state, status().to], ["waiting", "West end"]);
    await flow.send(ID, { payload: "restart" });
    assert.deepEqual([status().state, status().to], ["waiting", "East end"]);
    await flow.send(ID, { payload: "off" });
    assert.equal((await flow.shown(ID)).text, "Railcar: timetable off");
    await assert.rejects(flow.send(ID, { payload: "faster" }), /use on, off, toggle or restart/);
  });

  it("starts when that is ticked, and then stays off through a deploy once it is switched off", async () => {
    const { flow, timers, status } = await started();
    await flow.deployInSteps(shuttle({ autoStart: true }), "full");
    await timers.advance(1000);
    assert.equal(status().why, "It waits for 5 s");
    await flow.send(ID, { payload: false });
    await flow.deployInSteps(shuttle({ autoStart: true }), "full");
    await timers.advance(10_000);
    assert.equal(status().state, "off");
  });

  it("stops its train when it is deleted", async () => {
    const { flow, timers } = await started();
    const watcher = { id: "train", type: "layout-train", z: "tab", layout: "shuttle-layout", locomotive: "loco" };
    await flow.deployInSteps([...shuttle({ autoStart: true }), watcher], "full");
    await timers.advance(9000);
    const train = () => flow.sent("train").at(-1).payload;
    assert.ok(train().speed > 1);
    await flow.deployInSteps([...shuttle().filter(({ id }) => id !== ID), watcher], "nodes");
    await timers.advance(10_000);
    assert.deepEqual([train().speed, train().state], [0, "interrupted"]);
  });
});
