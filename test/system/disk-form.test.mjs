import assert from "node:assert/strict";
import { readFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { numberedImage } from "#support/drivewire";
import { button, snap } from "#support/widgets";
import { openEditor, openForm, saveForm } from "#support/browser";
import { startNodeRed } from "#support/node-red";
import { freePort } from "#support/peers";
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

  it("warns of a missing file, shows the mounts in force, puts them back, and uploads and downloads", async () => {
    const [old, fresh] = [numberedImage(630), numberedImage(720).reverse()];
    const folder = folderWith({ "A.DSK": old, [HOSTILE]: old });
    mkdirSync(join(folder, "games"));
    writeFileSync(join(folder, "games/B.DSK"), old);
    const drives = [
      { drive: 0, file: "a.dsk", readOnly: false },
      { drive: 1, file: "NEW.DSK", readOnly: false },
    ];
    const server = { id: "server", type: "drivewire-server", transport: "listen", port: await freePort() };
    const red = await startNodeRed([
      { ...server, folder, drives, wires: [[], ["answers"]] },
      { id: "answers", type: "debug", active: false, wires: [] },
    ]);
    red.send("server", { topic: "mount", payload: { drive: 0, file: HOSTILE, readOnly: true } });
    red.send("server", { topic: "mount", payload: { drive: 3, file: "games/B.DSK" } });
    await red.until(() => red.sent("server", 1).length === 2);
    const page = await openEditor(red);
    await openForm(page, "server");

    const missing = page.getByText("This file is not in the folder.");
    await page.locator(".signalbox-drive").nth(1).locator(missing).waitFor();
    assert.equal(await missing.count(), 1);
    const inForce = page.locator('[data-field="drives"] .signalbox-in-force');
    await inForce.waitFor();
    assert.deepEqual(await inForce.locator("span").allInnerTexts(), [
      `Drive 0: ${HOSTILE} (read-only)`,
      "Drive 3: games/B.DSK (writable)",
    ]);
    await snap(page, "server-form");
    await button(page, "Put drive 0 back as its row says").click();
    await inForce.getByText("Drive 0").waitFor({ state: "detached" });
    await button(page, "Put drive 3 back as its row says").click();
    await inForce.waitFor({ state: "hidden" });

    const images = page.locator('[data-field="images"]');
    const upload = async (name) => {
      const chooser = page.waitForEvent("filechooser");
      await button(images, "Upload…").click();
      await (await chooser).setFiles({ name, mimeType: "application/x-unknown", buffer: fresh });
    };
    await upload("NEW.DSK");
    await images.getByText("Uploaded NEW.DSK").waitFor();
    await missing.waitFor({ state: "detached" });
    await upload(HOSTILE);
    await images.getByText(`${HOSTILE} is already in the folder.`).waitFor();
    assert.deepEqual(readFileSync(join(folder, HOSTILE)), old);
    await snap(page, "server-form-replace");
    await button(images, "Replace it").click();
    await images.getByText(`Uploaded ${HOSTILE}`).waitFor();
    assert.deepEqual(readFileSync(join(folder, HOSTILE)), fresh);

    await images.getByLabel("Image to download").click();
    await page.click('.signalbox-suggestion:has-text("games/")');
    await page.click('.signalbox-suggestion:has-text("games/B.DSK")');
    const downloading = page.waitForEvent("download");
    await button(images, "Download").click();
    const download = await downloading;
    assert.equal(download.suggestedFilename(), "B.DSK");
    assert.deepEqual(readFileSync(await download.path()), old);
    assert.deepEqual(page.problems, []);

    await images.getByLabel("Image to download").fill("GONE.DSK");
    await button(images, "Download").click();
    await images.getByText(/There is no "GONE.DSK"/).waitFor();
    await saveForm(page);
    assert.equal(await page.evaluate(() => RED.nodes.dirty()), false);

    await openForm(page, "server");
    writeFileSync(join(folder, "games/B.DSK.overlay"), "");
    await images.getByLabel("Image to download").fill("games/B.DSK");
    await button(images, "Download").click();
    await images.getByText("The changes that wait in its overlay are not in it").waitFor();

    // A folder that was changed and saved, but not deployed, has another image of the same name.
    await page.fill("#node-input-folder", folderWith({ [HOSTILE]: old }));
    await saveForm(page);
    await openForm(page, "server");
    await upload(HOSTILE);
    await images.getByText("The folder has changed: deploy first.").waitFor();
    assert.equal(await button(images, "Replace it").count(), 0);
  });
});
