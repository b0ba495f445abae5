import assert from "node:assert/strict";
import { Layout } from "#lib/layout/layout";
import { derive } from "#lib/layout/plans/derive";
import { openEditor, openPage, saveForm } from "#support/browser";
import { exported, learn, pick, press, shot } from "#support/layout-forms";
import { startStation } from "#support/layout-editor";
import { example, startNodeRed } from "#support/node-red";
import { passingLoop, piece } from "#support/plans";
import { openTrackEditor } from "#support/track-editor";
import { until } from "#support/until";
import { PHONE, snap } from "#support/widgets";

const MARKUP = "<img src=x onerror=alert(1)>";
const FINISHED = "No loose ends, and every piece is tied.";
const savedLayout = async (page) => (await exported(page)).find(({ type }) => type === "layout");

describe("the track editor", () => {
  it("draws a passing loop with a crossover from nothing, and runs a train by two taps", async () => {
    const blank = { layout: { loconet: "", things: [], plans: [] }, "ui-track-panel": { plan: "" } };
    const red = await startNodeRed(example("Dashboard - control panel", blank));
    const page = await openEditor(red);
    const editor = await openTrackEditor(page, "panel-layout");
    await shot(page, "plan-1-empty");

    await editor.use("track", [1, 4, 21, 4]);
    await editor.use("left", [4, 4]);
    await editor.use("right", [18, 4, 17, 3]);
    await editor.use("track", [5.2, 3.1, 16.8, 2.9]);
    await editor.use("crossover", [11, 4]);
    await shot(page, "plan-2-track");
    assert.match((await editor.faults()).join(), /^Loose ends: 2,/);
    await editor.use("buffer", [1, 4], [21, 4]);
    await editor.use("signal", [3, 4.4], [17, 4.4], [17, 3, 18, 3], [19, 3.6], [5, 4, 4, 4], [5, 2.6]);
    await editor.use("label", [11, 1.5]);
    await page.keyboard.type("Millbrook\n");
    await editor.use("select", [11, 4]);
    await pick(editor.setting("turnout"), "Crossover");
    await editor.drag(2.68, 4.46);
    await pick(editor.setting("signal"), "West home");
    await shot(page, "plan-3-tying");
    await press(page, "Tie the rest to new things");
    assert.deepEqual(await editor.faults(), [FINISHED, "Routes that follow from the plans: 10"]);
    await shot(page, "plan-4-tied");
    if (process.env.SCREENSHOT) await page.locator(".signalbox-plans").screenshot({ path: process.env.SCREENSHOT });

    await page.locator(".signalbox-plans").getByLabel("Simulate this layout").check();
    await saveForm(page);

    const saved = await savedLayout(page);
    const { things } = derive(saved.things, saved.plans);
    assert.deepEqual([saved.version, saved.things.filter(({ kind }) => kind === "route")], [2, []]);
    const nameOf = (id) => things.find((thing) => thing.id === id).name;
    const settings = ({ turnouts }) => Object.entries(turnouts).map(([id, position]) => `${nameOf(id)} ${position}`);
    assert.deepEqual(things.filter(({ name }) => name.startsWith("West home to")).map(settings), [
      ["Turnout 1 closed", "Crossover closed"],
      ["Turnout 1 thrown", "Crossover closed"],
      ["Turnout 1 closed", "Crossover thrown"],
    ]);
    await page.click("#red-ui-header-button-deploy");
    await page.getByText("Successfully deployed").waitFor();
    assert.deepEqual(page.problems, []);

    const panel = await openPage(`${red.url}/dashboard/panel`, { ...PHONE, viewport: { width: 900, height: 500 } });
    const symbol = (name) => panel.getByRole("img", { name, exact: true });
    const occupied = (path) => panel.locator(`.plan .rail.occupied[d*="${path}"]`);
    await panel.getByText("Millbrook").waitFor();
    await occupied("M1,4L3,4").waitFor({ state: "attached" });
    for (const name of ["West home: stop", "Signal 4: stop"]) {
      const { x, y, width, height } = await symbol(name).boundingBox();
      await panel.touchscreen.tap(x + width / 2, y + height / 2);
    }
    await symbol("Turnout 1: thrown").waitFor();
    await snap(panel, "plan-6-route");
    await occupied("M13,3L17,3").waitFor({ state: "attached" });
    await occupied("M1,4L3,4").waitFor({ state: "detached" });
  });

  it("edits by mouse and keys, ties with Learn, and lets no key through to the flow", async () => {
    const { station, port } = await startStation();
    const red = await startNodeRed([
      { id: "bus", type: "loconet-connection", transport: "tcp", host: "127.0.0.1", port },
      { id: "club", type: "layout", loconet: "bus", ...passingLoop() },
    ]);
    const page = await openEditor(red);
    const editor = await openTrackEditor(page, "club");
    await page.evaluate(() => window.addEventListener("keydown", ({ key }) => console.error(`${key} got through`)));

    await editor.drag(10, 1);
    await page.keyboard.press("Delete");
    assert.equal((await editor.faults())[0], "Loose ends: 2");
    await page.keyboard.press("Control+z");
    await editor.drag(6, 2, 4, 2);
    await editor.drag(5, 1, 5, 0);
    await page.waitForSelector('.signalbox-leg[d="M5,0L13,1"]', { state: "attached" });
    assert.equal((await editor.faults())[0], FINISHED);
    for (const keys of ["Control+z", "Control+z", "Control+y", "Control+z"]) await page.keyboard.press(keys);
    await editor.drag(10, 2);
    await editor.setting("block").getByRole("button", { name: "Take off this list" }).click();
    await learn(page, () => [false, true, false].forEach((active) => station.setSensor(19, active)));
    await page.keyboard.type(`${MARKUP}\n`);
    await page.waitForSelector(`.signalbox-sheet text:text-is("${MARKUP}")`);

    const origin = await editor.onScreen(0, 0);
    await page.mouse.move(origin.x, origin.y);
    await page.mouse.down({ button: "right" });
    await page.mouse.move(origin.x + 40, origin.y);
    await page.mouse.up({ button: "right" });
    assert.equal(Math.round((await editor.onScreen(0, 0)).x - origin.x), 40);

    await editor.drag(4.5, 0, 7.5, 3.2);
    await page.keyboard.press("Control+c");
    await page.getByRole("button", { name: "Add a plan" }).click();
    await page.keyboard.type("Yard\n");
    await editor.drag(6, 4.4);
    await page.keyboard.press("f");
    await page.keyboard.press("ArrowRight");
    await shot(page, "plan-7-copied");
    await saveForm(page);

    const { things, plans } = await savedLayout(page);
    const learnt = things.find(({ address }) => address === 19);
    assert.deepEqual(things, [...passingLoop().things, { ...learnt, name: MARKUP }]);
    assert.deepEqual(
      plans[0].pieces,
      passingLoop().plans[0].pieces.with(3, { ...plans[0].pieces[3], block: learnt.id }),
    );
    assert.equal(plans[1].name, "Yard");
    assert.deepEqual(plans[1].pieces[0], {
      type: "turnout",
      points: [
        [8, 5],
        [6, 5],
        [6, 4],
        [7, 5],
      ],
    });
    assert.deepEqual(page.problems, []);
  });

  it("lets routes and signals follow a crossover that is put in later, and names first what an edit breaks", async () => {
    const { things, plans } = passingLoop();
    plans[0].pieces.push(piece("button", [3, 4], { thing: "westHome-to-mainEast" }));
    things.find(({ id }) => id === "eastHome").paths = [{ turnouts: { t2: "closed" }, blocks: ["main"], slow: true }];
    const heads = [257, 258].map((address) => ({ id: `h${address}`, name: `Head ${address}`, address }));
    things.push(...heads.map((head) => ({ ...head, kind: "signal", on: "loconet", output: "se8c" })));
    const red = await startNodeRed([
      { id: "tab", type: "tab", label: "Station" },
      { id: "bus", type: "loconet-connection", transport: "simulator" },
      { id: "club", type: "layout", loconet: "bus", things, plans },
      {
        id: "out",
        z: "tab",
        type: "layout-out",
        name: "Main line",
        layout: "club",
        things: ["westHome-to-mainEast"],
        x: 200,
        y: 80,
      },
    ]);
    const page = await openEditor(red);
    const editor = await openTrackEditor(page, "club");
    // Node-RED takes a click on another tab, soon after the last, as a double click.
    const tab = (name) =>
      until(async () => {
        await page.locator(".red-ui-tray").getByRole("link", { name }).click();
        return page.locator(".signalbox-tabs .active", { hasText: name }).isVisible();
      });
    const open = (name) =>
      page.locator(".signalbox-thing-row .signalbox-name").getByText(name, { exact: true }).click();
    const setting = (name) => page.locator(`.signalbox-details [data-setting="${name}"]`);

    await tab("Things");
    await open("West home");
    await page.locator("summary", { hasText: "West home to Main east" }).click();
    await setting("slow").locator("input").check();
    await shot(page, "follow-1-signal");
    await open("West home to Main east");
    await setting("name").locator("input").pressSequentially("Through");
    await setting("spacing").locator("input").fill("0.1");
    await shot(page, "follow-2-route");

    await tab("Track plans");
    await editor.use("crossover", [10, 2]);
    await editor.use("select");
    // "West" is part of the name of another turnout.
    await editor.setting("turnout").locator("input").first().fill("West");
    await page.keyboard.press("Enter");
    assert.deepEqual(await editor.faults(), [FINISHED, "Routes that follow from the plans: 7"]);

    await editor.drag(12.68, 2.46);
    await page.keyboard.press("Delete");
    const question = page.locator(".signalbox-breaks li");
    await question.first().waitFor();
    assert.deepEqual(await question.allInnerTexts(), [
      "What you chose for the route “Through”",
      "The layout-out node “Main line” on Station uses the route “Through”",
      "A button on the track plan “Station” uses the route “Through”",
    ]);
    await shot(page, "follow-3-breaks");
    await page.getByRole("button", { name: "Change it anyway" }).click();

    // One list of steps covers both tabs: the rename is undone first, and then the signal comes back.
    await tab("Things");
    await open("Loop");
    await setting("name").locator("input").pressSequentially("er");
    await page.locator(".signalbox-thing-row", { hasText: "The drawing no longer has its way" }).waitFor();
    for (let step = 0; step < 2; step++) await page.locator(".signalbox-things").getByTitle("Undo").click();
    assert.equal(await setting("name").locator("input").inputValue(), "Loop");

    await tab("Check the layout");
    const findings = page.locator(".signalbox-finding");
    await findings.getByText("It shares an address with the signal “Head 257”").waitFor();
    await shot(page, "follow-4-check");
    await findings.filter({ hasText: "East home" }).getByRole("button", { name: "Go there" }).click();
    await page
      .locator(".signalbox-differences")
      .getByText("Path 1 leaves out West closed, East points clear.")
      .waitFor();
    await shot(page, "follow-5-differences");
    await page.locator(".signalbox-differences").getByRole("button", { name: "Take the drawing's version" }).click();
    await page.locator("summary", { hasText: "East home to Loop west" }).waitFor();
    await saveForm(page);
    await page.click("#red-ui-header-button-deploy");
    await page.getByText("Successfully deployed").waitFor();
    assert.deepEqual(page.problems, []);

    const saved = await savedLayout(page);
    const crossover = saved.things.find(({ kind, name }) => kind === "turnout" && name === "West").id;
    const layout = new Layout();
    layout.configure(saved);
    await layout.set(crossover, "thrown");
    assert.equal(layout.get("westHome").value, "stop");
    await layout.set("mainEast-to-east", true);
    await layout.set("westHome-to-mainEast", true);
    const { value, lockedBy } = layout.get(crossover);
    assert.deepEqual([layout.get("westHome").value, value, lockedBy], ["approach", "closed", ["Through"]]);
    assert.deepEqual(
      [layout.settingsOf("westHome-to-mainEast").spacing, layout.settingsOf("eastHome").paths[0].slow],
      [0.1, true],
    );
    await layout.close();
  });

  it("draws with a finger, zooms with two, and keeps what it cannot read until told", async () => {
    const plans = [{ id: "p", name: "Old", pieces: [{ type: "turntable", points: [[0, 0]] }] }];
    const page = await openEditor(await startNodeRed([{ id: "club", type: "layout", plans }]), { hasTouch: true });
    const editor = await openTrackEditor(page, "club");
    const screen = await page.context().newCDPSession(page);
    /** Each finger is `[x, y, toX, toY]`. */
    async function touch(...fingers) {
      const points = (from) => Promise.all(fingers.map((finger) => editor.onScreen(...finger.slice(from))));
      const [starts, ends] = [await points(0), await points(2)];
      const send = (type, touches) =>
        screen.send("Input.dispatchTouchEvent", { type, touchPoints: touches.map(({ x, y }, id) => ({ x, y, id })) });
      await send("touchStart", starts);
      await send("touchMove", ends);
      await send("touchEnd", []);
    }

    await editor.tool("track").tap();
    await touch([2, 3, 12, 3]);
    await page.waitForSelector('.signalbox-hint:has-text("That would lose what cannot be read")');
    await shot(page, "plan-8-unreadable");
    await press(page, "Delete what cannot be read");
    await touch([2, 3, 12, 3]);
    await touch([6, 3, 10, 5]);
    const squareSize = async () => (await editor.onScreen(1, 0)).x - (await editor.onScreen(0, 0)).x;
    const before = await squareSize();
    await touch([6, 6, 4, 6], [10, 6, 12, 6]);
    await until(async () => Math.round((await squareSize()) / before) === 2);
    await saveForm(page);

    const { pieces } = (await savedLayout(page)).plans[0];
    assert.deepEqual(
      pieces.map(({ type, points }) => `${type} ${points.join(" ")}`),
      ["track 2,3 5,3", "track 7,3 12,3", "turnout 5,3 7,3 7,4 6,3", "track 7,4 10,5"],
    );
    assert.deepEqual(page.problems, []);
  });
});
