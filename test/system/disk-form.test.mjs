import assert from "node:assert/strict";
import { openEditor, openForm, saveForm } from "#support/browser";
import { startNodeRed } from "#support/node-red";
import { folderWith } from "../lib/disk/fixtures.mjs";

const HOSTILE = "<img src=x onerror=alert(1)>.dsk";

describe("the list of drives in a disk server's form", () => {
  it("suggests the folder's files, explains a wrong name, and saves the rows", async () => {
    const folder = folderWith({ "A.DSK": "", "B.DSK": "", [HOSTILE]: "" });
    const drives = [0, 1].map((drive) => ({ drive, file: "A.DSK", readOnly: true }));
    const red = await startNodeRed([{ id: "drive", type: "corsham-drive", folder, drives, wires: [] }]);
    const page = await openEditor(red);
    await openForm(page, "drive");
    await page.waitForSelector("text=(files: 3)");

    await page.locator(".red-ui-editableList-item-remove").first().click();
    await page.click("text=Add a drive");
    await page.waitForSelector(".signalbox-suggestion");
    const suggested = await page.locator(".signalbox-suggestion").allTextContents();
    assert.deepEqual(suggested, [HOSTILE, "A.DSK", "B.DSK"]);
    await page.keyboard.type("../B.DSK");
    assert.match(await page.textContent('[data-field="drives"] .signalbox-problem'), /inside the served folder/);
    await page.getByLabel("Image file").last().fill("b.d");
    await page.click('.signalbox-suggestion:has-text("B.DSK")');
    await page.locator(".signalbox-drive select").last().selectOption("overlay");
    await saveForm(page);

    const saved = await page.evaluate(() => [RED.nodes.node("drive").drives, RED.nodes.node("drive").valid]);
    assert.deepEqual(saved, [[drives[1], { drive: 0, file: "B.DSK", readOnly: false, overlay: true }], true]);
    assert.deepEqual(page.problems, []);
  });
});
