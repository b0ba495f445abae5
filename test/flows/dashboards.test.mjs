import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT } from "#support/folders";
import { startNodeRed } from "#support/node-red";
import { findWidgets } from "../../scripts/widgets.mjs";

const DEMO = JSON.parse(readFileSync(join(PROJECT, "demo/flows.json"), "utf8"));

describe("the demo and the dashboard examples", () => {
  it("hold the present text of every widget", () => {
    const widgets = findWidgets();
    assert.equal(new Set(widgets.map(({ node }) => node.name)).size, 1);
    const stale = widgets.filter(({ node, source }) => node.format !== source).map(({ file }) => file);
    assert.deepEqual(stale, [], "run: node scripts/widgets.mjs");
  });

  it("runs the three headline flows with no function node", async function () {
    this.timeout(120_000);
    assert.ok(!DEMO.some(({ type }) => type === "function"));
    const red = await startNodeRed(DEMO);
    const layout = () => red.sent("demo-as-layout").at(-1)?.layout ?? {};
    red.send("demo-time", { topic: "set", payload: "9 pm" });
    await red.until(() => red.status("demo-hotel")?.text === "Hotel on");
    await red.until(() => red.status("demo-monitor")?.text === "servers shown: 2");
    await red.until(() => red.statuses("demo-drivewire").some(({ text }) => text?.startsWith("read drive")));
    await red.until(() => layout()["turnout/1"] === "thrown", 60_000);
    assert.doesNotMatch(red.log, /\[error\]/);
  });
});
