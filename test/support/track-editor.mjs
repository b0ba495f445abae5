import { openForm } from "./browser.mjs";

/** Opens a layout's form at its plans, and gives the means to draw there. Points are in squares of the grid. */
export async function openTrackEditor(page, layout) {
  await openForm(page, layout);
  await page.locator(".red-ui-tray").getByRole("link", { name: "Track plans" }).click();
  await page.waitForSelector(".signalbox-sheet > svg > g[transform]", { state: "attached" });

  const onScreen = (x, y) =>
    page
      .locator(".signalbox-sheet > svg > g")
      .evaluate((sheet, point) => new DOMPoint(...point).matrixTransform(sheet.getScreenCTM()).toJSON(), [x, y]);
  const tool = (name) => page.locator(`.signalbox-tool[data-tool="${name}"]`);

  async function drag(x, y, toX = x, toY = y) {
    const [from, to] = [await onScreen(x, y), await onScreen(toX, toY)];
    await page.mouse.move(from.x, from.y);
    await page.mouse.down();
    await page.mouse.move(to.x, to.y, { steps: 2 });
    await page.mouse.up();
  }

  return {
    onScreen,
    tool,
    /** Takes a tool, and makes each stroke with it: `[x, y]` is a click, and `[x, y, toX, toY]` a drag. */
    async use(name, ...strokes) {
      await tool(name).click();
      for (const stroke of strokes) await drag(...stroke);
    },
    drag,
    setting: (name) => page.locator(`.signalbox-piece-setting[data-setting="${name}"]`),
    faults: () => page.locator(".signalbox-faults > *").allInnerTexts(),
  };
}
