import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { channelPair } from "#lib/link/memory";
import { BoardConfiguration } from "#lib/simulator/openlcb/board-configuration";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { openEditor } from "#support/browser";
import { startBoard } from "#support/layout-editor";
import { startNodeRed } from "#support/node-red";
import { until } from "#support/until";
import { snap } from "#support/widgets";

const MARKUP = "<img src=x onerror=alert(1)>";

/** A panel with buttons and a board with lamps, and the editor with the form of the lamps open. */
async function openLamps(name) {
  const { board: panel, port } = await startBoard("Panel");
  const lamps = new SimulatedIoBoard({ id: "02.01.0D.00.00.02" });
  lamps.node.setSnip({ name, model: name === MARKUP ? MARKUP : "Lamp driver" });
  lamps.configure("output", 2, { name });
  const configuration = new BoardConfiguration(lamps);
  const [near, far] = channelPair();
  panel.attach(near);
  lamps.attach(far);
  const names = [{ kind: "sensor", name: "Door", event: panel.inputs[3].onEvent, offEvent: panel.inputs[3].offEvent }];
  const red = await startNodeRed([
    { id: "bus", type: "openlcb-connection", transport: "tcp", host: "127.0.0.1", port, names },
    { id: "in", type: "openlcb-event-in", connection: "bus", wires: [[]] },
  ]);
  const page = await openEditor(red);
  await page.evaluate(() => RED.actions.invoke("signalbox:show-layout-tab"));
  await page.locator('.signalbox-chip[data-kind="node"] .signalbox-label', { hasText: name }).click();
  const field = (path) => page.getByLabel(path, { exact: true });
  return {
    page,
    panel,
    lamps,
    configuration,
    field,
    unplug: () => near.close(),
    row: (path) => page.locator(".signalbox-setup-row", { has: field(path) }),
    unfold: (label) => page.locator(".signalbox-setup summary", { hasText: label }).click(),
    pick: (text) => page.locator(".signalbox-suggestion", { hasText: text }).first().click(),
    press: (label) => page.getByRole("button", { name: label }).click(),
    says: (text) => page.locator(".signalbox-setup header .signalbox-hint", { hasText: text }).waitFor(),
    async choose(label, file) {
      const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.getByText(label).click()]);
      await chooser.setFiles(file);
    },
  };
}

describe("the form of an LCC board", () => {
  it("renames a board, wires it to another by name, backs it up, compares, restores and upgrades it", async () => {
    const { page, panel, lamps, configuration, field, row, unfold, pick, press, says, choose } = await openLamps("New");
    await field("Node/Name").fill("Yard lamps");
    await unfold("Output 1");
    await field("Output 1/Name").fill("Shed lamp");
    await field("Output 1/On event").click();
    await pick("Panel");
    await pick("Panel: Input 1 On event");
    await row("Output 1/On event").getByText("Produced by Panel").waitFor();
    await row("Output 1/Off event").getByText("Learn").click();
    await until(async () => {
      panel.setInput(2, !panel.inputs[1].on);
      return (await row("Output 1/Off event").getAttribute("data-state")) === "changed";
    });
    await unfold("Output 3");
    await field("Output 3/Off event").fill("door");
    await row("Output 3/On event").getByRole("button", { name: "New" }).click();
    await page.getByText("Save (6)").waitFor();
    await snap(page, "board-changed");
    assert.equal(lamps.node.snip.name, "New");

    await press("Save (6)");
    await says("Written and read back: Node/Name; Output 1/Name; Output 1/On event");
    await row("Output 1/On event").getByText("Produced by Panel · Consumed by Yard lamps").waitFor();
    await page.locator(".signalbox-chip", { hasText: "Yard lamps" }).waitFor();
    await snap(page, "board-saved");
    panel.setInput(1, true);
    await until(() => lamps.outputs[0].on);
    assert.match(lamps.outputs[0].offEvent, /^02.01.0D.00.00.01.01.2[01]$/);
    assert.equal(lamps.outputs[2].offEvent, panel.inputs[3].offEvent);
    assert.equal(lamps.outputs[2].onEvent, "02.01.0D.00.00.02.80.00");

    await field("Output 1/Off event").click();
    await page
      .locator(".signalbox-suggestion", { hasText: /^Yard lamps/ })
      .first()
      .waitFor();
    await field("Node/Name").click();
    await page.click("#signalbox-setup-close");
    await page.waitForSelector(".red-ui-tray", { state: "detached" });
    await page.locator(".signalbox-chip .signalbox-label", { hasText: "Yard lamps" }).click();
    await unfold("Output 1");
    await until(async () => (await field("Output 1/On event").inputValue()) === "Panel: Input 1 On event");

    const [download] = await Promise.all([page.waitForEvent("download"), press("Back up")]);
    const backup = { name: download.suggestedFilename(), mimeType: "", buffer: readFileSync(await download.path()) };
    assert.match(backup.name, /^Yard lamps \d{4}-\d\d-\d\d\.json$/);
    await field("Search the settings").fill("shed name");
    await page.locator("h4", { hasText: "Output 1 Shed lamp" }).waitFor();
    await field("Output 1/Name").fill("x".repeat(33));
    await press("Save (1)");
    await says("Nothing was written");
    await snap(page, "board-search");
    await field("Output 1/Name").fill("Mistake");
    await press("Save (1)");
    await until(() => lamps.outputs[0].name === "Mistake");
    await says("Written and read back");

    const ofAnother = Buffer.from(String(backup.buffer).replace('"02.01.0D.00.00.02"', '"02.01.0D.00.00.07"'));
    await choose("Compare or restore", { name: "other.json", mimeType: "application/json", buffer: ofAnother });
    await page.getByText("The backup is of another board, 02.01.0D.00.00.07").waitFor();
    await choose("Compare or restore", { ...backup, mimeType: "application/json" });
    await page.getByText("differs from Yard lamps").waitFor();
    await page.getByText("Different: 1 ").waitFor();
    assert.equal(await page.getByText("another board").count(), 0);
    await snap(page, "board-compare");
    const cells = await page.locator(".signalbox-comparison td").allTextContents();
    assert.deepEqual(cells, ["Output 1/Name", "Mistake", "Shed lamp"]);
    await press("Restore the backup");
    await says("Restored");
    assert.equal(lamps.outputs[0].name, "Shed lamp");
    await until(async () => (await field("Output 1/Name").inputValue()) === "Shed lamp");

    const [exported] = await Promise.all([page.waitForEvent("download"), press("Export for JMRI")]);
    const forJmri = { name: exported.suggestedFilename(), buffer: readFileSync(await exported.path()) };
    assert.match(forJmri.name, /^Yard lamps \d{4}-\d\d-\d\d\.txt$/);
    assert.match(String(forJmri.buffer), /\.Name=Shed lamp$/m);
    await choose("Compare or restore", { ...forJmri, mimeType: "text/plain" });
    await page.getByText("Different: 0 ").waitFor();

    await choose("Upgrade", { name: "lamps.bin", mimeType: "text/plain", buffer: Buffer.from("Firmware") });
    await press("Replace the firmware");
    await says("The board now runs version 2");
    assert.equal(Buffer.from(configuration.firmware).toString(), "Firmware");
    assert.deepEqual(page.problems, []);
  });

  it("shows a board's text as text, and which fields were written before the board vanished", async () => {
    const { page, lamps, field, row, unfold, press, says, unplug } = await openLamps(MARKUP);
    await unfold(MARKUP);
    await row("Output 2/On event").getByText(`Consumed by ${MARKUP}`).waitFor();
    assert.equal(await page.textContent(".signalbox-setup h3"), MARKUP);
    await unfold("Input 1");
    const paths = ["Node/Description", "Output 2/Name", "Input 1/At start"];
    await field(paths[0]).fill("Under the yard");
    await field(paths[1]).fill("Inn");
    await field(paths[2]).selectOption("On");
    await page.route(/board\/write/, (route) => {
      if (route.request().postDataJSON().path === paths[1]) unplug();
      return route.continue();
    });
    await press("Save (3)");
    await says(/Written and read back: Node\/Description\s+Not written: Output 2\/Name; Input 1\/At start/);
    await snap(page, "board-vanished");
    const states = await Promise.all(paths.map((path) => row(path).getAttribute("data-state")));
    assert.deepEqual(states, ["written", "failed", "failed"]);
    assert.equal(lamps.node.snip.description, "Under the yard");
    assert.equal(await field(paths[1]).inputValue(), "Inn");
    assert.equal(await page.locator('img[src="x"]').count(), 0);
    assert.deepEqual(
      page.problems.filter((problem) => !/board\/(write|apply)/.test(problem)),
      [],
    );
  });
});
