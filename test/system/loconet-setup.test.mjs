import assert from "node:assert/strict";
import { join } from "node:path";
import {
  SimulatedBoard,
  SimulatedBootloader,
  SimulatedLncvModule,
  SimulatedProgrammer,
  SimulatedStationOptions,
  SimulatedSv1Module,
  SimulatedSv2Module,
} from "#lib/simulator/loconet/devices/index";
import { openEditor } from "#support/browser";
import { startStation } from "#support/layout-editor";
import { startNodeRed } from "#support/node-red";

/** The editor with its sidebar shown, on a paced LocoNet that has these devices. */
async function editorWith(...devices) {
  const { station, port } = await startStation();
  station.timing.paced = true;
  for (const device of devices) station.plug(device);
  const red = await startNodeRed([
    { id: "bus", type: "loconet-connection", transport: "tcp", port, interrogate: false },
  ]);
  const page = await openEditor(red);
  await page.evaluate(() => RED.actions.invoke("signalbox:show-layout-tab"));
  const field = (label) => page.locator(".red-ui-tray").getByLabel(label, { exact: true });
  const says = (words) => page.locator(".signalbox-setup header .signalbox-hint").filter({ hasText: words }).waitFor();
  return {
    page,
    field,
    says,
    press: (name) =>
      page.locator(".signalbox-devices, .signalbox-setup").locator(`button:has(> :text-is("${name}"))`).click(),
    unfold: (words) => page.locator("summary", { hasText: words }).click(),
    /** What a row shows, once it has been read. */
    valueOf: (label) =>
      field(label)
        .and(page.locator(':not([data-state="unread"] *)'))
        .evaluate((input) => input.selectedOptions?.[0].text ?? input.value),
    async save(words) {
      await page.click("#signalbox-setup-save");
      await says(words);
    },
    async close() {
      await page.click("#signalbox-setup-close");
      await page.waitForSelector(".red-ui-tray", { state: "detached" });
    },
    snap: (name) => process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) }),
  };
}

/** A refused request is logged by the browser, and is no fault of the page. */
const faultsOf = (page) => page.problems.filter((problem) => !problem.includes("409"));

describe("setting up LocoNet devices in the editor", () => {
  it("reads and changes a decoder's address and direction, and says what an empty track left unwritten", async () => {
    const programmer = new SimulatedProgrammer();
    const decoder = programmer.onTrack;
    const { page, field, says, press, unfold, valueOf, save, snap } = await editorWith(programmer);
    await press("Programming track");
    assert.equal(await valueOf("Address"), "3");
    assert.equal(await valueOf("Maker"), "Home-made or public domain");
    await unfold("CV 29");
    assert.equal(await valueOf("Speed steps"), "28 or 128");
    await unfold("Any CV");
    await field("From CV").fill("29");
    await press("Show");
    assert.equal(await valueOf("CV 29"), "6");

    await field("Address").fill("20000");
    await save("Correct these first: Address");
    await field("Address").fill("4014");
    await field("Direction").selectOption("Reversed");
    await save("Written and read back: Address; Direction");
    assert.deepEqual([decoder.address, decoder.cvs[29], await valueOf("CV 29")], [4014, 39, "39"]);
    await snap("decoder");

    await field("Address").fill("7");
    await field("CV 29").fill("35");
    await save("Nothing was written. Address and CV 29 both set CV 29");
    await field("CV 29").fill("39");
    await field("Address").fill("4014");

    programmer.onTrack = undefined;
    await field("Address").fill("12");
    await save(/Not written: Address\s+CV 29 .* no decoder was found/);
    await press("Read");
    await says("Save or undo your changes first");
    await page.locator('[data-state="failed"]').getByRole("button").click();
    await page.locator('[data-state="unread"]', { hasText: "no decoder was found" }).waitFor();
    assert.equal(await field("Address").inputValue(), "");
    await unfold("Speed and momentum");
    await says("CV 4 on the programming track was not read");
    programmer.onTrack = decoder;
    for (let click = 0; click < 2; click++) await unfold("Speed and momentum");
    assert.equal(await valueOf("Middle speed (CV 6)"), "0");

    programmer.faults.noFeedback = true;
    await field("Device").selectOption("main");
    await field("At address").fill("3");
    await press("Read");
    await says("You can still type new values");
    await snap("main");
    await field("Acceleration (CV 3)").fill("12");
    await field("At address").fill("4");
    await save("Nothing was written. These values are for “Address 3 on the main”");
    await field("At address").fill("3");
    await save("does not confirm it: Acceleration");
    assert.equal(programmer.onMain[0].cvs[3], 12);
    assert.deepEqual(faultsOf(page), []);
  });

  it("finds modules and follows them to new addresses, and sets option switches", async () => {
    const [lncv, sv1, board] = [new SimulatedLncvModule(), new SimulatedSv1Module(), new SimulatedBoard("SE8C", 7)];
    const [twin, sv2, station] = [
      new SimulatedSv2Module(),
      new SimulatedSv2Module({ serial: 2 }),
      new SimulatedStationOptions(),
    ];
    const editor = await editorWith(lncv, sv1, twin, sv2, board, station, new SimulatedBootloader());
    const { page, field, press, unfold, valueOf, save, close, snap } = editor;
    await press("Find devices");
    await page.getByText("DS74, serial 1234, version 0.1").waitFor();

    await press("LNCV module 1, class 6332");
    await field("Address (LNCV 0)").fill("9");
    await unfold("Any LNCV");
    await field("From LNCV").fill("1");
    await field("To (optional)").fill("2");
    await press("Show");
    await field("LNCV 2").fill("1000");
    await save("Written and read back: Address (LNCV 0); LNCV 2");
    assert.deepEqual([...lncv.lncvs.slice(0, 3)], [9, 0, 1000]);
    await page.locator(".signalbox-devices").getByText("LNCV module 9, class 6332").waitFor();
    await snap("module");
    await close();

    await press("SV module 1, serial 2");
    await field("Address").fill("20");
    await save("Written and read back");
    assert.deepEqual([twin.identity.address, sv2.identity.address], [1, 20]);
    await close();

    await press("LocoIO 81/1");
    await field("Sub-address (SV 2)").fill("4");
    await save("Written and read back");
    assert.equal(sv1.svs[2], 4);

    await field("Device").selectOption("board");
    await field("Board").selectOption("SE8C");
    await field("At address").fill("7");
    await press("Read");
    await field("Option 2").selectOption("Closed");
    await save("Written and read back: Option 2");
    assert.deepEqual(board.options, { 2: true });
    await close();

    await press("Command station");
    assert.equal(await valueOf("Option 9"), "Closed");
    await field("Option 15").selectOption("Closed");
    await snap("station");
    await save("Written and read back: Option 15");
    assert.equal(station.options["1-63"][15], true);
    await unfold("Options 33 to 48");
    await field("Option 39").selectOption("Closed");
    await page.click("#signalbox-setup-save");
    await page.locator(".red-ui-notification", { hasText: "ERASES everything" }).getByText("Cancel").click();
    assert.ok(!station.options["1-63"][39]);
    await page.click("#signalbox-setup-save");
    await page.getByRole("button", { name: "Write it" }).last().click();
    await editor.says("Written and read back: Option 39");
    assert.deepEqual(faultsOf(page), []);
  });
});
