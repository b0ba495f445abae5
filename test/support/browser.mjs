import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterEveryFile, afterEveryTest } from "./cleanup.mjs";

function findChromium() {
  // The headless shell draws pages alone, without the windows and services of a whole browser.
  const names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];
  const paths = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = process.env.CHROMIUM ?? paths.find((path) => existsSync(path));
  if (!found) throw new Error("Chromium was not found: install it, or set CHROMIUM to its path");
  return found;
}

/** Node-RED 5 shows its first tip after a second, and throws this if its editor has not made the tip's box by then. */
const TIPS_FAULT = /^TypeError: .* \(reading 'html'\)\n +at \w+ \(\S+\/red\.min\.js\S*\)$/;

const FLAGS = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];

/** The promise of the one Chromium that all pages of a test file share. It can reach nothing but 127.0.0.1. */
let launched;

/** The editor would compile a library of diagrams at every load, which takes a third of the time. No test draws one. */
function leaveOutDiagrams() {
  addEventListener("DOMContentLoaded", () => {
    if (window.RED?.editor?.mermaid) RED.editor.mermaid.render = () => {};
  });
}

/**
 * Opens a page that has its own storage, and is closed after the test. `page.problems` lists console errors and dialogs.
 * With `virtualTime` the page's clock runs as usual, and `page.clock.runFor` can move it ahead.
 */
export async function openPage(url, { viewport = { width: 1400, height: 900 }, virtualTime = false, ...options } = {}) {
  launched ??= chromium.launch({ executablePath: findChromium(), args: FLAGS });
  const page = await (await launched).newPage({ viewport, ...options });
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
  await page.addInitScript(leaveOutDiagrams);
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

/** Opens the form of a node or a config node, and waits until it is ready. */
export async function openForm(page, id) {
  await page.evaluate((id) => {
    const node = RED.nodes.node(id);
    if (node._def.category === "config") RED.editor.editConfig("", node.type, id);
    else RED.editor.edit(node);
  }, id);
  await formReady(page);
}

/** Waits for the newest form to slide in, and for Node-RED to focus its first field, which would take typed keys. */
export async function formReady(page) {
  const tray = await page.waitForFunction(() => {
    const newest = [...document.querySelectorAll(".red-ui-tray")].at(-1);
    return newest?.querySelector("form") && newest.style.right === "0px" && newest;
  });
  // Node-RED set a timer of this length as the slide began. Timers run in order, however busy the computer is.
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 150)));
  await page.waitForFunction((newest) => getComputedStyle(newest).right === "0px", tray);
}

/** Presses Done or Update in the only open form. */
export async function saveForm(page) {
  await page.click("#node-dialog-ok, #node-config-dialog-ok");
  await page.waitForSelector(".red-ui-tray", { state: "detached" });
}

export async function closeBrowsers() {
  const closing = launched;
  launched = undefined;
  await (await closing)?.close();
}

afterEveryTest(async () => Promise.all((await launched)?.contexts().map((context) => context.close()) ?? []));
afterEveryFile(closeBrowsers);
