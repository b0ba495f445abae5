import assert from "node:assert/strict";
import { openEditor, openForm, saveForm } from "#support/browser";
import { dropNode, exported, labelOf, learn, pick, press, shot } from "#support/layout-forms";
import { startStation } from "#support/layout-editor";
import { startNodeRed } from "#support/node-red";

const MARKUP = "<img src=x onerror=alert(1)>";

describe("the forms of the layout's nodes", () => {
  it("takes a newcomer from an empty Node-RED to a sensor that throws a turnout, with no number typed", async () => {
    const { station, port } = await startStation();
    const red = await startNodeRed([{ id: "tab", type: "tab", label: "First flow" }]);
    const page = await openEditor(red);

    const input = await dropNode(page, "layout-in", { x: 350, y: 200 });
    await shot(page, "1-dropped");
    await press(page, "LocoNet…");
    await page.selectOption("#node-config-input-transport", "tcp");
    await page.fill("#node-config-input-port", String(port));
    await page.click("#node-config-dialog-ok");
    await page.waitForSelector("#node-config-dialog-ok", { state: "detached" });
    await page.waitForSelector(".signalbox-first-connection", { state: "hidden" });
    await learn(page, () => [false, true, false].forEach((active) => station.setSensor(19, active)));
    await shot(page, "2-learnt");
    await page.keyboard.type("Platform 1");
    await saveForm(page);
    assert.equal(await labelOf(page, input), "Platform 1");

    const output = await dropNode(page, "layout-out", { x: 600, y: 200 });
    await learn(page, () => station.transmit({ kind: "turnout", address: 5, position: "closed" }));
    await page.keyboard.type("Yard throat\n");
    await shot(page, "3-out");
    await saveForm(page);
    assert.equal(await labelOf(page, output), "Yard throat");
    const layouts = (await exported(page)).filter(({ type }) => type === "layout");
    assert.deepEqual(
      layouts.map(({ things }) =>
        things.map((row) => Object.fromEntries(Object.entries(row).filter(([key]) => key !== "id"))),
      ),
      [
        [
          { kind: "sensor", on: "loconet", address: 19, name: "Platform 1", detects: "track" },
          { kind: "turnout", on: "loconet", address: 5, name: "Yard throat" },
        ],
      ],
    );
    assert.deepEqual(page.problems, []);
  });

  it("picks by name, follows a rename and its undo, and keeps a deleted thing in sight", async () => {
    const things = [
      { id: "a", kind: "sensor", name: MARKUP },
      { id: "t", kind: "turnout", name: "Crossover 3/4" },
      { id: "r1", kind: "route", name: "Track 1", turnouts: { t: "thrown" } },
      { id: "r2", kind: "route", name: "Track 2", turnouts: { t: "closed" } },
    ];
    const page = await openEditor(
      await startNodeRed([
        { id: "club", type: "layout", things },
        { id: "out", type: "layout-out", layout: "club", things: ["t", "gone"], wires: [] },
        { id: "if", type: "layout-condition", layout: "club", conditions: [{ thing: "a", is: "on" }], wires: [[]] },
      ]),
    );
    const saved = async (id) => (await exported(page)).find((node) => node.id === id);
    const row = (name) => page.locator(`.signalbox-row[data-field="${name}"]`);
    assert.equal(await labelOf(page, "out"), "Crossover 3/4, (deleted)");

    await openForm(page, "out");
    assert.match(await row("things").innerText(), /\(deleted\)[^]*has been deleted from the layout/);
    assert.deepEqual([await row("mode").isVisible(), await row("wait").isVisible()], [false, false]);
    await pick(row("things"), "track", "Track 2");
    await pick(row("things"), "track", "Track 1");
    await page.selectOption("#node-input-mode", "first");
    await row("things").locator('[data-thing="r1"] [title="Move up"]').click();
    assert.equal(await row("wait").isVisible(), true);
    await shot(page, "4-routes");
    await saveForm(page);
    assert.deepEqual((await saved("out")).things, ["t", "gone", "r1", "r2"]);

    await openForm(page, "if");
    // Typing the whole name and then clicking it picks it once.
    await pick(row("conditions"), "Crossover 3/4");
    assert.equal(await row("conditions").locator(".signalbox-pick").count(), 2);
    await row("conditions").locator('[data-thing="t"] select').selectOption("closed");
    await pick(row("until"), "Reset", "New virtual sensor");
    await shot(page, "5-condition");
    await saveForm(page);
    const reset = (await saved("club")).things.at(-1);
    assert.deepEqual(reset, { id: reset.id, kind: "sensor", name: "Reset", detects: "track" });
    assert.deepEqual((await saved("if")).until, [{ thing: reset.id, is: true }]);
    assert.equal(await labelOf(page, "if"), `${MARKUP} active and Crossover 3/4 closed`);

    await openForm(page, "if");
    await row("conditions").locator('[data-thing="t"] [title="Rename"]').click();
    await page.keyboard.type("East points\n");
    await saveForm(page);
    assert.equal(await labelOf(page, "out"), "East points, (deleted) +2");
    await page.evaluate(() => RED.actions.invoke("core:undo"));
    assert.equal(await labelOf(page, "out"), "Crossover 3/4, (deleted) +2");
    assert.deepEqual(page.problems, []);
  });
});
