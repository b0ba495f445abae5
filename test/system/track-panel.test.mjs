import assert from "node:assert/strict";
import { openEditor, openForm, openPage, saveForm } from "#support/browser";
import { labelOf, shot } from "#support/layout-forms";
import { example, startNodeRed } from "#support/node-red";
import { piece } from "#support/plans";
import { assertTidy, button, DESKTOP, PHONE, snap } from "#support/widgets";

const EXAMPLE = "Dashboard - control panel";
const LIGHT = {
  surface: "#ffffff",
  primary: "#0094ce",
  bgPage: "#eeeeee",
  groupBg: "#ffffff",
  groupOutline: "#cccccc",
};
const MARKUP = "<img src=x onerror=alert(1)> {{7*7}}";

const symbol = (page, name) => page.getByRole("img", { name, exact: true });
const said = (page, words) => page.locator(".sb-track-panel").getByText(words).waitFor();

/** Where a point of the plan is on the screen. */
function onScreen(page, point) {
  return page.locator(".plan > g").evaluate((content, [x, y]) => {
    const onPage = new DOMPoint(x, y).matrixTransform(content.getScreenCTM());
    return [onPage.x, onPage.y];
  }, point);
}

/** The texts on the plan. Each must be large enough to read, lie wholly in view, and cover no other. */
async function legibleNames(page) {
  const view = await page.locator(".plan").boundingBox();
  const texts = await page
    .locator(".names > :first-child text")
    .evaluateAll((all) => all.map((text) => ({ ...text.getBoundingClientRect().toJSON(), words: text.textContent })));
  for (const one of texts) {
    assert.ok(one.height >= 12 && one.left >= view.x && one.right <= view.x + view.width, one.words);
    const covers = (other) =>
      other !== one &&
      other.left < one.right &&
      other.right > one.left &&
      other.top + 2 < one.bottom &&
      other.bottom - 2 > one.top;
    assert.equal(texts.find(covers), undefined, one.words);
  }
  return texts.map(({ words }) => words);
}

async function tapSymbol(page, name) {
  const { x, y, width, height } = await symbol(page, name).boundingBox();
  await page.touchscreen.tap(x + width / 2, y + height / 2);
}

/** Two plans that a link joins. The first has two turnouts side by side, and a siding in the block of one of them. */
function yard() {
  const named = (kind, names) => names.map((name) => ({ id: name, kind, name }));
  const things = [
    ...named("sensor", ["Lead", "Throat", "Platform", "Upper"]),
    ...named("turnout", ["T5", "T40", "Slip west", "Slip east"]),
    { id: "far", kind: "signal", name: "Far" },
    { id: "lamp", kind: "light", name: MARKUP },
    { id: "in", kind: "route", name: "In", turnouts: { T5: "closed" }, blocks: ["Throat", "Platform"] },
    { id: "home", kind: "signal", name: "Home", paths: [{ blocks: ["Throat", "Platform"], route: "in", next: "far" }] },
  ];
  const west = [
    piece("track", [0, 2, 4, 2], { block: "Lead" }),
    piece("signal", [2, 2, 3, 2], { thing: "home" }),
    piece("turnout", [4, 2, 6, 2, 6, 3, 5, 2], { block: "Throat", turnout: "T5" }),
    piece("track", [6, 3, 9, 3], { block: "Throat" }),
    piece("buffer", [9, 3, 10, 3], { block: "Throat" }),
    piece("track", [6, 2, 11, 2], { block: "Platform" }),
    piece("link", [11, 2, 12, 2], { block: "Platform", text: "To town" }),
    piece("track", [0, 1, 4, 1], { block: "Upper" }),
    piece("turnout", [4, 1, 6, 1, 6, 0, 5, 1], { block: "Upper", turnout: "T40" }),
    piece("slip", [8, 0, 10, 0, 8, 1, 10, -1], { block: "Upper", turnout: "Slip west", turnout2: "Slip east" }),
    piece("track", [6, 0, 8, 0]),
    piece("track", [6, 1, 8, 1]),
    piece("button", [5, 4], { thing: "lamp" }),
  ];
  const town = [
    piece("link", [1, 0, 0, 0], { block: "Platform", text: "To town" }),
    piece("track", [1, 0, 8, 0], { block: "Platform" }),
    piece("signal", [8, 0, 9, 0], { thing: "far" }),
  ];
  const plans = [
    { id: "oval", name: "Yard", pieces: west },
    { id: "town", name: "Town", pieces: town },
  ];
  return { layout: { things, plans } };
}

describe("the track panel in a browser", () => {
  it("runs a train through a route that two taps have set, and says why it refuses", async () => {
    const red = await startNodeRed(example(EXAMPLE));
    const page = await openPage(`${red.url}/dashboard/panel`, PHONE);
    await symbol(page, "Main starter: stop").waitFor();
    await page.locator(".plan .rail.unknown").first().waitFor({ state: "detached" });
    await tapSymbol(page, "Main starter: stop");
    await said(page, /is not set|West switch is unknown/);
    await snap(page, "panel-phone-entry");
    await tapSymbol(page, "East home: stop");
    const backStraight = page.locator('.plan .rail.occupied[d*="M3,0L13,0"]');
    await backStraight.waitFor({ state: "attached" });
    await tapSymbol(page, "Loop starter: stop");
    await button(page, "To West home").tap();
    await said(page, "The route from Loop starter to West home was not set: Back straight is occupied");
    await snap(page, "panel-phone-refusal");
    const names = await legibleNames(page);
    for (const name of ["Main starter", "East home", "Back straight"]) assert.ok(names.includes(name), name);
    await assertTidy(page);

    // Nothing closes the socket, as when a phone walks out of reach.
    const notice = page.getByText("Node-RED cannot be reached, so this may be out of date.");
    red.process.kill("SIGSTOP");
    await notice.waitFor({ timeout: 30_000 }).finally(() => red.process.kill("SIGCONT"));
    await notice.waitFor({ state: "detached" });
  });

  it("takes the nearest thing, follows links, zooms by a pinch, and works from the keyboard", async () => {
    const red = await startNodeRed(example(EXAMPLE, { ...yard(), "ui-theme": { colors: LIGHT } }));
    const page = await openPage(`${red.url}/dashboard/panel`, PHONE);
    const tapAt = async (...point) => page.touchscreen.tap(...(await onScreen(page, point)));
    await said(page, MARKUP);
    await tapAt(4.6, 1.55);
    await symbol(page, "T5: thrown").waitFor();
    await tapAt(4.6, 1.4);
    await symbol(page, "T40: thrown").waitFor();
    await tapAt(9.7, -0.3);
    await symbol(page, "Slip east: thrown").waitFor();
    await tapAt(5, 4);
    await symbol(page, `${MARKUP}: on`).waitFor();

    await tapSymbol(page, "Home: stop");
    await tapAt(12, 2);
    await tapSymbol(page, "Far: stop");
    await page.getByLabel("Plan", { exact: true }).selectOption("Yard");
    await symbol(page, "Home: approach").waitFor();
    const routed = await page.locator(".plan .rail.route").getAttribute("d");
    assert.equal(routed, "M4,2L5,2M6,2L5,2M6,2L11,2M11,2L12,2", "the siding is not on the route");
    await tapSymbol(page, "T5: closed");
    await said(page, "T5 was not thrown: T5 is locked by In");
    await snap(page, "panel-phone-light");
    await button(page, "Cancel route").tap();
    await symbol(page, "Home: stop").waitFor();

    const square = async () => (await onScreen(page, [1, 0]))[0] - (await onScreen(page, [0, 0]))[0];
    const [before, [x, y]] = [await square(), await onScreen(page, [5, 2])];
    const screen = await page.context().newCDPSession(page);
    const touch = (type, ...apart) =>
      screen.send("Input.dispatchTouchEvent", { type, touchPoints: apart.map((by, id) => ({ x: x + by, y, id })) });
    await touch("touchStart", -30, 30);
    for (const apart of [45, 60]) await touch("touchMove", -apart, apart);
    await touch("touchEnd");
    await button(page, "Show the whole plan").and(page.locator(":enabled")).waitFor();
    assert.equal(Math.round((await square()) / before), 2);

    await page.getByRole("application").focus();
    for (const key of ["0", "Escape", "ArrowRight"]) await page.keyboard.press(key);
    await said(page, "Home: stop");
    await page.keyboard.press("ArrowRight");
    await said(page, "Lead: clear");
    await page.keyboard.press("ArrowRight");
    await said(page, "T5: closed");
    await page.keyboard.press("Enter");
    await symbol(page, "T5: thrown").waitFor();
    await assertTidy(page);
  });

  it("only tells how things stand when it is view-only, and shows the plan that is chosen in its form", async () => {
    const red = await startNodeRed(example(EXAMPLE, { ...yard(), "ui-track-panel": { readOnly: true } }));
    const page = await openPage(`${red.url}/dashboard/panel`, DESKTOP);
    await page.mouse.click(...(await onScreen(page, [1.7, 2.5])));
    await said(page, "In is not set");
    assert.equal(await page.locator(".offers, .ring.entry").count(), 0);
    await snap(page, "panel-view-only");

    const editor = await openEditor(red);
    await openForm(editor, "panel-panel");
    await editor.getByLabel("Plan", { exact: true }).selectOption("Town");
    await shot(editor, "panel-form");
    await saveForm(editor);
    assert.equal(await labelOf(editor, "panel-panel"), "Town");
    await editor.click("#red-ui-header-button-deploy");
    await symbol(page, "Far: stop").waitFor();
    assert.deepEqual(editor.problems, []);
    await assertTidy(page);
  });

  it("gives the whole width of the page to a group that is made for it", async () => {
    const flow = example(EXAMPLE).filter(
      ({ type }) => type !== "ui-group" && !/^ui-(?!base|page|theme|track)/.test(type),
    );
    const editor = await openEditor(
      await startNodeRed(flow.map((node) => ("group" in node ? { ...node, group: "" } : node))),
    );
    await openForm(editor, "panel-panel");
    await editor.click("#node-input-btn-group-add");
    await editor.click("#node-config-dialog-ok");
    await editor.waitForFunction(
      () => RED.nodes.node(document.querySelector("#node-input-group")?.value)?.width === 12,
    );
  });
});
