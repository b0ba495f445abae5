import assert from "node:assert/strict";
import { openEditor, openForm, saveForm } from "#support/browser";
import { JUNCTION } from "#support/jmri-files";
import { exported, press, shot } from "#support/layout-forms";
import { startNodeRed } from "#support/node-red";

describe("Import from JMRI", () => {
  it("shows what will come across before anything changes, and updates in place the second time", async () => {
    const page = await openEditor(await startNodeRed([{ id: "club", type: "layout" }]));
    await openForm(page, "club");
    await page.locator(".red-ui-tray .red-ui-tab", { hasText: "Things" }).click();
    const [report, rows] = [
      page.locator(".signalbox-things > .signalbox-report"),
      page.locator(".signalbox-thing-row"),
    ];
    const choose = (text) =>
      page.setInputFiles('.signalbox-tools input[accept^=".xml"]', {
        name: "panel.xml",
        mimeType: "text/xml",
        buffer: Buffer.from(text),
      });

    await choose("<?xml version='1.0'?><cdi/>");
    await report.getByText("not a JMRI panel").waitFor();

    await choose(JUNCTION);
    await report.getByText('Logix left out: 1 ("Crossing gates")').waitFor();
    assert.match(
      await report.innerText(),
      /Sensor\s+3\s+0\s+0[^]*Plan\s+1[^]*on LocoNet, which this layout does not have/,
    );
    assert.equal(await rows.count(), 0);
    await shot(page, "jmri-preview");
    await press(page, "Import");
    await report.getByText("added: 9. Changed: 0.").waitFor();

    await choose(JUNCTION.replaceAll("Yard throat", "West points"));
    await press(page, "Import");
    await report.getByText("added: 0. Changed: 1.").waitFor();
    await saveForm(page);
    const { things, plans } = (await exported(page)).find(({ id }) => id === "club");
    assert.deepEqual([things.length, things[3].name, plans.map(({ name }) => name)], [8, "West points", ["Junction"]]);
  });
});
