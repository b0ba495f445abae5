import assert from "node:assert/strict";
import { readWindows } from "#lib/clock/windows";

describe("windows of the day", () => {
  it("are read as people type them", () => {
    const evening = { from: 18 * 60 + 30, until: 23 * 60 };
    const morning = { from: 5 * 60 + 30, until: 7 * 60 };
    for (const text of ["6:30pm-11pm, 5:30-7:00", " 18.30 – 23.00;0530 to 7 am,", "1830 until 2300\n5:30—7"]) {
      assert.deepEqual(readWindows("times", text), [evening, morning], text);
    }
    assert.deepEqual(readWindows("times", " "), []);
  });

  it("are refused with the part that is wrong", () => {
    assert.throws(() => readWindows("times", "6pm-7pm, 8pm"), /Times "8pm" is not allowed: use a start and an end/);
    assert.throws(() => readWindows("times", "6pm-25:00"), /The end time "25:00" is not allowed/);
    assert.throws(() => readWindows("times", "1-2,".repeat(49)), /at most 48 windows/);
  });
});
