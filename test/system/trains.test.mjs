import assert from "node:assert/strict";
import { openEditor, openForm, openPage, saveForm } from "#support/browser";
import { dropNode, exported, labelOf, pick, shot } from "#support/layout-forms";
import { example, startNodeRed } from "#support/node-red";
import { passingLoop } from "#support/plans";
import { button } from "#support/widgets";

/** The control panel's example on a simulated passing loop, with a railcar in West. */
function station() {
  const { things, plans } = passingLoop();
  const railcar = { id: "railcar", kind: "locomotive", name: "Railcar", on: "loconet", address: 3 };
  const layout = {
    things: [railcar, ...things],
    plans,
    simulate: true,
    simulatedTrains: [{ block: "west", locomotive: "railcar" }],
  };
  const flow = example("Dashboard - control panel", { layout, "ui-track-panel": { plan: "" } });
  const ofType = (type) => flow.find((node) => node.type === type);
  const { z, group } = ofType("ui-track-panel");
  return {
    flow: flow.filter((node) => !node.z || node.type === "ui-track-panel"),
    z,
    group,
    layout: ofType("layout").id,
  };
}

describe("trains, in a browser", () => {
  it("labels a locomotive's function, and sends it to a block, with no JSON", async () => {
    const { flow, layout } = station();
    const red = await startNodeRed(flow);
    const page = await openEditor(red);
    await openForm(page, layout);
    await page.locator(".signalbox-thing-row", { hasText: "Railcar" }).first().click();
    await page.getByLabel("F2", { exact: true }).fill("Horn");
    await shot(page, "locomotive-rows");
    await saveForm(page);

    const id = await dropNode(page, "layout-train", { x: 500, y: 400 });
    const row = (field) => page.locator(`[data-field="${field}"]`);
    await pick(row("locomotive"), "Rail", "Railcar");
    await row("functions").locator("select").selectOption({ label: "F2 Horn" });
    await page.selectOption("#node-input-action", "place");
    await row("facing").waitFor();
    await shot(page, "train-place");
    await page.selectOption("#node-input-action", "goto");
    await pick(row("block"), "Loop");
    await shot(page, "train-goto");
    await saveForm(page);
    assert.equal(await labelOf(page, id), "Railcar to Loop");
    const { locomotive, action, block, functions } = (await exported(page)).find((node) => node.id === id);
    assert.deepEqual([locomotive, action, block, functions], ["railcar", "goto", "loop", { 2: true }]);
  });

  it("asks a layout about its wagons, dismisses a hold and takes a train off the layout", async () => {
    const { flow, layout, z } = station();
    const { things, plans } = passingLoop();
    const railcar = { id: "railcar", kind: "locomotive", name: "Railcar" };
    const virtual = { things: [railcar, ...things], plans, simulate: false, wagonsDetected: "" };
    const red = await startNodeRed([
      ...flow.map((node) => (node.id === layout ? { ...node, ...virtual } : node)),
      { id: "out", type: "layout-out", z, layout, x: 300, y: 300, wires: [] },
      { id: "train", type: "layout-train", z, layout, locomotive: "railcar", x: 300, y: 400, wires: [[]] },
    ]);
    const page = await openEditor(red);
    await page.evaluate(() => RED.actions.invoke("signalbox:show-layout-tab"));
    const chip = (id) => page.locator(`.signalbox-chip[data-id="${id}"]`);
    async function loseTrainIn(id, name) {
      red.send("out", { topic: `sensor/${name}`, payload: true });
      await chip(id).and(page.locator('[data-value="true"]')).waitFor();
      red.send("train", { topic: "place", payload: name });
      await chip("railcar").getByLabel("Take it off the layout").waitFor();
      red.send("out", { topic: `sensor/${name}`, payload: false });
      await chip(id).getByText("It is held for Railcar").waitFor();
      await chip("railcar").getByText("No detector sees it").waitFor();
    }
    async function confirm(id, label) {
      await chip(id).getByLabel(label).click();
      await shot(page, `sidebar-${id}`);
      await page.locator(".red-ui-notification").getByRole("button", { name: label }).click();
      await page.locator(".signalbox-chip", { hasText: "It is held" }).waitFor({ state: "detached" });
      await chip("railcar").getByLabel("Take it off the layout").waitFor({ state: "hidden" });
    }
    await loseTrainIn("main", "Main");
    await confirm("main", "Dismiss the hold");
    await loseTrainIn("loop", "Loop");
    await confirm("railcar", "Take it off the layout");

    await openForm(page, layout);
    await page.getByRole("link", { name: "Check the layout" }).click();
    await page.locator(".signalbox-finding", { hasText: "whether wagons are detected" }).getByText("Go there").click();
    await page.getByLabel("Wagons", { exact: true }).selectOption("false");
    await shot(page, "layout-wagons");
    await saveForm(page);
    assert.equal(await page.evaluate((id) => RED.nodes.node(id).wagonsDetected, layout), false);
  });

  it("stops a train when the page that drives it closes, but not when another does", async () => {
    const { flow, z, group, layout } = station();
    const widget = { id: "go", type: "ui-button", z, group, label: "Go", payload: "5%", payloadType: "str" };
    const look = { order: 2, width: 0, height: 0, icon: "", iconPosition: "left", className: "", tooltip: "" };
    const red = await startNodeRed([
      ...flow,
      { ...widget, ...look, topic: "speed", topicType: "str", x: 100, y: 300, wires: [["train"]] },
      { id: "train", type: "layout-train", z, layout, locomotive: "railcar", x: 300, y: 300, wires: [["end"]] },
      { id: "end", type: "debug", z, active: false, x: 500, y: 300, wires: [] },
    ]);
    const state = () => red.sent("train").at(-1)?.payload;
    const [driver, onlooker] = [
      await openPage(`${red.url}/dashboard/panel`),
      await openPage(`${red.url}/dashboard/panel`),
    ];
    await button(onlooker, "Go").waitFor();
    await button(driver, "Go").click();
    await red.until(() => state()?.percent === 5);
    await onlooker.close();
    red.send("train", { topic: "f0", payload: true });
    await red.until(() => state().functions[0]);
    assert.equal(state().percent, 5);
    await driver.close();
    await red.until(() => state().speed === 1);
  });
});
