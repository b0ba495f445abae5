import assert from "node:assert/strict";
import { openEditor, openForm, saveForm } from "#support/browser";
import { bean, JUNCTION, SWISS, table } from "#support/jmri-files";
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

    await openForm(page, "club");
    await page.locator(".red-ui-tray .red-ui-tab", { hasText: "Things" }).click();
    await choose(SWISS.replace("<turnouts", `${table("lights", "nce", bean("light", "NL9", "Inn"))}$&`));
    await report.getByLabel("system N (NCE: 1)").selectOption("LocoNet");
    await report.getByLabel("FB1").selectOption("clear");
    await report.getByText('"Home: FB2"').waitFor();
    await shot(page, "jmri-questions");
    await press(page, "Import");
    await choose(SWISS);
    await report.getByText("will bring").waitFor();
    assert.equal(await report.getByLabel("FB1").inputValue(), "clear", "an answer is asked for only once");
    await press(page, "Do not import");
    await rows.filter({ hasText: /^\W*Home/ }).click();
    await page.getByLabel("Role").selectOption("shunting");
    await page.getByLabel("Name of stop").fill("Sh 0");
    await shot(page, "jmri-signal");
    await saveForm(page);
    const saved = (await exported(page)).find(({ id }) => id === "club").things;
    const [inn, home] = ["Inn", "Home"].map((wanted) => saved.find(({ name }) => name === wanted));
    assert.deepEqual([inn.on, inn.address, home.role], ["loconet", 9, "shunting"]);
    assert.deepEqual(home.aspectNames, { stop: "Sh 0", approach: "FB1", clear: "FB1" });
  });
});
