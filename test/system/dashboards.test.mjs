import assert from "node:assert/strict";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openPage } from "#support/browser";
import { PROJECT, tempFolder } from "#support/folders";
import { example, startNodeRed } from "#support/node-red";
import { dial, freePort } from "#support/peers";

const PHONE = { viewport: { width: 360, height: 720 }, hasTouch: true };
const HOSTILE = "<img src=x onerror=alert(1)>.dsk";

const button = (scope, name) => scope.getByRole("button", { name, exact: true });

async function assertTidy(page) {
  assert.deepEqual(page.problems, []);
  const tooWide = await page.evaluate(() =>
    [document.documentElement, ...document.querySelectorAll(".nrdb-ui-widget")]
      .filter((element) => element.scrollWidth > element.clientWidth + 1)
      .map((element) => element.className),
  );
  assert.deepEqual(tooWide, []);
}

describe("the dashboards on a phone", () => {
  it("throws a turnout at a tap, shows the train, and is still right after a reload", async () => {
    const red = await startNodeRed(example("Dashboard - control panel"));
    const page = await openPage(`${red.url}/dashboard/panel`, PHONE);
    await button(page, "East switch: closed").tap();
    await page.waitForSelector('[data-sensor="5"].occupied');
    await button(page, "Turn power off").tap();
    await button(page, "Turn power on").waitFor();
    await page.reload();
    await button(page, "East switch: thrown").waitFor();
    await button(page, "Turn power on").waitFor();
    await assertTidy(page);
  });

  it("says so when the layout cannot be reached", async () => {
    const link = { transport: "tcp", host: "127.0.0.1", port: await freePort() };
    const red = await startNodeRed(example("Dashboard - control panel", { "loconet-connection": link }));
    const page = await openPage(`${red.url}/dashboard/panel`, PHONE);
    await page.getByText(new RegExp(`may be out of date: .*${link.port}`)).waitFor();
    await assertTidy(page);
  });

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

  it("shows each disk server's link, and forgets a server that was deleted", async () => {
    const [port, deadPort] = [await freePort(), await freePort()];
    const flow = example("Dashboard - disk monitor", {
      "drivewire-server": { transport: "listen", port },
      "corsham-drive": { transport: "tcp", host: "127.0.0.1", port: deadPort },
    });
    const red = await startNodeRed(flow);
    const page = await openPage(`${red.url}/dashboard/disks`, PHONE);
    const link = (server, look) => page.locator(`[data-server="${server}"] .link.${look}`);
    await link("Corsham", "red").getByText(String(deadPort)).waitFor();
    await link("DriveWire", "blue").getByText(String(port)).waitFor();
    await dial(port);
    await link("DriveWire", "green").getByText("connected").waitFor();
    await assertTidy(page);
    await red.deploy(flow.filter(({ type }) => type !== "corsham-drive"));
    await page.reload();
    await page.waitForFunction(() => document.querySelectorAll("[data-server]").length === 1);
    await page.waitForSelector('[data-server="DriveWire"]');
  });

  for (const [server, type] of [
    ["DriveWire", "drivewire-server"],
    ["Corsham", "corsham-drive"],
  ]) {
    it(`mounts and ejects a ${server} disk, and shows names and errors as text`, async () => {
      const folder = tempFolder();
      for (const name of [HOSTILE, "GAMES.DSK"]) writeFileSync(join(folder, name), Buffer.alloc(630 * 256));
      const red = await startNodeRed(example("Dashboard - disk monitor", { [type]: { folder } }));
      const page = await openPage(`${red.url}/dashboard/disks`, PHONE);
      const section = page.locator(`[data-server="${server}"]`);
      const choose = async (file) => {
        await button(section, "Mount").tap();
        await section.getByLabel("Drive", { exact: true }).fill("3");
        await section.locator("select").selectOption(file);
      };

      await choose("GAMES.DSK");
      await section.getByLabel("Read only").check();
      await button(section, "Insert disk").tap();
      await section.locator('[data-drive="3"]').getByText("GAMES.DSK read only").waitFor();
      await page
        .locator('[data-list="Activity"]')
        .getByText(new RegExp(`${server}: \\d+ sectors read`))
        .first()
        .waitFor();
      await button(section, "Eject drive 3").tap();
      await section.locator('[data-drive="3"]').waitFor({ state: "detached" });

      await choose(HOSTILE);
      rmSync(join(folder, HOSTILE));
      await button(section, "Insert disk").tap();
      await page.locator('[data-list="Latest errors"]').getByText(`mount ${HOSTILE}`).waitFor();
      assert.equal(await page.locator(".sb-disks img").count(), 0);
      await assertTidy(page);
    });
  }
});

describe("the demo's page", () => {
  it("shows blocks, turnouts, clock, lights, disk log and chart", async () => {
    const flow = JSON.parse(readFileSync(join(PROJECT, "demo/flows.json"), "utf8"));
    const red = await startNodeRed(flow);
    const page = await openPage(`${red.url}/dashboard`, { viewport: { width: 1360, height: 880 } });
    await page.getByLabel("New time").fill("21:00");
    await button(page, "Set time").click();
    await page.getByText("Hotel on").waitFor();
    for (const part of [".block.occupied", ".turnout.thrown", ".drive .busy", ".line", ".nrdb-ui-chart canvas"]) {
      await page.waitForSelector(part);
    }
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
