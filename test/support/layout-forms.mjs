import { join } from "node:path";
import { dragFromPalette, formReady } from "./browser.mjs";
import { until } from "./until.mjs";

export const exported = (page) => page.evaluate(() => JSON.parse(JSON.stringify(RED.nodes.createCompleteNodeSet())));

/** With SCREENSHOTS set to a folder, the tests leave pictures of the forms there. */
export async function shot(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

/** Presses the last visible button with these words in the open forms. */
export function press(page, words) {
  return page.locator(`.red-ui-tray button:visible:has(> :text-is("${words}"))`).last().click();
}

/** Drags a node from the palette, opens its form, and returns its id. */
export async function dropNode(page, type, at) {
  const id = await dragFromPalette(page, type, at);
  await page.locator(`[id="${id}"] rect.red-ui-flow-node`).dblclick({ force: true });
  await formReady(page);
  return id;
}

/** What the canvas shows, once it has been drawn again. */
export async function labelOf(page, id) {
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  return page.locator(`[id="${id}"] .red-ui-flow-node-label`).textContent();
}

/** Presses Learn, and does the deed again and again, since nothing tells when the bus has begun to be heard. */
export async function learn(page, deed, within = page) {
  await within.getByRole("button", { name: "Learn" }).first().click();
  await until(async () => {
    await deed();
    return (await page.locator(".signalbox-listening").count()) === 0;
  });
}

/** Types into the picker within this part of the page, and clicks the suggestion that has these words. */
export async function pick(within, typed, words = typed) {
  await within.locator(".signalbox-picker-search").first().fill(typed);
  await within.page().locator(".signalbox-suggestion", { hasText: words }).first().click();
}
