import assert from "node:assert/strict";
import { systemTimers } from "#lib/core/timers";
import { openPage } from "#support/browser";
import { SERVERS } from "#support/loconet-peers";
import { example, startNodeRed } from "#support/node-red";
import { evening, STARTS } from "#support/railroad/evening";
import { assertTidy, button, DESKTOP, snap } from "#support/widgets";

const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true };
const TRAINS = Object.keys(STARTS);

/** Two timetables, and a page for the dispatcher, one for a driver and one for visitors. It has no wire. */
function flowFor(layout, port) {
  const ofType = (wanted) => example("Dashboard - control panel").find(({ type }) => type === wanted);
  const page = (id, types, settings) => [
    { ...ofType("ui-page"), id, name: `The ${id}`, path: `/${id}` },
    { ...ofType("ui-group"), id: `${id}-group`, page: id, width: 6 },
    ...types.map((type, order) => ({
      id: `${id}-${type}`,
      type,
      group: `${id}-group`,
      layout: layout.id,
      order: order + 1,
      wires: [],
      ...settings,
    })),
  ];
  const timetable = (locomotive, ...blocks) => {
    const stops = blocks.map((to) => ({ to, wait: 1 }));
    return {
      id: `${locomotive}-tt`,
      type: "layout-timetable",
      layout: layout.id,
      locomotive,
      stops,
      repeat: true,
      percent: 30,
      wires: [],
    };
  };
  return [
    { id: "bus", type: "loconet-connection", transport: "tcp", host: "127.0.0.1", port },
    { ...layout, guardByHand: true },
    timetable("Express", "Elm", "Ash"),
    timetable("Goods", "Ash", "Elm"),
    ofType("ui-base"),
    ofType("ui-theme"),
    ...page("desk", ["ui-track-panel", "ui-trains"]),
    ...page("cab", ["ui-throttle"]),
    ...page("visitors", ["ui-track-panel", "ui-trains", "ui-throttle"], { readOnly: true }),
  ];
}

async function clickPlan(page, point) {
  await page.locator(".plan").scrollIntoViewIfNeeded();
  const [x, y] = await page.locator(".plan > g").evaluate((content, at) => {
    const onPage = new DOMPoint(...at).matrixTransform(content.getScreenCTM());
    return [onPage.x, onPage.y];
  }, point);
  await page.mouse.click(x, y);
}

async function pushLever(page, pixels) {
  const { x, y, width, height } = await page.getByRole("slider").boundingBox();
  const browser = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => browser.send("Input.dispatchTouchEvent", { type, touchPoints });
  await touch("touchStart", { x: x + width / 2, y: y + height / 2 });
  await touch("touchMove", { x: x + width / 2, y: y + height / 2 - pixels });
  await touch("touchEnd");
}

describe("an evening run from the screen, against a command station that outlives Node-RED", () => {
  let end;
  afterEach(() => end());

  it("stops and resumes two timetables and a driver through a short, a deploy and a crash", async function () {
    this.timeout(400_000);
    let isOver = false;
    const timers = { ...systemTimers, after: (ms, action) => systemTimers.after(ms, () => isOver || action()) };
    const { world, layout } = evening(timers);
    const server = await SERVERS.tcp(world.station);
    end = () => ((isOver = true), server.stop());
    const flow = flowFor(layout, server.port);
    let red = await startNodeRed(flow);
    const until = (check) => red.until(check, 90_000);
    const moves = (id) => world.speedOf(id) > 1;
    const allStand = () => until(() => !TRAINS.some(moves));
    const desk = await openPage(`${red.url}/dashboard/desk`, DESKTOP);
    const row = (name) => desk.getByRole("listitem", { name, exact: true });
    const tag = (name) => desk.getByRole("img", { name, exact: true });
    const middleOf = (block) => {
      const [[x1, y], [x2]] = layout.plans[0].pieces.find((piece) => piece.block === block).points;
      return [(x1 + x2) / 2, y];
    };

    await desk.locator(".plan .rail.occupied").first().waitFor({ state: "attached" });
    await desk.locator(".plan .rail.unknown").first().waitFor({ state: "detached" });
    for (const [train, block] of Object.entries(STARTS)) {
      await clickPlan(desk, middleOf(block));
      await desk.getByLabel("The train that stands here").selectOption(train);
      await button(desk, `Facing ${world.blockBefore(train)}`).waitFor();
      await snap(desk, "evening-placing");
      await button(desk, `Facing ${world.blockBefore(train)}`).click();
      await tag(`${train}: standing`).waitFor();
    }

    const cab = await openPage(`${red.url}/dashboard/cab`, PHONE);
    await cab.getByLabel("Locomotive").selectOption("Pilot");
    const atRest = () => cab.getByRole("slider").getByText("0%", { exact: true }).waitFor();
    await atRest();
    await cab.getByRole("slider").tap({ position: { x: 50, y: 10 } });
    await button(cab, "Bell").tap();
    await cab.getByRole("button", { name: "Bell", pressed: true }).waitFor();
    assert.ok(!moves("Pilot"), "a tap on the lever gives no speed");
    await button(cab, "Horn").hover();
    await cab.mouse.down();
    await cab.getByRole("button", { name: "Horn", pressed: true }).waitFor();
    await cab.mouse.up();
    await cab.getByRole("button", { name: "Horn", pressed: false }).waitFor();
    await shunt();
    await button(cab, "Reverse").tap();
    await cab.getByRole("button", { name: "Reverse", pressed: true }).waitFor();

    /** The pilot creeps along its loop while both timetables run. */
    async function allRun() {
      await until(() => moves("Express") && moves("Goods"));
      await creep();
    }
    async function creep() {
      await atRest();
      await cab.getByRole("slider").press("ArrowUp");
      await until(() => moves("Pilot"));
    }
    /** The override ends with each deploy. */
    async function shunt() {
      await atRest();
      await pushLever(cab, 100);
      await button(cab, "Shunt").waitFor();
      await snap(cab, "evening-guarded");
      await button(cab, "Shunt").tap();
      await button(cab, "End shunting").waitFor();
    }
    async function resumeAll() {
      for (const name of ["Express", "Goods"]) await row(name).getByText("stopped on its way").waitFor();
      assert.ok(!TRAINS.some(moves));
      await button(desk, "Resume all").click();
      await allRun();
    }

    for (const name of ["Express", "Goods"]) await button(row(name), "Run timetable").click();
    await allRun();
    await button(desk, "Stop all").dblclick();
    await allStand();
    await snap(desk, "evening-stopped");
    await resumeAll();

    world.station.transmit({ kind: "power", state: "off" });
    await button(desk.locator(".sb-trains"), "Switch power on").waitFor();
    await allStand();
    await snap(desk, "evening-short");
    await desk.locator(".power").dblclick();
    await button(desk.locator(".offers"), "Switch power on").click({ trial: true });
    assert.equal(world.station.power, "off");
    await button(desk.locator(".offers"), "Switch power on").click();
    await until(() => world.station.power === "on");
    await resumeAll();

    await red.deploy(flow);
    await until(() => !moves("Pilot"));
    await button(cab, "End shunting").waitFor({ state: "detached" });
    await shunt();
    await allRun();

    const { userDir, url } = red;
    await red.stop("SIGKILL");
    assert.ok(moves("Pilot"), "the station runs on by itself");
    // Nothing can stop them now. They stall, so that how far they get does not depend on how long Node-RED takes to start.
    for (const train of world.trains.values()) train.stall = "seen";
    red = await startNodeRed(flow, { userDir, settings: { uiPort: Number(new URL(url).port) } });
    await until(() => !moves("Pilot"));
    for (const train of world.trains.values()) train.stall = undefined;
    const headOf = (id) => world.blocksOf(id).at(-1);
    const runOn = ["Express", "Goods"].map((id) => [id, headOf(id)]);
    for (const page of [desk, cab]) {
      await page.reload();
      page.problems.length = 0;
    }
    for (const [id, block] of runOn) await until(() => headOf(id) !== block);
    await shunt();
    await creep();
    await assertTidy(cab);
    await cab.close();
    await until(() => !moves("Pilot"));

    await button(desk, "Stop all").click();
    await allStand();
    await tag("Pilot: standing").click();
    await desk.getByText("Tap a block to send Pilot there.").waitFor();
    await snap(desk, "evening-sending");
    await clickPlan(desk, middleOf("Elm loop"));
    await row("Pilot").getByText("going to Elm loop").waitFor();
    await assertTidy(desk);
    await desk.close();

    const visitor = await openPage(`${red.url}/dashboard/visitors`, PHONE);
    await visitor.getByRole("listitem", { name: "Pilot" }).getByText("going to Elm loop").waitFor();
    await visitor.getByLabel("Locomotive").selectOption("Pilot");
    await visitor.getByText("It drives itself to Elm loop").waitFor();
    assert.equal(await visitor.getByRole("button", { name: /^(Stop|Resume)/ }).count(), 0);
    await snap(visitor, "evening-visitor");
    await assertTidy(visitor);
    assert.deepEqual(world.accidents, []);
  });
});
