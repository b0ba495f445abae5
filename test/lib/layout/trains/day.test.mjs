import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { Clearance } from "#lib/layout/trains/driving/clearance";
import { Dispatcher } from "#lib/layout/trains/driving/dispatching";
import { Day } from "#support/railroad/day";

const HOUR_MS = 3_600_000;
const HOURS = Number(process.env.HOURS ?? 0.5);
const FIRST_SEED = Number(process.env.SEED ?? 1);
const DAYS = Number(process.env.DAYS ?? 4);

/** What goes wrong in a day when one method of the product is replaced. */
async function violationsWith(prototype, name, replacement) {
  const real = prototype[name];
  prototype[name] = replacement;
  try {
    const day = new Day(4);
    await day.run(2 * HOUR_MS);
    return day.violations.join("\n");
  } finally {
    prototype[name] = real;
  }
}

describe("trains that drive themselves on single lines", function () {
  this.timeout(Math.max(120_000, HOURS * DAYS * 30_000));

  it(`run for ${HOURS} h on each of ${DAYS} lines with no accident and no deadlock`, async () => {
    const seen = {};
    for (let seed = FIRST_SEED; seed < FIRST_SEED + DAYS; seed++) {
      const day = new Day(seed);
      await day.run(HOURS * HOUR_MS);
      const [violation] = day.violations;
      if (violation) assert.fail(`${day.story.slice(-40).join("\n")}\n\nWith SEED=${seed}: ${violation}`);
      for (const [what, count] of Object.entries(day.seen)) seen[what] = (seen[what] ?? 0) + count;
      await setImmediate();
    }
    if (process.env.HOURS) console.log(seen);
    for (const [what, count] of Object.entries(seen)) assert.ok(count >= HOURS * DAYS, `Only ${count} ${what}`);
  });

  it("would be caught if they ignored the signals", async () => {
    assert.match(await violationsWith(Clearance.prototype, "obstacle", () => undefined), /passed .* at stop/);
  });

  it("would be caught if neither of two that wait for each other gave way", async () => {
    assert.match(await violationsWith(Dispatcher.prototype, "stepAside", () => undefined), /^deadlock/);
  });
});
