import assert from "node:assert/strict";
import { openEditor, openForm, openPage, saveForm } from "#support/browser";
import { labelOf, pick, shot } from "#support/layout-forms";
import { example, startNodeRed } from "#support/node-red";
import { freePort } from "#support/peers";
import { assertTidy, button, PHONE, snap } from "#support/widgets";

const AT_DUSK = { "fast-clock-source": { time: "18:15", running: false } };

describe("the lights widget in a browser", () => {
  it("switches and dims lights on a phone, and shows only those that are picked in its form", async () => {
    const red = await startNodeRed(example("Dashboard - lights", AT_DUSK));
    const page = await openPage(`${red.url}/dashboard/lights`, PHONE);
    await button(page, "Room lights: 50%").waitFor();
    await button(page, "Inn: off").tap();
    await button(page, "Inn: on").waitFor();
    await page.getByLabel("Level of Room lights").fill("20");
    await button(page, "Room lights: 20%").waitFor();
    await snap(page, "lights-phone");
    await button(page, "All off").tap();
    await page.getByText("0 of 7 lit").waitFor();
    await assertTidy(page);

    const editor = await openEditor(red);
    await openForm(editor, "lamps-daylight");
    assert.equal(await editor.locator("#node-input-from").isVisible(), false);
    await shot(editor, "schedule-form");
    await saveForm(editor);
    await openForm(editor, "lamps-widget");
    await shot(editor, "lights-form");
    await pick(editor.locator(".signalbox-form"), "Inn");
    await saveForm(editor);
    assert.equal(await labelOf(editor, "lamps-widget"), "Inn");
    await editor.click("#red-ui-header-button-deploy");
    await button(page, "Hotel: off").waitFor({ state: "detached" });
    await button(page, "Inn: off").waitFor();
    assert.deepEqual(editor.problems, []);
  });

  it("has no controls when it is view-only, and shows lights without a link as unknown", async () => {
    const link = { transport: "tcp", host: "127.0.0.1", port: await freePort() };
    const changes = { ...AT_DUSK, "loconet-connection": link, "ui-lights": { readOnly: true } };
    const red = await startNodeRed(example("Dashboard - lights", changes));
    const page = await openPage(`${red.url}/dashboard/lights`, PHONE);
    await page.getByText("1 of 7 lit, 6 unknown").waitFor();
    assert.equal(await page.locator(".sb-lights :is(button, input)").count(), 0);
    await snap(page, "lights-view-only");
    await assertTidy(page);
  });
});
