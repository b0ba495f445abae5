import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { dayOf } from "#lib/log/day-files";
import { openEditor, openForm, openPage, saveForm } from "#support/browser";
import { labelOf, pick, shot } from "#support/layout-forms";
import { example, startNodeRed } from "#support/node-red";
import { assertTidy, button, PHONE, snap } from "#support/widgets";

const MARKUP = "=1+1 <img src=x onerror=alert(1)> {{7*7}}";

/** The example, with a name that is markup and a formula, and a track panel with a button for the power. */
function alarmFlow() {
  const things = [
    { id: "power", kind: "power", name: MARKUP, on: "loconet" },
    { id: "lamp", kind: "light", name: "Warning lamp", on: "loconet", address: 110 },
  ];
  const pieces = [
    {
      type: "track",
      points: [
        [0, 0],
        [8, 0],
      ],
    },
    { type: "button", points: [[4, 2]], thing: "power" },
  ];
  const panel = { id: "panel", type: "ui-track-panel", z: "alert-tab", group: "alert-group", layout: "alert-layout" };
  const layout = { things, plans: [{ id: "p", name: "Main", pieces }] };
  return [
    ...example("An alert for any alarm", { layout }),
    { ...panel, name: "Desk", order: 0.5, x: 400, y: 220, wires: [] },
  ];
}

/** An event each minute from 18:00 to 21:59, by two trains in turn, and half a line that a power cut left. */
function writeYesterday(folder) {
  const start = new Date().setHours(18 - 24, 0, 0, 0);
  const lines = Array.from({ length: 240 }, (_, minute) => {
    const name = minute % 2 === 0 ? "Express" : "Goods, slow";
    const time = new Date(start + minute * 60_000).toISOString();
    const about = { train: { id: name, name }, thing: { id: "b", kind: "sensor", name: "Loop" } };
    return JSON.stringify({
      v: 1,
      time,
      area: "layout",
      type: "entered",
      text: `${name} entered Loop`,
      clock: "06:30",
      ...about,
    });
  });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${dayOf(new Date(start))}.jsonl`), `${lines.join("\n")}\n{"v":1,"ti`);
}

describe("alarms and the log in a browser", () => {
  it("shows an alarm, ends it, and finds it and yesterday's trains in the log", async () => {
    const red = await startNodeRed(alarmFlow());
    writeYesterday(join(red.userDir, "signalbox", "log"));
    const page = await openPage(`${red.url}/dashboard/log`, PHONE);
    const rows = page.getByLabel("Events").getByRole("listitem");
    const download = async () => {
      const [file] = await Promise.all([page.waitForEvent("download"), button(page, "Download CSV").tap()]);
      return readFileSync(await file.path(), "utf8")
        .trimEnd()
        .split("\r\n");
    };
    await page.getByText("0 events today").waitFor();

    red.send("alert-off");
    await page.getByLabel("Alarms").getByText(`${MARKUP} is off`).waitFor();
    await page.locator(".v-snackbar").getByText("is off").waitFor();
    await rows.getByText("Switch Warning lamp on").waitFor();
    assert.equal(await page.locator(".ring.alarm").count(), 1);
    await button(page, "Close").tap();
    await snap(page, "alarm-phone");
    await button(page, "Switch power on").tap();
    await rows.getByText(`Switch ${MARKUP} on, by a panel (Desk)`).waitFor();
    await page.locator(".ring.alarm").waitFor({ state: "detached" });
    await page.getByLabel("Type").selectOption("Alarms");
    await page.getByText("1 event today").waitFor();
    assert.ok((await download())[1].endsWith(`,,alarm,,'${MARKUP},'${MARKUP} is off`));

    await page.getByLabel("Type").selectOption("All types");
    await button(page, "The day before").tap();
    await page.getByText("240 events. 1 line could not be read").waitFor();
    await button(page, "Show earlier").tap();
    await rows.nth(200).waitFor();
    await page.getByLabel("Up to").fill("20:14");
    await page.getByLabel("Train", { exact: true }).selectOption("Goods, slow");
    await page.getByText("67 events").waitFor();
    assert.match(await rows.first().innerText(), /^20:13:00\s+Goods, slow entered Loop/);
    const lines = await download();
    assert.equal(lines.length, 68);
    assert.match(lines[1], /^[\d-]{10} 18:01:00,06:30,entered,"Goods, slow",Loop,"Goods, slow entered Loop"$/);
    await page.setViewportSize({ width: 1100, height: 900 });
    await snap(page, "log-desktop");
    await assertTidy(page);

    const editor = await openEditor(red);
    await openForm(editor, "alert-alarm");
    await editor.getByLabel("A command is refused").check();
    await pick(editor.locator(".signalbox-row", { hasText: "Only at" }), "Warning lamp");
    await shot(editor, "event-form");
    await saveForm(editor);
    assert.equal(await labelOf(editor, "alert-alarm"), "refused, alarm Warning lamp");
    await openForm(editor, "alert-log");
    await shot(editor, "log-form");
    await saveForm(editor);

    await editor.evaluate(() => RED.actions.invoke("signalbox:show-layout-tab"));
    red.send("alert-off");
    await editor.locator(".signalbox-alarm").getByText(`${MARKUP} is off`).waitFor();
    await shot(editor, "alarm-sidebar");
    await page.locator(".ring.alarm").waitFor();
    await button(editor, "Dismiss").dblclick();
    await page.locator(".ring.alarm").waitFor({ state: "detached" });
    assert.deepEqual(editor.problems, []);
  });

  it("asks before it takes a lost train off, speaks a departure, and offers a train's blocks in a condition", async () => {
    const hand = { id: "hand", type: "layout-out", z: "announce-tab", layout: "announce-layout", things: ["west"] };
    const flows = ["A whistle and gates as a train approaches", "Spoken station announcements"].flatMap((name) =>
      example(name),
    );
    const red = await startNodeRed([...flows, { ...hand, x: 100, y: 420, wires: [] }]);
    const page = await openPage(`${red.url}/dashboard/station`, PHONE);
    // This browser has no voices, so it is given one that only notes its words.
    await page.addInitScript(() => {
      globalThis.SpeechSynthesisUtterance = function (text) {
        this.text = text;
      };
      const voice = { name: "Test", lang: "en-GB", voiceURI: "test", default: true };
      Object.assign(globalThis.speechSynthesis, {
        getVoices: () => [voice],
        speak: ({ text }) => (globalThis.spoken = text),
      });
    });
    await page.reload();
    await page.getByText("0 events today").waitFor();

    red.send("hand", { payload: false });
    await button(page, "Take it off").tap();
    await page.getByText("really off the track?").waitFor();
    await snap(page, "lost-train");
    await assertTidy(page);
    red.send("hand", { payload: true });
    await page.getByText("is no longer lost").waitFor();
    red.send("announce-start");
    await page.waitForFunction(() => globalThis.spoken === "The Coast Express is leaving Harbour for Hilltop");

    const editor = await openEditor(red);
    await openForm(editor, "whistle-near");
    await editor.getByLabel("Express", { exact: true }).first().selectOption("is in Station");
    await editor.locator("#node-input-times").fill("6pm-11pm");
    await editor.locator("#node-input-name").fill("");
    await shot(editor, "condition-form");
    await saveForm(editor);
    assert.equal(await labelOf(editor, "whistle-near"), "Express is in Station or Express is in Road +1");
    await openForm(editor, "whistle-sound");
    await shot(editor, "whistle-form");
    assert.deepEqual(editor.problems, []);
  });
});
