import assert from "node:assert/strict";
import { FastClock } from "#lib/clock/fast-clock";
import { formatWindow, readWindows, watchFade } from "#lib/clock/windows";
import { VirtualTimers } from "#support/virtual-timers";

describe("windows of the day", () => {
  it("are read as people type them", () => {
    const evening = { from: 18 * 60 + 30, until: 23 * 60 };
    const morning = { from: 5 * 60 + 30, until: 7 * 60 };
    for (const text of ["6:30pm-11pm, 5:30-7:00", " 18.30 – 23.00;0530 to 7 am,", "1830 until 2300\n5:30—7"]) {
      assert.deepEqual(readWindows("times", text), [evening, morning], text);
    }
    assert.deepEqual(readWindows("times", " "), []);
  });

  it("take am or pm from the other end, so that the window is the shorter one", () => {
    for (const [text, expected] of Object.entries({
      "6:30-11pm": "18:30–23:00",
      "6pm-11": "18:00–23:00",
      "6pm-6": "18:00–06:00",
      "11-2pm": "11:00–14:00",
      "12-2pm": "12:00–14:00",
      "10-2am": "22:00–02:00",
      "6-midnight": "18:00–00:00",
      "noon to 2": "12:00–14:00",
      "06:30-11pm": "06:30–23:00",
      "6:30-23:00": "06:30–23:00",
      "6pm-07:00": "18:00–07:00",
    }))
      assert.equal(formatWindow(readWindows("times", text)[0]), expected, text);
  });

  it("are refused with the part that is wrong", () => {
    assert.throws(() => readWindows("times", "6pm-7pm, 8pm"), /Times "8pm" is not allowed: use a start and an end/);
    assert.throws(() => readWindows("times", "6pm-25:00"), /The end time "25:00" is not allowed/);
    assert.throws(() => readWindows("times", "1-2,".repeat(49)), /at most 48 windows/);
  });
});

describe("a fade", () => {
  /** Runs a clock for some fast minutes from `hour`, and lists the levels with their times. */
  async function play(times, fade, hour, minutes, spread = 0) {
    const timers = new VirtualTimers();
    const clock = new FastClock({ time: hour * 60, rate: 60, timers });
    const seen = [];
    watchFade(clock, readWindows("times", times), { fade, spread, seed: "inn" }, (level) =>
      seen.push([`${clock.now.hour}:${clock.now.minute}`, level]),
    );
    await timers.advance(minutes * 1000);
    return { clock, seen, levels: seen.map(([, level]) => level) };
  }

  it("rises after a start and falls after an end, across midnight too", async () => {
    const { seen } = await play("18:00-23:58", 4, 17, 8 * 60);
    assert.equal(seen.join(" "), "17:0,0 18:1,25 18:2,50 18:3,75 18:4,100 23:59,75 0:0,50 0:1,25 0:2,0");
  });

  it("is at the right level as soon as the clock is set", async () => {
    const { clock, seen } = await play("6pm-11pm, 5:30-7:00", 20, 12, 0);
    for (const time of [18 * 60 + 5, 6 * 60, 7 * 60 + 5, 3 * 60]) clock.set({ time });
    assert.equal(seen.join(" "), "12:0,0 18:5,25 6:0,100 7:5,75 3:0,0");
  });

  it("does not dip where two windows meet", async () => {
    assert.deepEqual((await play("18:00-19:00, 19:00-20:00", 2, 17, 170)).levels, [0, 50, 100]);
  });

  it("never gives 1, which an output would read as fully on", async () => {
    const { levels } = await play("6pm-11pm", 100, 17, 10 * 60, 30);
    const rising = Array.from({ length: 99 }, (_, index) => index + 2);
    assert.deepEqual(levels, [0, ...rising, ...rising.toReversed().slice(1), 0]);
  });
});
