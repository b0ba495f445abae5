import assert from "node:assert/strict";
import fc from "fast-check";
import { formatTime, watchSchedule } from "#lib/exports/clock";
import { at, startClock } from "./clock-rig.mjs";

function watch(clock, from, until, options) {
  const sent = [];
  const schedule = { from: at(from), until: until && at(until), ...options };
  watchSchedule(clock, schedule, (inside) => sent.push(`${formatTime(clock.now)} ${inside}`));
  return sent;
}

async function runMinutes(timers, minutes) {
  timers.stall(minutes * 1000);
  await timers.advance();
}

describe("a schedule", () => {
  it("lights a house from dusk until dawn, across midnight", async () => {
    const { clock, timers } = startClock({ time: "12:00" });
    const sent = watch(clock, "18:00", "06:00");
    await runMinutes(timers, 1440);
    assert.deepEqual(sent, ["12:00 false", "18:00 true", "06:00 false"]);
  });

  it("is right at start, after a set, while stopped and when running backwards", async () => {
    const { clock, timers } = startClock({ time: "02:00", running: false });
    const sent = watch(clock, "18:00", "06:00");
    clock.set({ time: at("03:00") });
    clock.set({ time: at("06:01") });
    clock.set({ running: true, rate: -60 });
    await runMinutes(timers, 3);
    assert.deepEqual(sent, ["02:00 true", "06:01 false", "05:59 true"]);
  });

  it("says nothing until the time is known", () => {
    const { clock } = startClock();
    clock.follow(async () => {});
    const sent = watch(clock, "18:00", "23:00");
    assert.deepEqual(sent, []);
    clock.correct({ time: at("19:00") });
    assert.deepEqual(sent, ["19:00 true"]);
  });

  it("takes 00:00 until 24:00 as all day", async () => {
    const { clock, timers } = startClock();
    const sent = watch(clock, "00:00", "24:00", { spread: 30 });
    await runMinutes(timers, 1440);
    assert.deepEqual(sent, ["06:00 true"]);
  });

  it("sounds the noon whistle once a day, and not when the clock is set past it", async () => {
    const { clock, timers } = startClock({ time: "12:00" });
    const sent = watch(clock, "12:00");
    clock.set({ time: at("11:00") });
    clock.set({ time: at("13:00") });
    assert.deepEqual(sent, []);
    await runMinutes(timers, 1380);
    clock.set({ running: false });
    clock.set({ running: true });
    await runMinutes(timers, 1440);
    assert.deepEqual(sent, ["12:00 true", "12:00 true"]);
  });

  it("fires when a clock that was set to the very minute starts to run", () => {
    const { clock } = startClock({ running: false });
    const sent = watch(clock, "12:00");
    clock.set({ time: at("12:00") });
    assert.deepEqual(sent, []);
    clock.set({ running: true });
    assert.deepEqual(sent, ["12:00 true"]);
  });

  it("lights a street's houses at different minutes within the spread", async () => {
    const { clock, timers } = startClock({ time: "17:00" });
    const houses = Array.from({ length: 20 }, (_, n) => watch(clock, "18:00", "22:00", { spread: 30, seed: `h${n}` }));
    await runMinutes(timers, 400);
    for (const sent of houses) assert.match(sent.join(), /^17:00 false,18:([012].|30) true,22:([012].|30) false$/);
    assert.ok(new Set(houses.map((sent) => sent[1])).size >= 10);
  });

  it("gives the same answer after a restart as if it had been watching all along", () => {
    const minute = fc.nat(1439);
    fc.assert(
      fc.property(minute, minute, fc.nat(720), fc.array(minute, { maxLength: 5 }), (from, until, spread, jumps) => {
        const { clock } = startClock();
        const answers = [];
        const start = (index) =>
          watchSchedule(clock, { from, until, spread, seed: "a" }, (on) => (answers[index] = on));
        start(0);
        for (const time of jumps) clock.set({ time });
        start(1);
        return answers[0] === answers[1];
      }),
    );
  });

  it("still opens a window that is shorter than its spread", async () => {
    const { clock, timers } = startClock({ time: "12:00" });
    const sent = watch(clock, "23:58", "23:59", { spread: 60, seed: "shed" });
    for (let day = 0; day < 5; day++) await runMinutes(timers, 1440);
    assert.equal(sent.filter((line) => line.endsWith("true")).length, 5);
  });
});
