import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { Session } from "#support/railroad/session";

const STEPS_IN_SESSION = 250;
const STEPS = Number(process.env.STEPS ?? 5000);
const FIRST_SEED = Number(process.env.SEED ?? 1);

describe("the interlocking, on random railroads", () => {
  it(`keeps every safety rule through ${STEPS} steps`, async () => {
    const seen = {};
    for (let seed = FIRST_SEED; seed < FIRST_SEED + STEPS / STEPS_IN_SESSION; seed++) {
      const session = new Session(seed);
      await session.run(STEPS_IN_SESSION);
      const { violations, story } = session.inspector;
      if (violations.length > 0) assert.fail(`${story}\n\nWith SEED=${seed}: ${violations[0]}`);
      for (const [what, count] of Object.entries(session.inspector.seen)) seen[what] = (seen[what] ?? 0) + count;
      await setImmediate();
    }
    for (const [what, count] of Object.entries(seen)) assert.ok(count >= STEPS / 500, `Only ${count} ${what}`);
  }).timeout(Math.max(120_000, STEPS * 20));
});
