import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { openEditor, openForm, saveForm } from "#support/browser";
import { startStation } from "#support/layout-editor";
import { exported, learn, pick, press, shot } from "#support/layout-forms";
import { startNodeRed } from "#support/node-red";
import { until } from "#support/until";

const MARKUP = "<img src=x onerror=alert(1)>";

async function open(flow, options) {
  const page = await openEditor(await startNodeRed(flow, options));
  await openForm(page, "club");
  const setting = (name) => page.locator(`.signalbox-details [data-setting="${name}"]`).first();
  return {
    page,
    setting,
    lines: page.locator(".signalbox-thing-row"),
    report: page.locator(".signalbox-things > .signalbox-report"),
    choose: (name) => page.locator(".signalbox-thing-row", { hasText: name }).first().click(),
    saved: async (id) => (await exported(page)).find((node) => node.id === id),
    async add(kind, name) {
      await page.selectOption(".signalbox-add", kind);
      await page.keyboard.type(name);
    },
  };
}

describe("the layout's own form", () => {
  it("builds a junction with its route and signal before any deploy of them, by name alone", async () => {
    const { station, moves, port } = await startStation();
    const names = [
      { kind: "sensor", address: 20, name: "Loop" },
      { kind: "sensor", address: 21, name: "Loop button" },
    ];
    const { page, setting, add, choose, saved, report } = await open([
      { id: "bus", type: "loconet-connection", transport: "tcp", port, names },
      { id: "club", type: "layout", loconet: "bus" },
    ]);
    await shot(page, "layout-1-empty");
    await press(page, "Move them in");
    await learn(page, () => [false, true, false].forEach((active) => station.setSensor(19, active)));
    await page.keyboard.type("East points");
    await setting("offDelay").locator("input").fill("2");
    await page.click(".signalbox-details summary");
    await setting("length").locator("input").fill("48 in");
    await page.keyboard.press("Tab");
    assert.equal(await setting("length").locator("input").inputValue(), "121.9");
    await setting("otherStopSensor").scrollIntoViewIfNeeded();
    await shot(page, "layout-2-sensor");

    await add("turnout", "Crossover");
    assert.match(await page.innerText(".signalbox-details .signalbox-problem"), /^Address is missing/);
    await learn(page, () => station.transmit({ kind: "turnout", address: 5, position: "closed" }), setting("address"));
    await pick(setting("guard"), "east", "East points");
    await setting("inverted").locator("input").check();
    await press(page, "Close");
    await setting("try").getByText("Sent.").waitFor();
    assert.equal(moves.at(-1), "5 thrown");
    await shot(page, "layout-3-turnout");

    await add("route", "Into the loop");
    await press(page, "Use the turnouts as they stand");
    await page.getByText("Turnouts filled in: 1.").waitFor();
    await pick(setting("blocks"), "east", "East points");
    await pick(setting("blocks"), "Loop");
    await pick(setting("button"), "butt", "Loop button");
    await shot(page, "layout-4-route");

    await add("signal", "East home");
    await press(page, "Add a path");
    await pick(setting("blocks"), "Loop");
    await pick(setting("route"), "into", "Into the loop");
    await shot(page, "layout-5-signal");
    await setting("on").locator("select").selectOption("loconet");
    await setting("output").locator("select").selectOption("turnouts");
    await setting("address").locator("input").fill("30");
    await setting("clear").locator("select").selectOption("thrown, thrown");
    await press(page, "clear");
    await shot(page, "layout-6-head");
    await setting("try").getByText("Sent.").waitFor();
    await until(() => moves.at(-1).endsWith("closed") && moves.at(-2).endsWith("closed"));
    assert.deepEqual(moves.slice(-4).sort(), ["30 closed", "30 thrown", "31 closed", "31 thrown"]);

    await choose("East points");
    await setting("name").locator("input").fill("OS");
    await press(page, "Duplicate");
    assert.match(await report.innerText(), /still use the original:\s+The turnout “Crossover” \(guard\)/);
    assert.match(await page.innerText(".signalbox-thing-problem"), /same address as “OS”/);
    await press(page, "Delete");
    await press(page, "Yes, delete");
    await page.click(".red-ui-tab-label:has-text('Connections')");
    await shot(page, "layout-7-connections");
    await saveForm(page);

    const { things } = await saved("club");
    const [loop, button, os, turnout, route, signal] = things.map(({ id }) => id);
    const on = "loconet";
    assert.deepEqual(things, [
      { id: loop, on, ...names[0] },
      { id: button, on, ...names[1] },
      { id: os, kind: "sensor", name: "OS", on, address: 19, detects: "track", offDelay: 2, length: 121.9 },
      { id: turnout, kind: "turnout", name: "Crossover", on, address: 5, guard: [os], inverted: true },
      {
        id: route,
        kind: "route",
        name: "Into the loop",
        turnouts: { [turnout]: "closed" },
        blocks: [os, loop],
        button,
      },
      {
        id: signal,
        kind: "signal",
        name: "East home",
        paths: [{ blocks: [loop], route }],
        on,
        output: "turnouts",
        address: 30,
        aspects: { stop: ["closed", "closed"], approach: ["thrown", "closed"], clear: ["thrown", "thrown"] },
      },
    ]);
    assert.deepEqual((await saved("bus")).names, []);
    assert.deepEqual(page.problems, []);
  });

  it("shows how it read a light's times, takes MQTT topics and words, and says when the flows are stopped", async () => {
    const things = [
      { id: "inn", kind: "light", name: "Inn" },
      { id: "home", kind: "signal", name: "Home", paths: [] },
    ];
    const { page, setting, choose, saved } = await open(
      [
        { id: "bus", type: "loconet-connection", transport: "simulator" },
        { id: "club", type: "layout", loconet: "bus", things },
        { id: "share", type: "layout-mqtt", layout: "club", wires: [] },
      ],
      { settings: { runtimeState: { enabled: true, ui: true } } },
    );
    await choose("Inn");
    await setting("times").locator("input").fill("6:30-11pm");
    await setting("times").getByText("Read as 18:30–23:00").waitFor();
    await page.getByText("Its own MQTT topics and words").click();
    await setting("stateTopic").locator("input").fill("inn/#");
    await page.locator(".signalbox-details .signalbox-problem", { hasText: "State topic" }).waitFor();
    await setting("stateTopic").locator("input").fill("inn/state");
    await page.getByLabel("Word for on").fill("1");
    await shot(page, "layout-mqtt-light");
    await choose("Home");
    await page.getByText("Its own MQTT topics and words").click();
    await page.getByLabel("Word for stop").fill("Danger");
    await shot(page, "layout-mqtt-signal");
    await saveForm(page);
    const [inn, home] = (await saved("club")).things;
    assert.deepEqual([inn.stateTopic, inn.words, home.words], ["inn/state", { on: "1" }, { stop: "Danger" }]);

    await page.evaluate(() => RED.actions.invoke("signalbox:show-layout-tab"));
    await page.evaluate(() => RED.actions.invoke("core:stop-flows"));
    await page.getByText("The flows are stopped").waitFor();
  });

  it("takes an LCC connection, and things on it that follow to another", async () => {
    const { page, setting, add, saved } = await open([
      { id: "spare", type: "openlcb-connection", transport: "simulator", name: "Spare" },
      { id: "club", type: "layout" },
    ]);
    const tab = (name) => page.click(`.signalbox-tabs .red-ui-tab-label:has-text("${name}")`);
    await page.click("#node-config-input-btn-openlcb-add");
    await page.waitForSelector('.signalbox-form[data-type="openlcb-connection"]');
    await page.locator("#node-config-dialog-ok").last().click();
    await until(async () => (await page.locator(".red-ui-tray").count()) === 1);
    await tab("Things");

    await add("light", "Inn");
    await setting("try").getByText("On").click();
    await setting("try").getByText("Event is missing").waitFor();
    await setting("event").locator("input").click();
    await page.locator(".signalbox-suggestion").first().click();
    await setting("try").getByText("On").click();
    await setting("try").getByText("Sent.").waitFor();
    await setting("times").locator("input").fill("6pm-11pm");
    assert.match(await page.innerText(".signalbox-thing-problem"), /no fast clock/);
    await shot(page, "layout-lcc-light");

    await tab("Connections");
    await page.selectOption("#node-config-input-openlcb", "spare");
    await page.getByText("Things on it: 1.").waitFor();
    await saveForm(page);
    const { openlcb, things } = await saved("club");
    assert.deepEqual([openlcb, things[0].on, things[0].times], ["spare", "openlcb", "6pm-11pm"]);
    assert.match(`${things[0].event} ${things[0].offEvent}`, /^[\dA-F.]{23} [\dA-F.]{23}$/);
    assert.deepEqual(
      page.problems.filter((problem) => !/400.*try-thing/.test(problem)),
      [],
    );
  });

  it("searches 5,000 things, keeps what it does not know, heeds a guard, and goes through a spreadsheet", async () => {
    const things = [
      { id: "a", kind: "sensor", name: MARKUP, colour: "red" },
      { id: "t", kind: "turnout", name: "3/4", guard: ["a"] },
      { id: "x", kind: "turntable", name: "Pit" },
      null,
      ...Array.from({ length: 4996 }, (_, n) => ({ id: `s${n}`, kind: "sensor", name: `Block ${n}` })),
    ];
    const plans = [{ id: "p", name: "Yard", pieces: [{ type: "button", points: [[0, 0]], thing: "a" }] }];
    const later = { id: "later", type: "layout", version: 3, things: { new: "shape" }, plans: [7], dccex: "bus" };
    const { page, setting, lines, choose, saved, report } = await open([
      { id: "club", type: "layout", things, plans, turntables: [{ roads: 7 }] },
      { id: "out", type: "layout-out", name: MARKUP, layout: "club", things: ["a"], wires: [] },
      { id: "inject", type: "inject", once: true, onceDelay: 0, payload: "on", payloadType: "str", wires: [["out"]] },
      later,
    ]);
    assert.ok((await lines.count()) < 100);
    await choose("3/4");
    await press(page, "Throw");
    await setting("try").getByText(`${MARKUP} is occupied`).waitFor();
    await shot(page, "layout-8-many");
    await page.locator(".signalbox-thing-rows").evaluate((list) => (list.scrollTop = list.scrollHeight));
    await choose("Block 4995");
    await press(page, "Problems: 2");
    assert.match(await lines.first().innerText(), /Pit[^]*Kind "turntable" is not allowed/);

    await page.selectOption(".signalbox-kind-filter", "sensor");
    await page.fill(".signalbox-things input[type=search]", "img");
    assert.equal(await lines.count(), 1);
    await choose(MARKUP);
    await setting("offDelay").locator("input").fill("2");
    await press(page, "Delete");
    assert.match(
      await report.innerText(),
      /layout-out node “<img.*\s+The turnout “3\/4” \(guard\)\s+A button on the track plan “Yard”/,
    );
    await shot(page, "layout-9-delete");
    await press(page, "Keep");

    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Export CSV")]);
    const csv = readFileSync(await download.path(), "utf8").replace("'3/4", "Throat") + "light,Inn\r\n";
    await page.setInputFiles('.signalbox-tools input[accept^=".csv"]', {
      name: "a.csv",
      mimeType: "text/csv",
      buffer: Buffer.from(csv),
    });
    await report.getByText("“3/4”: Name 3/4 → Throat").waitFor();
    await shot(page, "layout-10-csv");
    await report.getByRole("button").first().click();
    await report.getByText("Things added: 1. Things changed: 1.").waitFor();
    // As the sidebar does when it names a thing while the form is open.
    await page.evaluate(() => {
      const node = RED.nodes.node("club");
      node.things = [...node.things, { id: "new", kind: "sensor", name: "Named meanwhile" }];
      RED.events.emit("nodes:change", node);
    });
    await saveForm(page);
    const club = await saved("club");
    assert.deepEqual(club.things.slice(0, 5000), [
      { ...things[0], offDelay: 2 },
      { ...things[1], name: "Throat" },
      ...things.slice(2),
    ]);
    assert.deepEqual(
      club.things.slice(5000).map(({ name }) => name),
      ["Inn", "Named meanwhile"],
    );
    assert.deepEqual([club.plans, club.turntables], [plans, [{ roads: 7 }]]);

    const before = await saved("later");
    await openForm(page, "later");
    assert.match(await page.innerText(".signalbox-form"), /has version 3.*update Signalbox/);
    assert.equal(await page.locator(".signalbox-form :is(input, select, button):visible").count(), 0);
    await saveForm(page);
    assert.deepEqual(await saved("later"), before);
    assert.deepEqual(
      [before.version, before.things, before.plans, before.dccex],
      [3, later.things, later.plans, "bus"],
    );
    assert.deepEqual(
      page.problems.filter((problem) => !/409.*try-thing/.test(problem)),
      [],
    );
  });
});
