// Node-RED with this package and the demo's nodes, against Node-RED without the package and with an empty flow.
import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { readProjectFile } from "#support/catalogue";
import { alternate, median, startQuiet } from "./rig.mjs";

const ROUNDS = 21;
const RUNNING_MS = 3000;

async function run(flow, alone) {
  const red = await startQuiet(flow, { alone, execArgv: ["--expose-gc"] });
  await setTimeout(RUNNING_MS);
  const { rss } = await red.measure({ collect: true });
  // Checked before stopping, because a message that arrives during the stop is rightly refused with an error.
  assert.doesNotMatch(red.log, /\[error\]/);
  await red.stop();
  return { megabytes: rss / 2 ** 20, ms: red.startupMs };
}

export default async function footprint() {
  const demo = JSON.parse(readProjectFile("demo/flows.json")).filter(({ type }) => !type.startsWith("ui-"));
  const [ours, alone] = await alternate(ROUNDS, [
    () => run(demo, false),
    () => run([{ id: "tab", type: "tab" }], true),
  ]);
  const both = (name) => ({
    ours: median(ours.map((one) => one[name])),
    baseline: median(alone.map((one) => one[name])),
  });
  return [
    { figure: "Resident memory with the demo's nodes", unit: "MB", ...both("megabytes"), moreAtMost: 15 },
    { figure: "Start-up with the demo's nodes", unit: "ms", ...both("ms"), atMost: 1.25 },
  ];
}
