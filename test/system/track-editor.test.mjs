import assert from "node:assert/strict";
import { openEditor, openPage, saveForm } from "#support/browser";
import { exported, learn, pick, press, shot } from "#support/layout-forms";
import { startStation } from "#support/layout-editor";
import { example, startNodeRed } from "#support/node-red";
import { passingLoop } from "#support/plans";
import { openTrackEditor } from "#support/track-editor";
import { until } from "#support/until";
import { PHONE, snap } from "#support/widgets";

const MARKUP = "<img src=x onerror=alert(1)>";
const savedLayout = async (page) => (await exported(page)).find(({ type }) => type === "layout");

describe("the track editor", () => {
  it("draws a passing loop with a crossover from nothing, works it out, and runs a train by two taps", async () => {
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
    assert.deepEqual(await editor.faults(), ["No loose ends, and every piece is tied."]);
    await shot(page, "plan-4-tied");
    if (process.env.SCREENSHOT) await page.locator(".signalbox-plans").screenshot({ path: process.env.SCREENSHOT });

    await press(page, "Work out routes and signals");
    await shot(page, "plan-5-review");
    assert.equal(await page.locator('.signalbox-review-line[data-change="added"]').count(), 10);
    await press(page, "Apply");
    await press(page, "Work out routes and signals");
    await page.waitForSelector('.signalbox-hint:has-text("There is nothing to change")');
    await page.locator(".signalbox-plans").getByLabel("Simulate this layout").check();
    await saveForm(page);

    const { things } = await savedLayout(page);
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
    assert.deepEqual(await editor.faults(), ["Loose ends: 2"]);
    await page.keyboard.press("Control+z");
    await editor.drag(6, 2, 4, 2);
    await editor.drag(5, 1, 5, 0);
    await page.waitForSelector('.signalbox-leg[d="M5,0L13,1"]', { state: "attached" });
    assert.deepEqual(await editor.faults(), ["No loose ends, and every piece is tied."]);
    for (const keys of ["Control+z", "Control+z", "Control+y", "Control+z"]) await page.keyboard.press(keys);
    await editor.drag(10, 2);
    await editor.setting("block").getByRole("button", { name: "Take off this list" }).click();
    await learn(page, () => [false, true, false].forEach((active) => station.setSensor(19, active)));
    await page.keyboard.type(`${MARKUP}\n`);
    await page.waitForSelector(`.signalbox-sheet text:text-is("${MARKUP}")`);

    await press(page, "Work out routes and signals");
    await page.locator(".signalbox-review").getByText("Virtual blocks: 5.").waitFor();
    await press(page, "Back");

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
