import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { closeBrowsers, dragFromPalette, openEditor, openForm, openPage, saveForm } from "#support/browser";
import { readProjectFile } from "#support/catalogue";
import { diskFolder, numberedImage, PATIENT, RAMP, RawCoCo } from "#support/drivewire";
import { example, startNodeRed } from "#support/node-red";
import { BytePeer, dial, freePort } from "#support/peers";
import { serialCable } from "#support/pty";
import { assertTidy, button, DESKTOP, PHONE, snap } from "#support/widgets";
import { basicDisk, os9Disk } from "../lib/disk/filesystems/images.mjs";

const TAB = { id: "tab", type: "tab", label: "Flow 1" };
const MARKUP = "<img src=x onerror=alert(1)>.dsk";
const SERVER = "monitor-drivewire";
const EXAMPLE = "Dashboard - disk monitor";

/** Builds the flow in the editor as a new user would, and deploys it. */
async function buildFlow(red, folder, port) {
  const editor = await openEditor(red);
  await openForm(editor, await dragFromPalette(editor, "drivewire-server", { x: 400, y: 200 }));
  await editor.selectOption("#node-input-transport", "listen");
  await editor.fill("#node-input-port", String(port));
  await editor.fill("#node-input-folder", folder);
  await editor.getByText("More settings").click();
  await editor.fill("#node-input-silenceMs", String(PATIENT.silenceMs));
  await saveForm(editor);
  const monitor = await dragFromPalette(editor, "ui-disk-monitor", { x: 400, y: 300 });
  // Dashboard makes a first page and group as soon as it sees a widget.
  await editor.waitForFunction((id) => RED.nodes.node(id).group, monitor);
  await openForm(editor, monitor);
  await editor.selectOption("#node-input-group", { label: "[Page 1] Group 1" });
  await snap(editor, "monitor-form");
  await saveForm(editor);
  await editor.click("#red-ui-header-button-deploy");
  await red.until(() => red.status(monitor)?.text === "servers shown: 1");
  assert.deepEqual(editor.problems, []);
  await closeBrowsers();
}

/** An emulator that asks for each sector of a blank disk of 720 as soon as it has the last. */
async function readAtFullSpeed(port, drive, count) {
  const socket = connect({ port, host: "127.0.0.1", noDelay: true });
  const ask = (sector) => socket.write(Buffer.of(0x52, drive, 0, sector >> 8, sector & 0xff));
  const replyBytes = 1 + 2 + 256;
  let received = 0;
  ask(0);
  for await (const bytes of socket) {
    received += bytes.length;
    if (received === count * replyBytes) return;
    if (received % replyBytes === 0) ask((received / replyBytes) % 720);
  }
  assert.fail("The server hung up");
}

describe("the disk monitor in a browser", () => {
  for (const [size, options] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
    it(`is built from an empty tab, and does every action at ${size} size`, async function () {
      this.timeout(400_000);
      const original = basicDisk("<b>GAME BIN");
      const folder = diskFolder({ "DATA.DSK": numberedImage(630), [MARKUP]: os9Disk(), "notes.txt": "Not a disk" });
      mkdirSync(join(folder, "games"));
      const games = join(folder, "games/ARCADE.DSK");
      writeFileSync(games, original);
      for (let number = 1; number <= 8; number++) writeFileSync(join(folder, `games/MORE${number}.DSK`), original);
      const port = await freePort();
      const red = await startNodeRed([TAB], { dashboard: true });
      await buildFlow(red, folder, port);

      const page = await openPage(`${red.url}/dashboard`, options);
      const press = (name) => button(page, name)[options.hasTouch ? "tap" : "click"]();
      const drive = (number) => page.locator(`[data-drive="${number}"]`);
      const choose = (name) => page.locator(".choice", { hasText: name }).click();
      const inList = (list, text) => page.locator(`[data-list="${list}"]`).getByText(text).first().waitFor();
      await page.getByText(`Waiting for a computer on 127.0.0.1:${port}`).waitFor();
      const coco = new RawCoCo(await dial(port));
      await page.getByText("A computer is connected").waitFor();

      // Mount from a subfolder. Only images are offered.
      await press("Mount");
      await page.getByText("DATA.DSK").waitFor();
      assert.deepEqual(await page.locator(".choice > span:first-of-type").allInnerTexts(), [
        "games",
        MARKUP,
        "DATA.DSK",
      ]);
      await choose("games");
      await page.getByLabel("Find a disk").fill("arc");
      await page.getByText("MORE1.DSK").waitFor({ state: "detached" });
      await choose("ARCADE.DSK");
      await snap(page, `${size}-mount`);
      await press("Insert disk");
      await drive(0).getByText("games/ARCADE.DSK").waitFor();

      // The disk's files and free space, and activity by file name.
      await press("Show the files in drive 0");
      await drive(0).getByText("<b>GAME.BIN").waitFor();
      await drive(0).getByText("146 KB free of 153 KB").waitFor();
      for (const sector of [297, 298, 299]) await coco.read(0, sector);
      await inList("Activity", "Read <b>GAME.BIN");

      // Try it with an overlay: discard one change, and commit another.
      await press("Try drive 0 with an overlay");
      await drive(0).getByText("No changes so far").waitFor();
      await coco.write(0, 20, RAMP);
      await drive(0).getByText("256 bytes of changes waiting").waitFor();
      await press("Discard");
      await press("Yes, discard");
      await drive(0).getByText("No changes so far").waitFor();
      await coco.write(0, 21, RAMP);
      await drive(0).getByText("256 bytes of changes waiting").waitFor();

      // The waiting change survives an eject and a plain mount.
      await press("Eject drive 0");
      await page.getByText("No disk is mounted.").waitFor();
      await press("Mount");
      await choose("games");
      await choose("ARCADE.DSK");
      await press("Insert disk");
      await drive(0).getByText("256 bytes of changes waiting").waitFor();
      assert.deepEqual(readFileSync(games), original);
      await button(page, "Commit").dblclick({ delay: 60 });
      await button(page, "Yes, commit").click({ trial: true });
      assert.deepEqual(readFileSync(games), original);
      await snap(page, `${size}-commit`);
      await press("Yes, commit");
      await press("End overlay");
      await button(page, "Try drive 0 with an overlay").waitFor();
      RAMP.copy(original, 21 * 256);
      assert.deepEqual(readFileSync(games), original);

      // A new disk never replaces a file.
      await press("New disk");
      await page.getByLabel("Name").fill("data");
      await press("Create disk");
      await page
        .getByRole("alert")
        .getByText(/already/)
        .waitFor();
      await page.getByLabel("Name").fill("work");
      await page.getByLabel("Size").selectOption("720");
      await page.getByLabel("Format").selectOption("");
      await snap(page, `${size}-create`);
      await press("Create disk");
      await drive(1).getByText("work.dsk").waitFor();
      assert.equal(statSync(join(folder, "work.dsk")).size, 720 * 256);

      // A read-only disk with markup in its name, and the error of a write to it.
      await press("Mount");
      await choose(MARKUP);
      await page.getByLabel("Use").selectOption("readOnly");
      await press("Insert disk");
      await drive(2).getByText(`${MARKUP} read-only`).waitFor();
      await press("Show the files in drive 2");
      assert.equal(await drive(2).locator("li", { hasText: "CMDS/" }).first().textContent(), "CMDS/");
      await coco.write(2, 0, RAMP);
      await inList("Errors", MARKUP);
      assert.equal(await page.locator(".sb-disk-monitor :is(img, b:not(.lamp))").count(), 0);

      // The whole of a disk, twenty times over.
      await readAtFullSpeed(port, 1, 20 * 720);
      await drive(1).getByText("14,400 read").waitFor();
      await press("Show the files in drive 0");
      await drive(0).getByText("NOTES").waitFor();
      await page.getByRole("img", { name: /^\d{4,} sectors in the last minute/ }).waitFor();
      await snap(page, `${size}-all`);

      await page.reload();
      await drive(1).getByText("14,400 read").waitFor();
      await inList("Errors", MARKUP);

      // The second half of a double tap lands on the next drive's button, and does nothing.
      await press("Eject drive 1");
      await drive(1).waitFor({ state: "detached" });
      await button(page, "Eject drive 2").dispatchEvent("click");
      await press("Eject drive 0");
      await drive(0).waitFor({ state: "detached" });
      assert.equal(await drive(2).count(), 1);
      await assertTidy(page);
    });
  }

  it("puts files on a new disk, downloads and deletes them, and keeps its questions current", async function () {
    this.timeout(200_000);
    const folder = diskFolder({ "OS9.DSK": os9Disk(), "TRY.DSK": basicDisk() });
    const port = await freePort();
    const drives = [
      { drive: 1, file: "OS9.DSK" },
      { drive: 2, file: "TRY.DSK", overlay: true },
    ];
    const server = { transport: "listen", port, folder, drives, ...PATIENT };
    const red = await startNodeRed(example(EXAMPLE, { "drivewire-server": server, "corsham-drive": { d: true } }));
    const page = await openPage(`${red.url}/dashboard/disks`, { ...PHONE, viewport: { width: 390, height: 844 } });
    const drive = (number) => page.locator(`[data-drive="${number}"]`);
    const press = (name) => button(page, name).tap();
    const told = (text) => page.locator('[data-list="Files"]').getByText(text).waitFor();
    const download = async (name) => {
      const [file] = await Promise.all([page.waitForEvent("download"), press(name)]);
      return [file.suggestedFilename(), readFileSync(await file.path(), "latin1")];
    };
    const drop = (number, name, content) =>
      drive(number).evaluate(
        (card, [name, content]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(
            new File([typeof content === "number" ? new Uint8Array(content) : Uint8Array.from(content)], name),
          );
          card.dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
        },
        [name, content],
      );

    await press("New disk");
    await page.getByLabel("Name").fill("work");
    await snap(page, "files-new");
    await press("Create disk");
    await press("Show the files in drive 0");
    await drive(0).getByText("Disk BASIC · 0 files").waitFor();
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press("Add files")]);
    const file = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });
    await chooser.setFiles([file("my program.bas", "10 END\r\n"), file("myprogram2.bas", "20 END\n")]);
    await press("Put on the disk");
    await told("Saved MYPROGRA.BAS");
    await drive(0).getByText("myprogram2.bas").waitFor();
    await press("Put on the disk");
    await button(page, "Replace it").waitFor();
    await snap(page, "files-replace");
    await press("Replace it");
    await told("Changed MYPROGRA.BAS");
    await drive(0)
      .getByRole("button", { name: /^MYPROGRA.BAS/ })
      .tap();
    await snap(page, "files-chosen");
    assert.deepEqual(await download("Download"), ["MYPROGRA.BAS", "20 END\r"]);
    assert.deepEqual(await download("Download as text"), ["MYPROGRA.BAS", "20 END\n"]);
    await button(page, "Delete MYPROGRA.BAS").dblclick({ delay: 60 });
    await snap(page, "files-delete");
    await press("Yes, delete");
    await told("Deleted MYPROGRA.BAS");
    await assertTidy(page);

    // The largest file gets through the dashboard's socket, and a module goes to CMDS.
    await page.setViewportSize(DESKTOP.viewport);
    await drop(1, "large", 512 * 1024);
    await press("Put on the disk");
    await drive(1).getByText("The disk is too full").waitFor();
    await press("Cancel");
    await drop(1, "hello", [0x87, 0xcd, 0, 1]);
    await button(page, "Put on the disk").waitFor();
    await snap(page, "files-desktop");
    await press("Put on the disk");
    await told("Saved CMDS/hello");
    await page.getByText("Saved CMDS/hello on OS9.DSK").waitFor();

    // Somebody else commits while "Discard?" is open, and the computer writes again at once.
    const coco = new RawCoCo(await dial(port));
    await coco.write(2, 20, RAMP);
    await press("Discard");
    await button(page, "Yes, discard").waitFor();
    red.send(SERVER, { topic: "commit", payload: 2 });
    await red.until(() => !existsSync(join(folder, "TRY.DSK.overlay")));
    for (const sector of [21, 22]) await coco.write(2, sector, RAMP);
    await drive(2).getByText("512 bytes of changes waiting").waitFor();
    assert.equal(await button(page, "Yes, discard").count(), 0);

    // The image changes on the host while those changes wait.
    await press("Eject drive 2");
    await drive(2).waitFor({ state: "detached" });
    writeFileSync(join(folder, "TRY.DSK"), basicDisk("OTHER   BIN"));
    red.send(SERVER, { topic: "mount", payload: { drive: 2, file: "TRY.DSK" } });
    await drive(2).getByText("they no longer fit").waitFor();
    await snap(page, "files-stale");
    await press("Discard");
    await press("Yes, discard");
    await press("Try drive 2 with an overlay");
    await drive(2).getByText("No changes so far").waitFor();
    await assertTidy(page);
  });

  it("follows deploys and a restart without a reload, and hears a computer on a serial line", async function () {
    this.timeout(400_000);
    let coco;
    const cable = await serialCable((channel) => (coco = new RawCoCo(new BytePeer(channel))));
    const folder = diskFolder({ "GAMES.DSK": basicDisk() });
    const serial = {
      transport: "serial",
      path: cable.path,
      folder,
      drives: [{ drive: 0, file: "GAMES.DSK" }],
      ...PATIENT,
    };
    const flow = (changes) => example(EXAMPLE, { "drivewire-server": serial, ...changes });
    const settings = { uiPort: await freePort() };
    const red = await startNodeRed(flow(), { settings });
    const page = await openPage(`${red.url}/dashboard/disks`, DESKTOP);
    const [driveWire, corsham] = ["DriveWire", "Corsham drive"].map((name) => page.locator(`[data-server="${name}"]`));
    await driveWire.getByText(`No computer heard yet on ${cable.path}`).waitFor();
    await coco.read(0, 297);
    await driveWire.getByText(/A computer is active|Last heard at/).waitFor();
    await snap(page, "example");

    await red.deploy(flow({ "corsham-drive": { d: true } }), "nodes");
    await corsham.waitFor({ state: "detached" });
    await red.deploy(flow({ "ui-disk-monitor": { readOnly: true } }));
    await button(page, "Eject drive 0").first().waitFor({ state: "detached" });
    await corsham.waitFor();
    await driveWire.getByText("1 read").waitFor();
    await cable.unplug();
    await driveWire.locator(".link.down").getByText(cable.path).waitFor();
    await cable.plug();
    await assertTidy(page);

    await red.stop();
    await page.getByText("Node-RED cannot be reached").first().waitFor();
    await startNodeRed(flow(), { settings, userDir: red.userDir });
    await driveWire.getByText("No computer heard yet").waitFor();
    await button(driveWire, "Eject drive 0").click();
    await driveWire.getByText("No disk is mounted.").waitFor();
  });

  it("shows the ticked servers, and follows their copies when they are pasted together", async () => {
    const editor = await openEditor(await startNodeRed(example(EXAMPLE)));
    await openForm(editor, "monitor-monitor");
    await editor.getByLabel("Corsham drive (Disk monitor)").check();
    await saveForm(editor);
    await editor.evaluate(() => {
      RED.view.select({ nodes: ["monitor-corsham", "monitor-monitor"].map((id) => RED.nodes.node(id)) });
      RED.actions.invoke("core:copy-selection-to-internal-clipboard");
      RED.actions.invoke("core:paste-from-internal-clipboard");
    });
    await editor.mouse.click(700, 500);
    const nodes = await editor.evaluate(() => JSON.parse(JSON.stringify(RED.nodes.createCompleteNodeSet())));
    const ofType = (wanted) => nodes.filter(({ type }) => type === wanted);
    assert.equal(ofType("corsham-drive").length, 2);
    assert.deepEqual(
      ofType("ui-disk-monitor").map(({ servers }) => servers),
      ofType("corsham-drive").map(({ id }) => [id]),
    );
    assert.deepEqual(editor.problems, []);
  });

  it("says on the node and in its form that Dashboard 2.0 is not installed", async () => {
    const flow = ["ui-disk-monitor", "drivewire-server"].map((type) => ({ id: type, type, wires: [] }));
    const red = await startNodeRed(flow, { dashboard: false });
    await red.until(() => red.status("ui-disk-monitor")?.text === "Dashboard 2.0 is not installed");
    await red.until(() => red.status("drivewire-server")?.fill === "green");
    const editor = await openEditor(red);
    await openForm(editor, "ui-disk-monitor");
    await editor.locator('[data-field="group"]').getByText("add @flowfuse/node-red-dashboard").waitFor();
    await snap(editor, "no-dashboard");
    await saveForm(editor);
    assert.deepEqual(editor.problems, []);
  });

  it("still works as the flow of templates that release 0.1.0 saved", async () => {
    const folder = diskFolder({ [MARKUP]: basicDisk(), "GAMES.DSK": basicDisk() });
    const saved = JSON.parse(readProjectFile("test/package/saved-dashboard.json"));
    const red = await startNodeRed(
      saved.map((node) => (node.type === "drivewire-server" ? { ...node, folder } : node)),
    );
    const page = await openPage(`${red.url}/dashboard/disks`, PHONE);
    const section = page.locator('[data-server="DriveWire"]');
    const choose = async (file) => {
      await button(section, "Mount").tap();
      await section.getByLabel("Drive", { exact: true }).fill("3");
      await section.locator("select").selectOption(file);
    };
    await choose("GAMES.DSK");
    await section.getByLabel("Read only").check();
    await button(section, "Insert disk").tap();
    await section.locator('[data-drive="3"]').getByText("GAMES.DSK read only").waitFor();
    await page
      .getByText(/Corsham: \d+ sectors read/)
      .first()
      .waitFor();
    await button(section, "Eject drive 3").tap();
    await section.locator('[data-drive="3"]').waitFor({ state: "detached" });
    await choose(MARKUP);
    rmSync(join(folder, MARKUP));
    await button(section, "Insert disk").tap();
    await page.locator('[data-list="Latest errors"]').getByText(`mount ${MARKUP}`).waitFor();
    await assertTidy(page);
  });
});
