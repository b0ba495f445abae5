import assert from "node:assert/strict";
import { formatDate, formatTime } from "#lib/exports/clock";
import { VirtualTimers } from "#support/virtual-timers";
import { at, startClock } from "./clock-rig.mjs";

describe("the fast clock", () => {
  it("shows a new minute every 15 seconds at 4:1", async () => {
    const { timers, shown } = startClock({ rate: 4 });
    await timers.advance(14_999);
    assert.deepEqual(shown, []);
    await timers.advance(15_001);
    assert.deepEqual(shown, ["06:01", "06:02"]);
  });

  it("has not drifted after a day of timers that all fire late", async () => {
    const timers = new VirtualTimers();
    const late = { now: () => timers.now(), after: (ms, action) => timers.after(ms + 40, action) };
    const { clock, shown } = startClock({ rate: 7.3, timers: late });
    await timers.advance((1440 * 60_000) / 7.3 + 50);
    assert.deepEqual([shown.length, formatTime(clock.now), clock.now.day], [1440, "06:00", 1]);
  });

  it("skips no minute when the computer is held up", async () => {
    const { timers, shown } = startClock({ rate: 6000 });
    timers.stall(45);
    await timers.advance();
    assert.deepEqual(shown, ["06:01", "06:02", "06:03", "06:04"]);
  });

  it("passes over whole days after a very long hold-up, and ends at the right time", async () => {
    const { clock, timers, shown } = startClock();
    timers.stall((100 * 1440 + 5) * 1000);
    await timers.advance();
    assert.deepEqual([shown.length, formatTime(clock.now), formatDate(clock.now.date)], [5, "06:05", "1954-10-30"]);
  });

  it("turns the day, the date and the year at midnight, in both directions", async () => {
    const { clock, timers } = startClock({ time: "23:59", date: { year: 1954, month: 12, day: 31 } });
    const stamp = () => `${clock.now.day} ${formatDate(clock.now.date)} ${formatTime(clock.now)}`;
    await timers.advance(1000);
    assert.equal(stamp(), "1 1955-01-01 00:00");
    clock.set({ rate: -60 });
    await timers.advance(1000);
    assert.equal(stamp(), "0 1954-12-31 23:59");
  });

  it("keeps the part of a minute that has gone through a stop and a new rate", async () => {
    const { clock, timers } = startClock();
    await timers.advance(750);
    clock.set({ running: false });
    await timers.advance(60_000);
    assert.equal(timers.pending, 0);
    clock.set({ running: true, rate: 0.5 });
    await timers.advance(29_999);
    assert.equal(formatTime(clock.now), "06:00");
    await timers.advance(1);
    assert.equal(formatTime(clock.now), "06:01");
  });

  it("stands still at rate 0, and says nothing when a command changes nothing", async () => {
    const { clock, timers, shown } = startClock({ rate: 0 });
    clock.set({ running: true, rate: 0 });
    await timers.advance(600_000);
    assert.deepEqual(shown, []);
  });

  it("is unchanged by a command with one bad value", async () => {
    const { clock } = startClock();
    await assert.rejects(clock.request({ time: at("09:00"), rate: NaN }), /Rate NaN is not allowed/);
    assert.equal(formatTime(clock.now), "06:00");
  });

  it("gives a vintage computer the date and time to the second", async () => {
    const { clock, timers } = startClock({ rate: 2 });
    await timers.advance(40_000);
    assert.deepEqual(clock.dateTime(), { year: 1954, month: 7, day: 22, hour: 6, minute: 1, second: 20, weekday: 4 });
  });

  it("leaves no timer when closed", () => {
    const { clock, timers } = startClock();
    clock.close();
    clock.set({ rate: 2 });
    assert.equal(timers.pending, 0);
  });

  describe("following another", () => {
    function follower(time = "12:00") {
      const rig = startClock();
      const asked = [];
      rig.clock.follow(async (change) => void asked.push(change));
      if (time) rig.clock.correct({ time: at(time), day: 3 });
      return { ...rig, asked };
    }

    it("shows nothing until it has heard the time, and passes commands on", async () => {
      const { clock, timers, shown, asked } = follower(null);
      clock.set({ rate: 120 });
      await clock.request({ time: at("09:00") });
      await timers.advance(5000);
      assert.deepEqual([shown, asked, clock.dateTime()], [[], [{ time: 540 }], undefined]);
    });

    it("runs through the minute by which it had fallen behind", () => {
      const { clock } = follower("23:59");
      const updates = [];
      clock.updated.on(({ now, change }) => updates.push([formatTime(now), now.day, change]));
      clock.correct({ time: at("00:00"), day: 4 });
      assert.deepEqual(updates, [["00:00", 4, undefined]]);
    });

    it("waits for a slower leader rather than show a minute twice", async () => {
      const { clock, timers, shown } = follower();
      await timers.advance(1600);
      clock.correct({ time: at("12:00") });
      await timers.advance(999);
      assert.deepEqual(shown, ["12:00", "12:01"]);
      await timers.advance(1);
      assert.deepEqual(shown, ["12:00", "12:01", "12:02"]);
    });

    it("takes the start of a minute from a report that marks it", async () => {
      const { clock, timers, shown } = follower();
      await timers.advance(1300);
      clock.correct({ time: at("12:01") }, true);
      await timers.advance(999);
      assert.deepEqual(shown, ["12:00", "12:01"]);
    });

    it("jumps when the leader was set, and agrees exactly with one that has stopped", async () => {
      const { clock, timers, shown } = follower();
      clock.correct({ time: at("15:00") });
      await timers.advance(1000);
      clock.correct({ time: at("15:00"), running: false });
      assert.deepEqual(shown, ["12:00", "15:00", "15:01", "15:00"]);
    });
  });
});
