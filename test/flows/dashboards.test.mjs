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
    await red.until(() => red.sent("demo-in-main").some(({ payload }) => payload === false), 60_000);
    assert.doesNotMatch(red.log, /\[error\]/);
  });
});
