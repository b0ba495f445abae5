// Sensor to turnout through the layout, while each command is written to the log and while nothing is written.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { block, rig, throughLayout, WIRE_PACE_MS } from "./latency.mjs";
import { alternate, median, percentile, startQuiet, within } from "./rig.mjs";

/** Two processes that run the same flow can differ by a tenth, so each contender is started several times. */
const STARTS = 6;
/** A turn lasts over a second, so that it includes a write. */
const [ROUNDS, COUNT] = [4, 150];

async function measureOnce() {
  const rigs = [];
  // With Node-RED's readOnly setting, the events are still made, but the log writes none.
  for (const readOnly of [false, true])
    rigs.push(await rig((port) => startQuiet(throughLayout(port, 2), { settings: { readOnly } })));
  const turns = rigs.map((one) => () => block(one, COUNT, WIRE_PACE_MS));
  const blocks = await within("the log's turns", alternate(ROUNDS, turns));
  const hasLog = rigs.map(({ contender }) => existsSync(join(contender.userDir, "signalbox", "log")));
  assert.deepEqual(hasLog, [true, false]);
  await Promise.all(rigs.map(({ contender }) => contender.stop()));
  return blocks.map((contender) => contender.flat());
}

export default async function logLatency() {
  const [starts] = await alternate(STARTS, [measureOnce], 0);
  const [on, off] = [0, 1].map((who) => starts.flatMap((start) => start[who]));
  const figure = (name, of) => ({
    figure: `Sensor to turnout with the log on, ${name}`,
    unit: "µs",
    ours: of(on),
    baseline: of(off),
  });
  return [{ ...figure("median", median), atMost: 1.05 }, figure("99th percentile", (all) => percentile(all, 0.99))];
}
