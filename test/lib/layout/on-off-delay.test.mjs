import assert from "node:assert/strict";
import { OnOffDelay } from "#lib/layout/on-off-delay";
import { VirtualTimers } from "#support/virtual-timers";

function detector(delays) {
  const timers = new VirtualTimers();
  const delay = new OnOffDelay(delays, timers);
  const passed = [];
  const report = (key, on) => delay.report(key, on, () => passed.push([timers.now(), key, on]));
  return { timers, delay, passed, report };
}

describe("on and off delays", () => {
  it("keeps a block occupied through dirty wheels, and clears it after the last axle", async () => {
    const { timers, passed, report } = detector({ onMs: 0, offMs: 2000 });
    for (const on of [true, false, true, false, true, false]) {
      report(1, on);
      await timers.advance(1500);
    }
    await timers.advance(5000);
    assert.deepEqual(passed, [
      [0, 1, true],
      [9500, 1, false],
    ]);
  });

  it("ignores a blip, times each sensor by itself, and is not put off by repeats", async () => {
    const { timers, passed, report } = detector({ onMs: 500, offMs: 0 });
    report(1, false);
    report(1, true);
    report(2, true);
    await timers.advance(400);
    report(1, false);
    report(2, true);
    await timers.advance(1000);
    assert.deepEqual(passed, [
      [0, 1, false],
      [500, 2, true],
    ]);
  });

  it("leaves no timer behind", () => {
    const { timers, delay, report } = detector({ onMs: 500, offMs: 500 });
    report(1, true);
    delay.close();
    assert.equal(timers.pending, 0);
  });
});
