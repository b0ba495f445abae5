import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { openPage } from "#support/browser";
import { PROJECT } from "#support/folders";
import { example, startNodeRed } from "#support/node-red";
import { assertTidy, button, PHONE } from "#support/widgets";

describe("the dashboards on a phone", () => {
  it("stops, sets and speeds up the fast clock", async () => {
    const red = await startNodeRed(example("Dashboard - fast clock"));
    const page = await openPage(`${red.url}/dashboard/clock`, PHONE);
    await button(page, "Stop").tap();
    await page.getByLabel("New time").fill("21:45");
    await button(page, "Set time").tap();
    await button(page, "Faster").tap();
    await page.getByText("20:1").waitFor();
    await page.reload();
    await page.getByText("Stopped").waitFor();
    assert.equal(await page.getByRole("timer").innerText(), "21:45");
    await button(page, "Start").tap();
    await page.getByText("21:46").waitFor();
    await assertTidy(page);
  });
});

describe("the demo's page", () => {
  it("shows blocks, turnouts, trains, a throttle, clock, lights, the log, disk log and chart", async () => {
    const flow = JSON.parse(readFileSync(join(PROJECT, "demo/flows.json"), "utf8"));
    const red = await startNodeRed(flow);
    const page = await openPage(`${red.url}/dashboard`, { viewport: { width: 1360, height: 880 } });
    await page.getByLabel("New time").fill("21:00");
    await button(page, "Set time").click();
    await button(page, "Hotel: on").waitFor();
    for (const part of [".plan circle.locked", ".lamp.busy", ".run", '.plot path[d^="M"]']) {
      await page.waitForSelector(part);
    }
    await page.locator("select", { hasText: "Choose a locomotive" }).selectOption({ label: "Local" });
    for (const name of ["Stop all", "Whistle"]) await button(page, name).waitFor();
    await page.getByText("Express is leaving Main platform for Back straight").first().waitFor();
    // SCREENSHOT=docs/images/dashboard.png renews the README's picture.
    if (process.env.SCREENSHOT) {
      await page.getByLabel("New time").fill("17:35");
      await button(page, "Set time").click();
      await page.getByRole("timer").getByText("18:12").waitFor();
      await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });
    }
    await assertTidy(page);
  });
});
