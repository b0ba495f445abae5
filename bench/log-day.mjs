// A day of a club's events in the log widget, in Chromium: from the tap to the list on the screen.
import { join } from "node:path";
import { EventLog } from "#lib/log/event-log";
import { closeBrowsers, openPage } from "#support/browser";
import { example } from "#support/node-red";
import { button, DESKTOP } from "#support/widgets";
import { alternate, median, startQuiet } from "./rig.mjs";

const [TRAINS, BLOCKS, HOURS, SECONDS_A_BLOCK] = [20, 200, 12, 20];
const ROUNDS = 7;

/** Yesterday from 10:00, each train enters a block and leaves one every 20 seconds, and a flow throws a turnout for it. */
async function writeYesterday(folder) {
  const log = new EventLog(folder, { limits: { waiting: Infinity } });
  const start = new Date().setHours(10 - 24, 0, 0, 0);
  const steps = (HOURS * 3600 * TRAINS) / SECONDS_A_BLOCK;
  const named = (kind, word, number) => ({ id: `${kind}-${number}`, kind, name: `${word} ${number}` });
  for (let step = 0; step < steps; step++) {
    const time = new Date(start + (step * SECONDS_A_BLOCK * 1000) / TRAINS).toISOString();
    const add = (type, text, more) =>
      log.add({ type, text, time, clock: "18:32", ...more, area: "layout", layout: "8f3a5c1e9b7d2f40" });
    const train = { id: `locomotive-${step % TRAINS}`, name: `Train ${step % TRAINS}` };
    const place = (Math.floor(step / TRAINS) + 10 * step) % BLOCKS;
    const [ahead, behind] = [place + 1, place].map((number) => named("sensor", "Block", number));
    const turnout = named("turnout", "Turnout", place);
    add("entered", `${train.name} entered ${ahead.name}`, { train, thing: ahead });
    add("left", `${train.name} left ${behind.name}`, { train, thing: behind });
    add("command", `Throw ${turnout.name}, by a flow`, {
      thing: turnout,
      by: { kind: "flow", id: "5c1e9b7d2f408f3a" },
    });
    if (step % 1000 === 0) await log.flush();
  }
  await log.flush();
  return 3 * steps;
}

export default async function logDay() {
  const red = await startQuiet(example("An alert for any alarm"));
  const events = await writeYesterday(join(red.userDir, "signalbox", "log"));
  const page = await openPage(`${red.url}/dashboard/log`, DESKTOP);
  const summary = (words) =>
    page.waitForFunction((start) => {
      return globalThis.document.querySelector(".sb-log [role=status]")?.textContent.startsWith(start);
    }, words);
  const timed = async (action, count) => {
    const start = performance.now();
    await action();
    await summary(`${count.toLocaleString("en-US")} events`);
    return performance.now() - start;
  };
  async function openAndFilter() {
    const open = await timed(() => button(page, "The day before").click(), events);
    const train = page.getByLabel("Train", { exact: true });
    const filter = await timed(() => train.selectOption("Train 7"), (2 * events) / 3 / TRAINS);
    await timed(() => train.selectOption(""), events);
    await timed(() => button(page, "The day after").click(), 0);
    return [open, filter];
  }
  const [rounds] = await alternate(ROUNDS, [openAndFilter], 0);
  await Promise.all([closeBrowsers(), red.stop()]);
  return ["Opening", "Filtering"].map((what, index) => ({
    figure: `${what} a day of ${events.toLocaleString("en-US")} events in the log`,
    unit: "ms",
    ours: median(rounds.map((round) => round[index])),
    under: 1000,
  }));
}
