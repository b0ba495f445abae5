// The track panel in Chromium with its CPU slowed four times: a plan of 350 turnouts against one of 2.
import { setTimeout } from "node:timers/promises";
import { closeBrowsers, openPage } from "#support/browser";
import { example } from "#support/node-red";
import { passingLoop } from "#support/plans";
import { DESKTOP } from "#support/widgets";
import { alternate, median, startQuiet } from "./rig.mjs";

const STATIONS_IN_A_ROW = 7;
const CHANGES = 20;
/** Longer than the pause that a widget leaves between two updates. */
const CHANGE_PAUSE_MS = 150;

/** Copies of the passing loop, each with 2 turnouts, 6 blocks, 6 signals and 8 routes. */
export function stations(count) {
  const one = passingLoop();
  const numbers = Array.from({ length: count }, (_, number) => number);
  const things = numbers.flatMap((number) =>
    one.things.map((thing) => ({ ...thing, id: `${thing.id}${number}`, name: `${thing.name} ${number}` })),
  );
  const pieces = numbers.flatMap((number) =>
    one.plans[0].pieces.map(({ type, points, ...ties }) => ({
      type,
      points: points.map(([x, y]) => [
        x + 22 * (number % STATIONS_IN_A_ROW),
        y + 3 * Math.floor(number / STATIONS_IN_A_ROW),
      ]),
      ...Object.fromEntries(Object.entries(ties).map(([tie, id]) => [tie, `${id}${number}`])),
    })),
  );
  const plans = [{ id: "oval", name: "Stations", pieces }];
  return { things, plans };
}

/** Runs in the page. Notes when Dashboard starts the widget, and when the first frame with the plan is done. */
function noteTimes() {
  const { document, MutationObserver, requestAnimationFrame } = globalThis;
  globalThis.times = new Promise((resolve) => {
    let started;
    const observer = new MutationObserver(() => {
      if (document.querySelector(".sb-widget")) started ??= performance.now();
      if (!document.querySelector(".plan")) return;
      observer.disconnect();
      requestAnimationFrame(() => globalThis.setTimeout(() => resolve({ started, drawn: performance.now() })));
    });
    observer.observe(document, { childList: true, subtree: true });
  });
}

async function rig(count) {
  const out = { id: "out", type: "layout-out", z: "panel-tab", layout: "panel-layout", things: ["t10"], wires: [] };
  const red = await startQuiet([...example("Dashboard - control panel", { layout: stations(count) }), out]);
  const page = await openPage(`${red.url}/dashboard/panel`, DESKTOP);
  await page.addInitScript(noteTimes);
  const browser = await page.context().newCDPSession(page);
  const slowDown = (rate) => browser.send("Emulation.setCPUThrottlingRate", { rate });

  async function open() {
    await slowDown(4);
    await page.reload({ waitUntil: "commit" });
    const { started, drawn } = await page.evaluate(() => globalThis.times);
    await slowDown(1);
    return { page: drawn, panel: drawn - started };
  }

  /** The processor time of the page's thread for each throw of a turnout, with its style and paint. */
  async function change() {
    const used = async () =>
      (await browser.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ThreadTime").value;
    await browser.send("Performance.enable");
    const before = await used();
    for (let done = 0; done < CHANGES; done++) {
      red.send("out", { payload: "toggle" });
      await setTimeout(CHANGE_PAUSE_MS);
    }
    return (((await used()) - before) * 1000) / CHANGES;
  }
  return { red, open, change };
}

export default async function panel() {
  const rigs = [await rig(175), await rig(1)];
  const [opens, changes] = [
    await alternate(
      5,
      rigs.map(({ open }) => open),
    ),
    await alternate(
      5,
      rigs.map(({ change }) => change),
    ),
  ];
  await closeBrowsers();
  await Promise.all(rigs.map(({ red }) => red.stop()));
  const both = ([large, small], read) => ({
    unit: "ms",
    ours: median(large.map(read)),
    baseline: median(small.map(read)),
  });
  const figure = "Track panel of 350 turnouts";
  return [
    { figure: `${figure}, opening`, ...both(opens, (times) => times.panel), under: 2000 },
    { figure: `${figure}, opening with the load of Dashboard itself`, ...both(opens, (times) => times.page) },
    { figure: `${figure}, one change`, ...both(changes, (ms) => ms), atMost: 1.5 },
  ];
}
