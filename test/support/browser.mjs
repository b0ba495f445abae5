import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterEveryTest } from "./cleanup.mjs";

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? paths.find((path) => existsSync(path));
  if (!found) throw new Error("Chromium was not found: install it, or set CHROMIUM to its path");
  return found;
}

/** Node-RED 5 shows its first tip after a second, and throws this if its editor has not made the tip's box by then. */
const TIPS_FAULT = /^TypeError: .* \(reading 'html'\)\n +at \w+ \(\S+\/red\.min\.js\S*\)$/;

const browsers = new Set();

/**
 * Opens a page in a browser that is closed after the test. `page.problems` lists console errors and dialogs.
 * With `virtualTime` the page's clock runs as usual, and `page.clock.runFor` can move it ahead.
 */
export async function openPage(url, { viewport = { width: 1400, height: 900 }, virtualTime = false, ...options } = {}) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
  browsers.add(browser);
  const page = await browser.newPage({ viewport, ...options });
  page.setDefaultTimeout(60_000);
  page.problems = [];
  page.on("pageerror", (error) => TIPS_FAULT.test(error.stack) || page.problems.push(error.stack));
  page.on("console", (line) => {
    // Node-RED catches a fault in a node's editor script and logs it at a lower level.
    const caught = /^(onedit|Validation error|Definition error)/.test(line.text());
    if (line.type() === "error" || caught) page.problems.push(`${line.text()} ${line.location().url}`);
  });
  page.on("dialog", (dialog) => {
    if (dialog.type() !== "beforeunload") page.problems.push(`dialog: ${dialog.message()}`);
    return dialog.accept();
  });
  await page.route(
    ({ hostname }) => hostname !== "127.0.0.1",
    (route) => route.abort(),
  );
  if (virtualTime) await page.clock.install();
  await page.goto(url);
  return page;
}

/** The editor of a running Node-RED, with its flows drawn. */
export async function openEditor(red, options) {
  const page = await openPage(red.url, options);
  await editorReady(page);
  return page;
}

export async function editorReady(page) {
  await page.waitForSelector(".red-ui-palette-node", { state: "attached" });
  await page.waitForSelector("#red-ui-loading-progress", { state: "hidden" });
}

/** Drags a node from the palette to a point of the page, and gives its id. */
export async function dragFromPalette(page, type, { x, y }) {
  const nodes = page.locator(".red-ui-flow-node-group");
  const added = nodes.nth(await nodes.count());
  await page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`).hover();
  await page.mouse.down();
  await page.mouse.move(x, y, { steps: 8 });
  await page.mouse.up();
  return added.getAttribute("id");
}

/** Opens the form of a node or a config node, and waits for its tray to finish sliding in. */
export async function openForm(page, id) {
  await page.evaluate((id) => {
    const node = RED.nodes.node(id);
    if (node._def.category === "config") RED.editor.editConfig("", node.type, id);
    else RED.editor.edit(node);
  }, id);
  await page.waitForFunction(() => {
    const tray = [...document.querySelectorAll(".red-ui-tray")].at(-1);
    return tray?.querySelector("form") && getComputedStyle(tray).right === "0px";
  });
}

/** Presses Done or Update in the only open form. */
export async function saveForm(page) {
  await page.click("#node-dialog-ok, #node-config-dialog-ok");
  await page.waitForSelector(".red-ui-tray", { state: "detached" });
}

export async function closeBrowsers() {
  await Promise.all([...browsers].map((browser) => browser.close()));
  browsers.clear();
}

afterEveryTest(closeBrowsers);
