import assert from "node:assert/strict";
import { openEditor, openForm, saveForm } from "#support/browser";
import { dropNode, exported, labelOf, pick, press, shot } from "#support/layout-forms";
import { example, startNodeRed } from "#support/node-red";

describe("a timetable, in a browser", () => {
  it("is written on an empty tab with no JSON, runs its train, and is changed and undone", async () => {
    const flow = example("A signalled passing loop").filter(({ z }) => !z);
    flow.find(({ things }) => things).things.find(({ id }) => id === "express").functions = { 2: "Whistle" };
    const red = await startNodeRed(flow);
    const page = await openEditor(red);
    const id = await dropNode(page, "layout-timetable", { x: 450, y: 300 });
    const stopsOf = async () => (await exported(page)).find((node) => node.id === id).stops;
    const problem = page.locator('[data-field="stops"] > .signalbox-problem');
    const stop = (number) => page.locator(".signalbox-stop").nth(number);
    await shot(page, "timetable-empty");
    await pick(page.locator('[data-field="locomotive"]'), "Exp", "Express");
    for (const label of ["Platform 1", "Westby"]) {
      await press(page, "Add a stop");
      await page.getByLabel("Choose a block…").selectOption({ label });
    }
    await stop(1).getByLabel("or, if that is taken…").selectOption({ label: "Platform 2" });
    await stop(1).getByLabel("Wait (s)").fill("1");
    await stop(1).getByLabel("Sound").selectOption({ label: "Whistle" });
    await stop(2).getByLabel("Leave at").fill("teatime");
    assert.match(await problem.textContent(), /^Time of stop 2 "teatime" is not allowed/);
    await stop(2).getByLabel("Leave at").fill("6:30 pm");
    assert.equal(await problem.textContent(), "");
    await page.getByLabel("Start without a message").check();
    await shot(page, "timetable-filled");
    await saveForm(page);
    const written = [
      { to: ["main", "loop"], wait: 1, sound: 2 },
      { to: "west", wait: 5, at: "6:30 pm" },
    ];
    assert.deepEqual([await labelOf(page, id), await stopsOf()], ["Timetable of Express", written]);
    await page.click("#red-ui-header-button-deploy");
    await red.until(() => red.status(id)?.text === "Express to Platform 1, departed");
    await shot(page, "timetable-running");

    await openForm(page, id);
    await stop(1).getByLabel("Go to").first().selectOption({ label: "(Remove this track)" });
    await stop(2).getByLabel("Move up").click();
    await saveForm(page);
    assert.deepEqual(await stopsOf(), [written[1], { ...written[0], to: "loop" }]);
    await page.evaluate(() => RED.actions.invoke("core:undo"));
    assert.deepEqual(await stopsOf(), written);
    assert.deepEqual(page.problems, []);
  });
});
