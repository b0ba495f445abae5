import assert from "node:assert/strict";
import { openEditor, openForm } from "#support/browser";
import { example, startNodeRed } from "#support/node-red";

const MARKUP = "<img src=x onerror=alert(1)>";

describe("the configure node's form", () => {
  it("suggests the board's settings with their values, as text, and a setting's choices", async () => {
    const red = await startNodeRed(example("Configure and back up an LCC board"));
    red.send("lcc-config-write", { payload: MARKUP });
    await red.until(() => red.sent("lcc-config-write").length > 0);
    const page = await openEditor(red);
    await openForm(page, "lcc-config-write");
    const suggestions = page.locator(".signalbox-suggestion");

    await page.click("#node-input-setting");
    await suggestions.filter({ hasText: MARKUP }).waitFor();
    await page.fill("#node-input-setting", "output 2 off");
    await suggestions.filter({ hasText: "Output 2/Off event" }).click();

    assert.equal(await page.inputValue("#node-input-setting"), "Output 2/Off event");

    await page.fill("#node-input-setting", "Input 1/At start");
    await page.selectOption("#node-input-valueType", "text");
    await page.click("#node-input-value");
    await suggestions.filter({ hasText: /^On$/ }).click();
    assert.equal(await page.inputValue("#node-input-value"), "On");
    assert.deepEqual(page.problems, []);
  });
});
