import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openEditor, openForm, saveForm } from "#support/browser";
import { tempFolder } from "#support/folders";
import { callEndpoint } from "#support/layout-editor";
import { labelOf, shot } from "#support/layout-forms";
import { startNodeRed } from "#support/node-red";
import { until } from "#support/until";

const showSidebar = (page) => page.evaluate(() => RED.actions.invoke("signalbox:show-layout-tab"));
const at = (y, node) => ({ z: "tab", x: 200, y, wires: [], ...node });
const TAB = { id: "tab", type: "tab", label: "Flow" };

describe("the wire-level nodes in the editor", () => {
  it("show a layout's names, and follow a rename and its undoing, in an open form and on a locked flow", async () => {
    const things = [{ id: "t", kind: "turnout", name: "Yard", on: "loconet", address: 5, inverted: true }];
    const out = { type: "loconet-out", connection: "bus", kind: "turnout" };
    const red = await startNodeRed([
      TAB,
      { id: "locked", type: "tab", label: "Locked", locked: true },
      at(60, { id: "named", ...out, address: "Yard" }),
      at(120, { id: "numbered", ...out, address: "5" }),
      at(60, { id: "kept", ...out, address: "Yard", z: "locked" }),
      { id: "bus", type: "loconet-connection" },
      { id: "model", type: "layout", loconet: "bus", things },
    ]);
    const page = await openEditor(red);
    const shown = async () => [
      await labelOf(page, "named"),
      await labelOf(page, "numbered"),
      ...(await page.evaluate(() => [RED.nodes.node("kept").address, RED.nodes.node("named").valid])),
    ];
    const rename = (name) =>
      page.evaluate((name) => {
        const node = RED.nodes.node("model");
        RED.history.push({ t: "edit", node, changes: { things: node.things }, dirty: RED.nodes.dirty() });
        node.things = [{ ...node.things[0], name }];
        RED.events.emit("nodes:change", node);
      }, name);
    assert.deepEqual(await shown(), ["Yard", "Yard", "Yard", true]);
    await rename("East");
    assert.deepEqual(await shown(), ["East", "East", "East", true]);
    await page.evaluate(() => RED.actions.invoke("core:undo"));
    assert.deepEqual(await shown(), ["Yard", "Yard", "Yard", true]);

    await openForm(page, "named");
    await rename("West");
    assert.equal(await page.inputValue("#node-input-address"), "West");
    assert.deepEqual(await shown(), ["West", "West", "West", true]);
    await page.waitForSelector('.signalbox-warning:has-text("opposite of what the layout shows for: West")');
    await page.fill("#node-input-address", "we");
    await page.waitForSelector('.signalbox-suggestion:has-text("West")');
    await shot(page, "wire-level-names");
    await page.click('.signalbox-suggestion:has-text("West")');
    await saveForm(page);
    assert.deepEqual([await shown(), page.problems], [["West", "West", "West", true], []]);
  });

  it("learn an LCC output from a click, name it on the canvas, and stop listening in the end", async () => {
    const red = await startNodeRed([
      TAB,
      { id: "lcc", type: "openlcb-connection" },
      at(60, { id: "out", type: "openlcb-event-out", connection: "lcc" }),
      at(120, { id: "stop", type: "openlcb-event-in", connection: "lcc", event: "01.00.00.00.00.00.FF.FF" }),
    ]);
    const page = await openEditor(red, { virtualTime: true });
    const learn = page.locator('[data-field="event"] button', { hasText: "Learn" });
    await openForm(page, "out");
    await learn.click();
    await page.clock.fastForward(3 * 60_000);
    await page.waitForSelector('.signalbox-hint:has-text("Nothing was heard")');

    await learn.click();
    // Output 5 moves the contact on input 5, whose event is the first that another node sends.
    const toggle = { connection: "lcc", kind: "light", id: "02.01.0D.00.00.01.02.51" };
    await until(async () => {
      await callEndpoint(red, "layout/toggle", toggle);
      return (await page.locator(".signalbox-listening").count()) === 0;
    });
    assert.deepEqual(
      [await page.inputValue("#node-input-event"), await page.inputValue("#node-input-offEvent")],
      [toggle.id, "02.01.0D.00.00.01.02.50"],
    );
    await shot(page, "learn-output");
    await saveForm(page);
    assert.deepEqual([await labelOf(page, "out"), await labelOf(page, "stop")], ["Output 5", "emergency off"]);
    assert.deepEqual(page.problems, []);
  });

  it("tell unnamed connections apart, show a replay to its end, and download a recording from before a restart", async () => {
    const userDir = tempFolder();
    const folder = join(userDir, "signalbox", "recordings");
    const recording = "signalbox-capture 1 loconet\n0 in B2 09 50 14\n75 in B2 09 40 04\n";
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "night.txt"), recording);
    const replay = { type: "loconet-connection", transport: "replay", recording: "night.txt", interrogate: false };
    const flow = [
      TAB,
      { id: "slow", ...replay, replaySpeed: 0.1 },
      { id: "fast", ...replay, replaySpeed: 1000 },
      at(60, { id: "in", type: "loconet-in", connection: "fast" }),
    ];
    const page = await openEditor(await startNodeRed(flow, { userDir }));
    const labels = ["LocoNet replay night.txt", "LocoNet replay night.txt (2)"];
    await showSidebar(page);
    await page.waitForSelector('.signalbox-replay:has-text("The replay has ended, after 1:15")');
    await page.waitForSelector('.signalbox-replay:has-text("of 1:15")');
    assert.deepEqual(await page.locator(".signalbox-connection header .signalbox-name").allTextContents(), labels);
    await page.locator(".signalbox-recordings summary").first().click();
    const [download] = await Promise.all([page.waitForEvent("download"), page.click(".signalbox-recordings button")]);
    assert.equal(readFileSync(await download.path(), "utf8"), recording);
    await openForm(page, "in");
    assert.deepEqual((await page.locator("#node-input-connection option").allTextContents()).slice(0, 2), labels);
    await shot(page, "replays");
    assert.deepEqual(page.problems, []);
  });
});
