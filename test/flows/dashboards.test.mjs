import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT } from "#support/folders";
import { startNodeRed } from "#support/node-red";

const DEMO = JSON.parse(readFileSync(join(PROJECT, "demo/flows.json"), "utf8"));

describe("the demo", () => {
  it("runs the three headline flows with no function node", async function () {
    this.timeout(120_000);
    assert.ok(!DEMO.some(({ type }) => type === "function"));
    const red = await startNodeRed(DEMO);
    red.send("demo-time", { topic: "set", payload: "9 pm" });
    await red.until(() => red.status("demo-hotel")?.text === "Hotel on");
    await red.until(() => red.status("demo-monitor")?.text === "servers shown: 2");
    await red.until(() => red.statuses("demo-drivewire").some(({ text }) => text?.startsWith("read drive")));
    red.send("demo-time", { topic: "set", payload: "9:34 pm" });
    const blocksOf = (train) => red.sent(train).flatMap(({ payload }) => payload?.block ?? []);
    const turnsOf = (train) => blocksOf(train).filter((block, index, all) => block !== all[index - 1]);
    await red.until(() => turnsOf("demo-local-out").length > 1, 90_000);
    assert.deepEqual(turnsOf("demo-express-out").slice(0, 5), [
      ...["Main platform", "West curve", "Back straight", "East curve", "Main platform"],
    ]);
    assert.deepEqual(turnsOf("demo-local-out").slice(0, 2), ["Passing loop", "East curve"]);
    assert.doesNotMatch(red.log, /On the simulator/);
    assert.doesNotMatch(red.log, /\[error\]/);
  });
});
