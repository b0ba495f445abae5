import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatDate, formatTime, resumeClock, SAVED_CLOCK } from "#lib/exports/clock";
import { StateFile } from "#lib/core/files/state-file";
import { tempFolder } from "#support/folders";
import { VirtualTimers } from "#support/virtual-timers";

const START = { time: 360, rate: 60, running: true };

describe("resuming the fast clock", () => {
  let path, timers, warnings, file;
  const open = (start = START) => {
    file = new StateFile(path, SAVED_CLOCK, (warning) => warnings.push(warning));
    return resumeClock(file, start, timers);
  };
  beforeEach(() => ([path, timers, warnings] = [join(tempFolder(), "clock.json"), new VirtualTimers(), []]));

  it("goes on from the same second after a night switched off", async () => {
    const first = open();
    first.clock.set({ rate: 30, date: { year: 1954, month: 7, day: 22 } });
    await timers.advance(5000);
    await first.close();
    assert.equal(timers.pending, 0);
    timers.stall(8 * 3_600_000);
    const { clock } = open();
    assert.deepEqual([formatTime(clock.now), clock.dateTime().second, clock.now.rate], ["06:02", 30, 30]);
    assert.equal(formatDate(clock.now.date), "1954-07-22");
  });

  it("loses at most half a real minute to a power cut", async () => {
    open();
    await timers.advance(59_000);
    await file.settled();
    assert.match(formatTime(open().clock.now), /06:(29|30)/);
  });

  it("takes a setting that was edited, and resumes the rest", async () => {
    const first = open();
    await timers.advance(3000);
    await first.close();
    const second = open({ ...START, rate: 2 });
    assert.deepEqual([formatTime(second.clock.now), second.clock.now.rate], ["06:03", 2]);
    await second.close();
    assert.equal(formatTime(open({ ...START, time: 480 }).clock.now), "08:00");
  });

  it("reads a version 1 file", () => {
    const data = { time: "21:15", progress: 0, day: 2, date: "1954-07-24", rate: 6, running: false, start: START };
    writeFileSync(path, JSON.stringify({ format: "signalbox-fast-clock", version: 1, data }));
    const date = { year: 1954, month: 7, day: 24 };
    assert.deepEqual(open().clock.now, { time: 1275, hour: 21, minute: 15, day: 2, date, rate: 6, running: false });
  });

  it("sets a damaged file aside and starts from its settings", () => {
    const data = { time: "99:99", start: START };
    writeFileSync(path, JSON.stringify({ format: "signalbox-fast-clock", version: 1, data }));
    assert.equal(formatTime(open().clock.now), "06:00");
    assert.match(warnings.join(), /99:99/);
    assert.ok(existsSync(`${path}.damaged`));
  });
});
