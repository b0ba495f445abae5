import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { editorReady, openEditor, openForm, openPage, saveForm } from "#support/browser";
import { exported, labelOf, shot } from "#support/layout-forms";
import { loginSettings, PASSWORD, startBoard, startStation } from "#support/layout-editor";
import { startNodeRed } from "#support/node-red";
import { until } from "#support/until";

const MARKUP = "<img src=x onerror=alert(1)>";
const showSidebar = (page) => page.evaluate(() => RED.actions.invoke("signalbox:show-layout-tab"));
const press = (page, words) =>
  page
    .locator(`.red-ui-tray button:text-is("${words}"), .red-ui-tray button:has(> :text-is("${words}"))`)
    .last()
    .click();
const valueIs = (page, field, value) =>
  page.waitForFunction(([id, value]) => document.getElementById(id).value === value, [`node-input-${field}`, value]);

async function dragBetween(page, from, to) {
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  await page.mouse.move(to.x, to.y, { steps: 8 });
  await page.mouse.up();
}

async function centreOf(locator) {
  await locator.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

/** Drags a node from the palette, and opens its form with a double click. */
async function dragIn(page, type, at) {
  const nodes = page.locator(".red-ui-flow-node-group");
  const node = nodes.nth(await nodes.count());
  await dragBetween(page, await centreOf(page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`)), at);
  await node.locator("rect.red-ui-flow-node").dblclick({ force: true });
  await page.waitForSelector("#node-input-address");
  return page.locator(`[id="${await node.getAttribute("id")}"]`);
}

/** Presses Learn, and does the deed again and again, since nothing tells when the bus has begun to be heard. */
async function learn(page, field, deed, value) {
  await page.locator(`[data-field="${field}"] button:has-text("Learn")`).click();
  const filled = async () => {
    await deed();
    return page.inputValue(`#node-input-${field}`);
  };
  assert.equal(await until(filled), value);
}

/** Shows another tab, and waits until the browser has told the page's observers that our sidebar is off screen. */
function hideSidebar(page) {
  return page.evaluate(async () => {
    const sidebar = document.querySelector(".signalbox-sidebar");
    RED.sidebar.show("info");
    await new Promise((resolve) => {
      new IntersectionObserver((entries) => entries.at(-1).isIntersecting || resolve()).observe(sidebar);
    });
  });
}

/** Moves the page's clock on, a second at a time, and counts what it asks of our routes meanwhile. */
async function requestsInTenSeconds(page) {
  // The browser reports requests in order, so once this one is seen, all earlier ones have been.
  const catchUp = () => Promise.all([page.waitForRequest(/\/settings$/), page.evaluate(() => void fetch("settings"))]);
  let asked = 0;
  const count = (request) => request.url().includes("/signalbox/") && asked++;
  await catchUp();
  page.on("request", count);
  for (let second = 0; second < 10; second++) {
    await page.clock.runFor(1000);
    await catchUp();
  }
  page.off("request", count);
  return asked;
}

const chip = (page, name) => page.locator(".signalbox-chip", { has: page.getByText(name, { exact: true }) });
const operate = (page, name) => chip(page, name).locator(".signalbox-operate").click();
const shows = (page, name, words) => chip(page, name).filter({ hasText: words }).waitFor();
const notice = (page, words) => page.locator(".red-ui-notification", { hasText: words });
const withoutId = (thing) => Object.fromEntries(Object.entries(thing).filter(([key]) => key !== "id"));
const thingsIn = async (page) =>
  (await exported(page)).flatMap((node) => (node.type === "layout" ? node.things : [])).map(withoutId);

/** Clicks a name or a number in the sidebar, and types over it. */
async function rename(page, old, name) {
  await chip(page, old).locator(".signalbox-label").click();
  await page.keyboard.type(`${name}\n`);
}

/** Drags a thing from the sidebar onto the flow, and gives its node. */
async function dragOut(page, name, at) {
  const nodes = page.locator(".red-ui-flow-node-group");
  const node = nodes.nth(await nodes.count());
  await dragBetween(page, await centreOf(chip(page, name).locator(".signalbox-label")), at);
  return page.locator(`[id="${await node.getAttribute("id")}"]`);
}

async function wire(page, from, to) {
  const ports = [from.locator(".red-ui-flow-port-output"), to.locator(".red-ui-flow-port-input")];
  await dragBetween(page, await centreOf(ports[0]), await centreOf(ports[1]));
}

async function undo(page) {
  await page.focus("#red-ui-workspace-chart");
  await page.keyboard.press("Control+z");
}

describe("the layout in the sidebar", () => {
  it("takes a newcomer from an empty Node-RED to a sensor that throws a turnout, through renames and a restart", async () => {
    const red = await startNodeRed([{ id: "tab", type: "tab", label: "First flow" }]);
    const page = await openEditor(red, { viewport: { width: 1200, height: 720 } });
    const ours = page.locator(':is([data-palette-type^="layout"], [data-palette-type^="loconet"])');
    assert.equal(await ours.first().getAttribute("data-palette-type"), "layout-in");
    await showSidebar(page);
    await page.waitForSelector(".signalbox-connect");
    await shot(page, "sidebar-1-empty");
    await page.click('.signalbox-connect button:has-text("Simulator")');
    const unnamed = (kind) => page.locator(`.signalbox-connection [data-kind="${kind}"] > .signalbox-label`);

    await unnamed("sensor").nth(4).click();
    await page.keyboard.type("Platfrom 1");
    await shot(page, "sidebar-2-naming");
    await page.keyboard.press("Enter");
    await shows(page, "Platfrom 1", "Not deployed yet");
    await unnamed("turnout").first().click();
    await page.keyboard.type("Points\n");
    const input = await dragOut(page, "Platfrom 1", { x: 340, y: 200 });
    const output = await dragOut(page, "Points", { x: 600, y: 200 });
    await wire(page, input, output);
    await shot(page, "sidebar-3-wired");
    await page.click("#red-ui-header-button-deploy");
    await red.started(2);

    await rename(page, "Platfrom 1", "Platform 1");
    await rename(page, "Points", "Oops");
    await chip(page, "Oops").waitFor();
    await undo(page);
    await rename(page, "Points", "Yard throat");
    const [inputId, outputId] = [await input.getAttribute("id"), await output.getAttribute("id")];
    assert.deepEqual([await labelOf(page, inputId), await labelOf(page, outputId)], ["Platform 1", "Yard throat"]);
    await page.click("#red-ui-header-button-deploy");
    await red.started(3);
    await page.waitForSelector("#red-ui-header-button-deploy.disabled");
    assert.deepEqual(page.problems, []);
    await page.close();
    await red.stop();

    const saved = JSON.parse(readFileSync(join(red.userDir, "flows.json"), "utf8"));
    const again = await startNodeRed(saved, { userDir: red.userDir });
    const reopened = await openEditor(again, { viewport: { width: 1200, height: 720 } });
    await showSidebar(reopened);
    // The simulator's train trips the sensor too, so one click may leave it either way.
    await until(async () => {
      const count = again.payloads(inputId).length;
      await operate(reopened, "Platform 1");
      await again.until(() => again.payloads(inputId).length > count);
      return again.payloads(inputId).at(-1);
    });
    await shows(reopened, "Yard throat", "thrown");
    await reopened.locator(`[id="${outputId}"]`).getByText("Yard throat thrown").waitFor();
    await shot(reopened, "first-flow");
    assert.deepEqual(reopened.problems, []);
  });

  it("names a pair of LCC events and a dragged address, finds a sensor among many, and undoes each in one step", async () => {
    const [{ station, port }, lcc] = [await startStation(), await startBoard("Yard board")];
    const names = Array.from({ length: 200 }, (_, at) => ({
      kind: "sensor",
      address: at + 1,
      name: `Block ${at + 1}`,
    }));
    const page = await openEditor(
      await startNodeRed([
        { id: "lcc", type: "openlcb-connection", transport: "tcp", port: lcc.port },
        { id: "ln", type: "loconet-connection", transport: "tcp", port, interrogate: false, names },
      ]),
    );
    await showSidebar(page);
    await page.getByText("80 more").waitFor();
    station.setSensor(900, true);
    await dragOut(page, "900", { x: 400, y: 200 });
    assert.deepEqual(await thingsIn(page), [
      { kind: "sensor", name: "Sensor 900", on: "loconet", address: 900, detects: "track" },
    ]);
    await undo(page);
    await chip(page, "900").waitFor();
    assert.deepEqual(
      (await exported(page)).filter(({ type }) => type.startsWith("layout")),
      [],
    );

    const [{ onEvent, offEvent }] = lcc.board.inputs;
    lcc.board.setInput(1, true);
    await rename(page, onEvent, MARKUP);
    await page.getByText("Now let the sensor go inactive").waitFor();
    await shot(page, "sidebar-4-lcc");
    await until(async () => {
      for (const on of [true, false]) lcc.board.setInput(1, on);
      return chip(page, MARKUP).count();
    });
    assert.deepEqual(await thingsIn(page), [
      { kind: "sensor", name: MARKUP, on: "openlcb", event: onEvent, offEvent, detects: "track" },
    ]);
    await chip(page, offEvent).waitFor({ state: "detached" });
    await rename(page, "900", MARKUP);
    await page.locator(".signalbox-naming", { hasText: `Another sensor is called “${MARKUP}” already` }).waitFor();
    assert.deepEqual([await page.locator('img[src="x"]').count(), page.problems], [0, []]);
  });

  it("shows locks, signals and faults, says why it refuses, and releases a lock only when asked twice", async () => {
    const { station, link, port } = await startStation();
    const things = [
      { id: "p", kind: "power", name: "Track power", on: "loconet" },
      { id: "loop", kind: "sensor", name: "Loop", on: "loconet", address: 19 },
      { id: "t", kind: "turnout", name: "East points", on: "loconet", address: 5 },
      { id: "slow", kind: "turnout", name: "Slow motor", on: "loconet", address: 6, moveSeconds: 600 },
      { id: "bad", kind: "turnout", name: "Typo", on: "loconet", address: 9999 },
      { id: "inn", kind: "light", name: "Inn" },
      { id: "r", kind: "route", name: "Into the loop", turnouts: { t: "thrown" }, blocks: ["loop"] },
      { id: "s", kind: "signal", name: "East home", paths: [{ blocks: ["loop"], route: "r" }] },
    ];
    const red = await startNodeRed([
      { id: "ln", type: "loconet-connection", transport: "tcp", port, interrogate: false },
      { id: "club", type: "layout", loconet: "ln", things },
    ]);
    const page = await openEditor(red);
    const act = (name) => chip(page, name).locator(".signalbox-action").click();
    await showSidebar(page);
    await shows(page, "Typo", /cannot be used.*9999/);
    await shows(page, "East home", /stop.*Loop is unknown/);
    await page.waitForSelector('[data-phase="up"]');
    station.setSensor(19, false);
    await shows(page, "Loop", "inactive");
    assert.ok(await chip(page, "Loop").locator(".signalbox-operate").isDisabled());

    await operate(page, "Into the loop");
    await shows(page, "East home", "approach");
    await shows(page, "East points", /thrown.*Locked by Into the loop/);
    await operate(page, "East points");
    await notice(page, "locked by Into the loop").waitFor();
    await act("East home");
    await shows(page, "East home", /stop.*held at stop/);
    station.transmit({ kind: "turnout", address: 6, position: "thrown" });
    await shows(page, "Slow motor", "moving");
    await shot(page, "sidebar-5-locked");
    await act("East home");
    await shows(page, "East home", "approach");

    station.setSensor(19, true);
    await shows(page, "East home", "Loop is occupied");
    await act("East points");
    await notice(page, "Release all that Into the loop locks?").getByText("Release the lock").click();
    await shows(page, "Into the loop", "not set");
    await operate(page, "East points");
    await shows(page, "East points", "closed");
    await link.close();
    await shows(page, "East points", "unknown");
    assert.deepEqual(
      page.problems.filter((problem) => !problem.includes("409")),
      [],
    );
  });
});

describe("the editor, as a modeler uses it", () => {
  it("drags in two nodes, learns both addresses before any deploy, and sees the turnout move", async () => {
    const { station, port, moves } = await startStation();
    const red = await startNodeRed([{ id: "tab", type: "tab", label: "First flow" }]);
    const page = await openEditor(red);

    const input = await dragIn(page, "loconet-in", { x: 350, y: 200 });
    await page.waitForSelector(".signalbox-connect");
    await page.click("#node-input-btn-connection-add");
    await page.selectOption("#node-config-input-transport", "tcp");
    await page.fill("#node-config-input-port", String(port));
    await page.click("#node-config-dialog-ok");
    await page.waitForSelector("#node-config-dialog-ok", { state: "detached" });
    const trip = () => [false, true, false].forEach((active) => station.setSensor(19, active));
    await learn(page, "address", trip, "19");
    await valueIs(page, "kind", "sensor");
    await saveForm(page);

    const output = await dragIn(page, "loconet-out", { x: 650, y: 200 });
    await learn(page, "address", () => station.transmit({ kind: "turnout", address: 5, position: "closed" }), "5");
    await press(page, "Close");
    await page.waitForSelector(".signalbox-try :text('Sent.')");
    await saveForm(page);

    await wire(page, input, output);
    await page.click("#red-ui-header-button-deploy");
    await red.started(2);
    await input.locator("text=/connected|inactive/").waitFor();
    assert.ok(!moves.includes("5 thrown"));
    // A sensor's first report after the deploy may be taken for an answer, which moves nothing. The second is a change.
    for (const active of [false, true]) station.setSensor(19, active);
    await red.until(() => moves.at(-1) === "5 thrown");
    await page.waitForSelector('.signalbox-chip[data-kind="turnout"][data-id="5"]:has-text("thrown")');
    assert.deepEqual(page.problems, []);
  });

  it("imports names, learns an LCC pair from the simulator, and shows markup in a name as text everywhere", async () => {
    const board = await startBoard(MARKUP);
    const red = await startNodeRed([
      { id: "far", type: "openlcb-connection", transport: "tcp", port: board.port },
      { id: "ln", type: "loconet-connection", name: MARKUP },
      { id: "lcc", type: "openlcb-connection", name: `${MARKUP} 2` },
      { id: "in", type: "loconet-in", connection: "ln", kind: "sensor", wires: [[]] },
      { id: "event", type: "openlcb-event-in", connection: "lcc", wires: [[]] },
    ]);
    const page = await openEditor(red);
    const shows = (selector) => page.locator(selector, { hasText: MARKUP }).first().waitFor();
    const csv = Buffer.from(
      `\uFEFFMy layout\r\nKIND;ADDRESS;NAME\r\nSensor;19;${MARKUP}\r\n${MARKUP};1;x\r\n`,
      "utf16le",
    );

    await openForm(page, "ln");
    await page.setInputFiles('[data-field="names"] [type="file"]', {
      name: "n.csv",
      mimeType: "text/csv",
      buffer: csv,
    });
    await shows(".signalbox-report li");
    await saveForm(page);

    await openForm(page, "in");
    await page.fill("#node-input-address", `${MARKUP}?`);
    await shows('[data-field="address"] .signalbox-problem');
    await page.fill("#node-input-address", "onerror");
    await page.locator(".signalbox-suggestion", { hasText: MARKUP }).click();
    await valueIs(page, "address", MARKUP);
    await saveForm(page);

    await openForm(page, "event");
    const toggle = async (from) => {
      await page.click(`.signalbox-chip:has-text("Input 3") [data-on="${from}"]`);
      await page.waitForSelector(`.signalbox-chip:has-text("Input 3"):has([data-on="${!from}"])`);
    };
    const listening = page.waitForRequest(/layout\/learn/);
    await page.click('[data-field="event"] button:has-text("Learn")');
    await listening;
    await toggle(false);
    await valueIs(page, "event", "02.01.0D.00.00.01.01.31");
    await learn(page, "offEvent", () => toggle(true).then(() => toggle(false)), "02.01.0D.00.00.01.01.30");
    await saveForm(page);

    await page.click("#red-ui-header-button-deploy");
    await red.started(2);
    await page
      .locator('.signalbox-chip[data-kind="sensor"]', { hasText: MARKUP })
      .locator(".signalbox-operate")
      .click();
    await page.waitForSelector(`.signalbox-message:has-text("${MARKUP} (sensor 19) active")`);
    for (const place of [".red-ui-flow-node-label", ".red-ui-flow-node-status-label", ".signalbox-fold"])
      await shows(place);
    await shows('.signalbox-chip[data-kind="node"]');
    await openForm(page, "far");
    await press(page, "Read from nodes");
    await page.waitForSelector('.signalbox-report:has-text("Names added: 16")');
    assert.equal(await page.locator('[data-column="name"]').first().inputValue(), `${MARKUP}: Input 1`);
    await shows('.signalbox-message:has-text("datagram")');
    assert.equal(await page.locator('img[src="x"]').count(), 0);
    assert.deepEqual(page.problems, []);
  });

  it("warns of a turnout that JMRI inverts, learns a board's number, and takes an LCC node's name", async () => {
    const [{ station, port }, board] = [await startStation(), await startBoard("Yard board")];
    const red = await startNodeRed([
      { id: "ln", type: "loconet-connection", transport: "tcp", port },
      { id: "lcc", type: "openlcb-connection", transport: "tcp", port: board.port },
      { id: "far", type: "loconet-connection", transport: "openlcb", openlcb: "lcc" },
      { id: "out", type: "loconet-out", connection: "ln", kind: "turnout", address: "6", wires: [] },
      { id: "program", type: "loconet-programmer", connection: "ln", target: "board", wires: [[]] },
    ]);
    const page = await openEditor(red);
    const warning = page.locator(".signalbox-warning", { hasText: /opposite of JMRI's for: Wye$/ });
    const turnout = '<turnout inverted="true"><systemName>LT5</systemName><userName>Wye</userName></turnout>';
    const buffer = Buffer.from(`<layout-config><turnouts>${turnout}</turnouts></layout-config>`);

    await openForm(page, "ln");
    await page.setInputFiles('[data-field="names"] [type="file"]', { name: "p.xml", mimeType: "text/xml", buffer });
    await warning.waitFor();
    await saveForm(page);
    await openForm(page, "out");
    for (const [address, warnings] of Object.entries({ 5: 1, 6: 0, wye: 1 })) {
      await page.fill("#node-input-address", address);
      assert.equal(await warning.count(), warnings, address);
    }
    await page.click('[data-field="connection"] .fa-train');
    await page.waitForSelector('.signalbox-chip:has-text("Yard board")');
    await saveForm(page);

    await openForm(page, "program");
    const report = () => station.transmit({ kind: "boardIdentity", boardType: "BDL16", board: 7, version: 1 });
    await learn(page, "address", report, "7");
    await page.selectOption("#node-input-target", "lncv");
    const answer = () => station.transmit({ kind: "lncv", operation: "value", deviceClass: 6332, cv: 0, value: 12 });
    await page.fill("#node-input-address", "");
    await learn(page, "address", answer, "12");
    await page.selectOption("#node-input-target", "main");
    await page.fill("#node-input-address", "Big Boy");
    await page.waitForSelector('[data-field="address"] .signalbox-problem:has-text("Big Boy")');
    await saveForm(page);

    await openForm(page, "far");
    await page.fill("#node-config-input-gateway", "yard board");
    await page.focus("#node-config-input-name");
    await until(async () => (await page.inputValue("#node-config-input-gateway")) === "02.01.0D.00.00.01");
    assert.deepEqual(page.problems, []);
  });

  it("asks nothing while the sidebar is closed, and stays small and usable on a saturated bus", async () => {
    const { station, port } = await startStation();
    const red = await startNodeRed([
      { id: "bus", type: "loconet-connection", transport: "tcp", port, interrogate: false },
    ]);
    const page = await openEditor(red, { virtualTime: true });
    assert.equal(await requestsInTenSeconds(page), 0);

    await showSidebar(page);
    await page.waitForSelector('.signalbox-connection[data-phase="up"]');
    let count = 0;
    const burst = () => Array.from({ length: 100 }, () => station.setSensor((++count % 4001) + 1, count % 2 === 0));
    const flood = setInterval(burst, 50);
    try {
      await page.waitForSelector(".signalbox-skipped");
      await red.until(() => count > 6000);
      assert.ok((await page.locator(".signalbox-sidebar *").count()) < 3000);
      await page.fill('.signalbox-sidebar [type="search"]', "turnout 5");
      await page.waitForSelector(".signalbox-message", { state: "detached" });
      // On a slow machine the flood can push one message out before the page asks for it.
      await until(async () => {
        station.transmit({ kind: "turnout", address: 5, position: "thrown" });
        return page.locator('.signalbox-message:has-text("Turnout 5 thrown")').count();
      });
    } finally {
      clearInterval(flood);
    }

    await page.click('.signalbox-sidebar button:has-text("Bytes")');
    await page.waitForSelector('.signalbox-wire:text("B0 04 10 5B")');
    await page.click('.signalbox-sidebar button:has-text("Pause")');
    station.transmit({ kind: "turnout", address: 5, position: "closed" });
    await page.waitForSelector('.signalbox-chip:has-text("closed")');
    assert.equal(await page.locator('.signalbox-message:has-text("closed")').count(), 0);

    await until(async () => (await requestsInTenSeconds(page)) > 0, "the open sidebar's requests to be counted");
    await hideSidebar(page);
    assert.equal(await requestsInTenSeconds(page), 0);
    assert.deepEqual(page.problems, []);
  });

  it("keeps the newest message in sight as the sidebar fills, records it, and replays it from the form", async () => {
    const { station, port, moves } = await startStation();
    const red = await startNodeRed([
      { id: "bus", type: "loconet-connection", transport: "tcp", port, interrogate: false },
      { id: "in", type: "loconet-in", connection: "bus", kind: "sensor", address: "99", wires: [["out"]] },
      { id: "out", type: "loconet-out", connection: "bus", kind: "turnout", address: "5", wires: [] },
    ]);
    const page = await openEditor(red);
    await showSidebar(page);
    await page.click('[data-phase="up"] button:has-text("Record")');
    await page.waitForSelector('.signalbox-sidebar button:has-text("Stop")');
    for (let address = 1; address <= 98; address++) {
      station.setSensor(address, true);
      if (address % 49 === 0) await page.waitForSelector(`.signalbox-message:has-text("Sensor ${address} active")`);
    }
    const hidden = (list) => list.scrollHeight - list.scrollTop - list.clientHeight;
    assert.ok((await page.locator(".signalbox-traffic").evaluate(hidden)) < 2);
    station.setSensor(99, true);
    await red.until(() => moves.length === 1);
    await page.click('.signalbox-sidebar button:has-text("Stop")');
    const [download] = await Promise.all([page.waitForEvent("download"), page.click(".signalbox-recording button")]);

    await openForm(page, "bus");
    await page.selectOption("#node-config-input-transport", "replay");
    await page.click("#node-config-input-recording");
    await page.locator(".signalbox-suggestion", { hasText: download.suggestedFilename() }).click();
    await saveForm(page);
    await page.click("#red-ui-header-button-deploy");
    await red.until(() => red.payloads("in").length === 2);
    await page.waitForSelector('.signalbox-detail:has-text("replay of")');
    assert.deepEqual([moves, page.problems], [["5 thrown"], []]);
  });

  it("lets a read-only user watch and learn, and tells them that Try is not allowed", async () => {
    const { station, port, moves } = await startStation();
    const flow = [
      { id: "bus", type: "loconet-connection", transport: "tcp", port, interrogate: false },
      { id: "out", type: "loconet-out", connection: "bus", kind: "turnout", wires: [] },
    ];
    const page = await openPage((await startNodeRed(flow, { settings: loginSettings() })).url);
    await page.fill("#node-dialog-login-username", "visitor");
    await page.fill("#node-dialog-login-password", PASSWORD);
    await page.click("#node-dialog-login-submit");
    await editorReady(page);
    await openForm(page, "out");
    await learn(page, "address", () => station.transmit({ kind: "turnout", address: 5, position: "closed" }), "5");
    await page.waitForSelector('.signalbox-chip:has-text("closed")');
    await press(page, "Throw");
    await page.waitForSelector(".signalbox-try :text('Your login does not allow this')");
    assert.ok(!moves.includes("5 thrown"));
  });
});
