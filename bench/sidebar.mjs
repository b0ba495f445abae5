// One update of the sidebar, in which one thing and one LCC event have changed, on a large layout and on a small one.
import assert from "node:assert/strict";
import { closeBrowsers, openEditor } from "#support/browser";
import { callEndpoint } from "#support/layout-editor";
import { alternate, median, startQuiet } from "./rig.mjs";

const [LARGE, SMALL] = [20_000, 200];
const POLLS = 300;
const DRAWS = 30;

const eventId = (number) =>
  `05.01.01.01.22.00.${number.toString(16).padStart(4, "0").replace(/../, "$&.")}`.toUpperCase();

async function start(size) {
  const many = (make) => Array.from({ length: size }, (_, index) => make(index));
  const names = many((n) => ({
    kind: "light",
    name: `Lamp ${n}`,
    event: eventId(2 * n),
    offEvent: eventId(2 * n + 1),
  }));
  const things = many((n) => ({ id: `s${n}`, kind: "sensor", name: `Block ${n}` }));
  const red = await startQuiet([
    { id: "lcc", type: "openlcb-connection", names },
    { id: "club", type: "layout", things },
  ]);
  const call = async (path, body) => {
    const answer = await callEndpoint(red, `layout/${path}`, body);
    assert.equal(answer.status, 200, answer.body.message);
    return answer.body;
  };
  const change = async () => {
    await call("toggle", { connection: "lcc", kind: "light", id: eventId(0) });
    await call("set", { layout: "club", thing: "s0", value: "toggle" });
  };
  let last = { cursor: "", traffic: { next: 0 } };
  async function poll() {
    await change();
    const started = performance.now();
    last = await call(`feed?${new URLSearchParams({ cursor: last.cursor, since: last.traffic.next })}`);
    const ms = performance.now() - started;
    assert.equal(last.layouts[0].changes.rows[0].id, "s0");
    return ms;
  }
  return { red, change, poll };
}

/** The time that the page's scripts take for each poll. */
async function drawMs({ red, change }) {
  const page = await openEditor(red);
  await page.evaluate(() => globalThis.RED.actions.invoke("signalbox:show-layout-tab"));
  await page.waitForSelector('.signalbox-chip[data-id="s0"]');
  const tools = await page.context().newCDPSession(page);
  await tools.send("Performance.enable", { timeDomain: "threadTicks" });
  const scriptMs = async () =>
    1000 * (await tools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ScriptDuration").value;
  let polls = 0;
  page.on("request", (request) => request.url().includes("layout/feed") && polls++);
  const before = await scriptMs();
  while (polls < DRAWS) {
    await change();
    await page.waitForResponse(/layout\/feed/);
  }
  const ms = ((await scriptMs()) - before) / polls;
  await closeBrowsers();
  return ms;
}

export default async function sidebar() {
  const [large, small] = [await start(LARGE), await start(SMALL)];
  const [ours, baseline] = (await alternate(POLLS, [large.poll, small.poll], 20)).map(median);
  const figure = (part) => `Sidebar, 20,000 things and 20,000 names against 200: ${part}`;
  const figures = [
    { figure: figure("one poll"), unit: "ms", ours, baseline, atMost: 1.5 },
    { figure: figure("drawing it"), unit: "ms", ours: await drawMs(large), baseline: await drawMs(small), atMost: 1.5 },
  ];
  await Promise.all([large.red.stop(), small.red.stop()]);
  return figures;
}
