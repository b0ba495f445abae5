import assert from "node:assert/strict";
import { listenLink } from "#lib/link/listen";
import { DccExStation } from "#lib/simulator/dccex/station";
import { formReady, openEditor } from "#support/browser";
import { callEndpoint } from "#support/layout-editor";
import { dropNode, exported, learn, press, shot } from "#support/layout-forms";
import { startNodeRed } from "#support/node-red";
import { openListener } from "#support/peers";

describe("DCC-EX in the editor", () => {
  let link;
  afterEach(() => link.close());

  it("connects, names and learns things, reads the station's, records, and sets up a decoder", async () => {
    const station = new DccExStation({ paced: true });
    station.turnouts.set(101, { name: "West", isThrown: false }).set(102, { name: "Yard east", isThrown: false });
    for (const id of [22, 23]) station.setSensor(id, false);
    station.roster.set(3, { name: "Switcher", labels: "Light/*Horn" });
    station.obey("1");
    link = listenLink({ port: 0 });
    link.opened.on((channel) => station.attach(channel));
    const port = await openListener(link);
    const red = await startNodeRed([]);
    const page = await openEditor(red);
    const things = async () => (await exported(page)).find(({ type }) => type === "layout").things;

    await page.evaluate(() => RED.actions.invoke("signalbox:show-layout-tab"));
    await page.getByRole("button", { name: "DCC-EX…" }).click();
    await formReady(page);
    await page.selectOption("#node-config-input-transport", "tcp");
    await page.fill("#node-config-input-port", String(port));
    await shot(page, "dccex-connection");
    await page.click("#node-config-dialog-ok");
    await page.locator(".signalbox-chip", { hasText: "T102" }).waitFor();
    await shot(page, "dccex-sidebar");
    const chip = page.locator(".signalbox-chip", { hasText: "T101" });
    await chip.getByText("T101").click();
    await page.locator(".signalbox-naming input").fill("Yard <b>west");
    await page.keyboard.press("Enter");

    await page.evaluate(() => {
      RED.nodes.eachConfig(({ type, id }) => void (type === "layout" && RED.editor.editConfig("", type, id)));
    });
    await formReady(page);
    await learn(
      page,
      () => station.obey(`T 102 ${station.turnouts.get(102).isThrown ? 0 : 1}`),
      page.locator(".signalbox-tools"),
    );
    station.obey("T 102 0");
    await press(page, "Throw");
    await red.until(() => station.turnouts.get(102).isThrown);
    await press(page, "Read from the station");
    await page.getByText("Added: 3. In the layout already: 2.").waitFor();
    assert.deepEqual(await page.locator(".signalbox-thing-problem").allTextContents(), []);
    await shot(page, "dccex-things");
    await press(page, "Read from the station");
    await page.getByText("Added: 0. In the layout already: 5.").waitFor();
    await page.click("#node-config-dialog-ok");
    await page.waitForSelector(".red-ui-tray", { state: "detached" });
    assert.deepEqual(
      (await things()).map(({ name, on, stationId, address }) => [name, on, stationId, address].join()),
      [
        "Yard <b>west,dccex,101,",
        "Turnout T102,dccex,102,",
        "Sensor 22,dccex,,22",
        "Sensor 23,dccex,,23",
        "Switcher,dccex,,3",
      ],
    );

    await page.click("#red-ui-header-button-deploy");
    await red.started(2);
    await page.locator(".signalbox-chip", { hasText: "Yard <b>west" }).filter({ hasText: "closed" }).waitFor();
    await page.getByRole("button", { name: "Record" }).click();
    await page.getByRole("button", { name: "Stop" }).first().waitFor();
    station.obey("T 101 1");
    await page.locator(".signalbox-chip", { hasText: "Yard <b>west" }).filter({ hasText: "thrown" }).waitFor();
    await shot(page, "dccex-deployed");
    const connection = (await exported(page)).find(({ type }) => type === "dccex-connection").id;
    await callEndpoint(red, "layout/record", { connection, on: false });
    const [{ file }] = (await callEndpoint(red, "layout/recordings")).body;
    const { body } = await callEndpoint(red, `layout/recording?file=${encodeURIComponent(file)}`);
    assert.match(body, /in +<q 22>[^]*in +<H 101 1> +# Yard <b>west \(turnout T101\) is thrown/);

    await page.getByRole("button", { name: "Programming track" }).click();
    const address = page.locator(".red-ui-tray").getByLabel("Address", { exact: true });
    await address.and(page.locator(':not([data-state="unread"] *)')).waitFor();
    assert.equal(await address.inputValue(), "3");
    await address.fill("4014");
    await page.click("#signalbox-setup-save");
    await page.getByText("Written and read back: Address").waitFor();
    await shot(page, "dccex-decoder");
    assert.deepEqual(
      [17, 18].map((cv) => station.programmingTrack.cvs.get(cv)),
      [207, 174],
    );
    await page.click("#signalbox-setup-close");
    await page.waitForSelector(".red-ui-tray", { state: "detached" });

    await dropNode(page, "dccex-command", { x: 400, y: 200 });
    await page.fill("#node-input-command", "T 101 {payload}");
    await press(page, "Off");
    await red.until(() => !station.turnouts.get(101).isThrown);
    await shot(page, "dccex-command");
    await page.click("#node-dialog-cancel");

    const replay = { id: "played", type: "dccex-connection", transport: "replay", recording: file, replaySpeed: 10 };
    await red.deploy([
      replay,
      { id: "hear", type: "dccex-command", connection: "played", hear: "H 101", wires: [[], ["hear2"]] },
      { id: "hear2", type: "debug", wires: [] },
    ]);
    await red.until(() => red.sent("hear", 1).length === 2);
    assert.deepEqual(
      red.sent("hear", 1).map(({ payload }) => payload),
      ["<H 101 0>", "<H 101 1>"],
    );
    assert.deepEqual(page.problems, []);
  });
});
