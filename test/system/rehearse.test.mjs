import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { openEditor, openForm } from "#support/browser";
import { callEndpoint, logIn, loginSettings, startStation } from "#support/layout-editor";
import { press, shot } from "#support/layout-forms";
import { startNodeRed } from "#support/node-red";
import { singleLine } from "#support/railroad/single-line";
import { until } from "#support/until";

const MARKUP = "<b>Goods</b>";

/** Two shuttles on a line with a passing loop. */
function flowWith(layout, on) {
  const { things, plans } = singleLine(["West", "W line", ["Main", "Loop"], "E line", "East"], { gap: 2 });
  const trains = Object.entries({ up: "Express", down: MARKUP }).map(([id, name]) => ({
    id,
    kind: "locomotive",
    name,
  }));
  const wired = [...things, ...trains].map((thing, index) =>
    thing.kind === "signal" ? thing : { ...thing, on, address: index + 1 },
  );
  wired.find(({ id }) => id === "Main-e points").feedback = "twoContacts";
  const timetable = (locomotive, ...stops) => ({
    ...{ id: `${locomotive}-times`, type: "layout-timetable", layout: "club", locomotive, wires: [[]] },
    ...{ repeat: true, stops: stops.map((to) => ({ to, wait: 20 })) },
  });
  return [
    { id: "clock", type: "fast-clock-source", time: "18:00", rate: 4 },
    { id: "club", type: "layout", version: 2, clock: "clock", things: wired, plans, ...layout },
    timetable("up", "East", "West"),
    timetable("down", "West", "East"),
  ];
}

async function openTab(red) {
  const page = await openEditor(red);
  await openForm(page, "club");
  await page.getByRole("link", { name: "Rehearse" }).click();
  return page;
}

describe("the tab Rehearse", () => {
  it("rehearses beside the real railroad, which hears nothing of it", async () => {
    const { station, port } = await startStation();
    const commands = [];
    const bus = { id: "bus", type: "loconet-connection", transport: "tcp", port };
    const red = await startNodeRed([bus, ...flowWith({ loconet: "bus" }, "loconet")]);
    const page = await openTab(red);
    const summary = page.locator(".signalbox-rehearsed > strong");
    const findings = page.locator(".signalbox-rehearsed .signalbox-finding");
    await page.getByText("Trains: 2").waitFor();
    assert.equal(await page.getByText("Cause a short").isVisible(), false);
    await shot(page, "rehearse-1-empty");
    station.traffic.on(({ message: { kind, address } }) => {
      if (kind === "speed" || (kind === "turnout" && address < 1000)) commands.push(kind);
    });

    await press(page, "Rehearse");
    await page.waitForFunction(() => document.querySelector(".signalbox-rehearse progress").value > 0.01);
    await shot(page, "rehearse-2-progress");
    await press(page, "Cancel the rehearsal");
    assert.match(await summary.innerText(), /^Cancelled. Rehearsed from 18:00 to .* No train was late or stuck/);
    assert.equal(await page.locator(".signalbox-graph-lines .signalbox-train-line").count(), 2);
    await shot(page, "rehearse-3-cancelled");

    await page.getByLabel("How long").selectOption("1");
    await page.getByLabel("Things go wrong").check();
    await press(page, "Rehearse");
    await findings.filter({ hasText: "Give that track a detector" }).first().getByRole("button").click();
    assert.match(await summary.innerText(), /^Rehearsed from 18:00 to 19:00. Arrivals: \d+. Faults added: \d/);
    assert.match(await page.getAttribute(".signalbox-rehearsed .signalbox-halo", "d"), /^M\d+,0L\d+,0$/);
    await shot(page, "rehearse-4-thin");

    await page.getByLabel("Things go wrong").uncheck();
    await page.getByText("Trains: 2").click();
    await page.getByLabel(`Timetable of ${MARKUP}`).selectOption({ label: "Stands still" });
    await page.getByLabel(`Where ${MARKUP} starts`).selectOption({ label: "Starts in East" });
    await press(page, "Rehearse");
    await findings.getByText(`${MARKUP} stays in East for good`).waitFor();
    await shot(page, "rehearse-5-deadlock");

    assert.deepEqual(commands, []);
    const files = readdirSync(red.userDir, { recursive: true, withFileTypes: true }).filter(
      (entry) => entry.isFile() && entry.parentPath.startsWith(join(red.userDir, "signalbox")),
    );
    for (const { parentPath, name } of files)
      assert.doesNotMatch(readFileSync(join(parentPath, name), "utf8"), /arrived|entered|destination/, name);
  });

  it("causes faults in a running simulation, and puts them right", async () => {
    const simulatedTrains = [{ block: "West", locomotive: "up" }];
    const red = await startNodeRed(flowWith({ simulate: true, simulatedTrains }, "loconet"));
    const page = await openTab(red);
    const faults = page.locator(".signalbox-live-fault > span");
    await press(page, "Cause a short");
    await press(page, "Cause a short");
    await press(page, "Stall it");
    await page.getByLabel("Turnout to stick").selectOption("Main-e points");
    await press(page, "Make it stick");
    await faults.nth(2).waitFor();
    assert.deepEqual(await faults.allInnerTexts(), [
      "A short has cut the track power",
      "Stalled: Express",
      "Stuck: Main-e points",
    ]);
    await shot(page, "rehearse-6-live");

    // The turnout's contacts confirm the move only once its blades are free.
    let hasMoved = false;
    const moving = callEndpoint(red, "layout/set", { layout: "club", thing: "Main-e points", value: "thrown" });
    void moving.then(() => (hasMoved = true));
    await page.getByRole("button", { name: "Put it right" }).first().click();
    await until(async () => (await faults.count()) === 2);
    assert.equal(hasMoved, false);
    await press(page, "Put it right");
    assert.deepEqual(await moving, { status: 200, body: {} });
  });

  it("needs the permission to write, and says what is wrong with a request", async () => {
    const flow = flowWith({}, "loconet");
    const red = await startNodeRed([], { settings: loginSettings() });
    const [admin, visitor] = [await logIn(red, "admin"), await logIn(red, "visitor")];
    const request = { layout: flow[1], trains: [{ locomotive: "up", timetable: flow[2] }], hours: 24 };
    for (const path of ["rehearse", "cancel-rehearsal", "fault"])
      assert.equal((await callEndpoint(red, `layout/${path}`, request, visitor)).status, 401);
    for (const path of ["rehearsal", "faults"]) assert.equal((await callEndpoint(red, `layout/${path}`)).status, 401);
    const ask = async (path, body) => (await callEndpoint(red, `layout/${path}`, body, admin)).body;
    const noStops = [{ locomotive: "up", timetable: { ...flow[2], name: "Express", stops: [] } }];
    assert.match(
      (await ask("rehearse", { ...request, trains: noStops })).message,
      /^Express: The timetable has no stops/,
    );
    assert.match((await ask("rehearse", { ...request, clock: { rate: -2 } })).message, /more than 0/);
    assert.match((await ask("fault", { layout: "club", kind: "short", on: true })).message, /only while .* simulation/);
    const [first, second] = [await ask("rehearse", request), await ask("rehearse", request)];
    assert.match((await ask(`rehearsal?id=${first.id}`)).message, /another was started/);
    assert.ok((await ask(`rehearsal?id=${second.id}`)).progress < 1);
  });
});
