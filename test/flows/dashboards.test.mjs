import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT } from "#support/folders";
import { example, startNodeRed } from "#support/node-red";
import { findWidgets } from "../../scripts/widgets.mjs";

const DEMO = JSON.parse(readFileSync(join(PROJECT, "demo/flows.json"), "utf8"));

describe("the demo and the dashboard examples", () => {
  it("hold the present text of every widget", () => {
    const widgets = findWidgets();
    assert.equal(new Set(widgets.map(({ node }) => node.name)).size, 3);
    const stale = widgets.filter(({ node, source }) => node.format !== source).map(({ file }) => file);
    assert.deepEqual(stale, [], "run: node scripts/widgets.mjs");
  });

  it("runs the three headline flows with no function node", async function () {
    this.timeout(120_000);
    assert.ok(!DEMO.some(({ type }) => type === "function"));
    const red = await startNodeRed(DEMO);
    const layout = () => red.sent("demo-as-layout").at(-1)?.layout ?? {};
    red.send("demo-time", { topic: "set", payload: "9 pm" });
    await red.until(() => layout()["light/102"] === true);
    await red.until(() =>
      red
        .sent("demo-gather")
        .at(-1)
        ?.monitor.activity?.some(({ reads }) => reads > 0),
    );
    await red.until(() => layout()["turnout/1"] === "thrown", 60_000);
    assert.doesNotMatch(red.log, /\[error\]/);
  });

  it("keeps only the latest of a thousand disk reports", async function () {
    this.timeout(120_000);
    const red = await startNodeRed(example("Dashboard - disk monitor"));
    for (let sector = 1; sector <= 1000; sector++) {
      const status = sector % 2 ? "ok" : "read-error";
      red.send("monitor-drivewire-name", { topic: "read", payload: { op: "read", file: "A.DSK", sector, status } });
    }
    const monitor = () => red.sent("monitor-gather").at(-1)?.monitor;
    await red.until(() => monitor()?.errors?.some(({ sector }) => sector === 1000), 60_000);
    assert.ok(monitor().activity.length <= 7 && monitor().errors.length <= 3);
  });
});
