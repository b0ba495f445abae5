import assert from "node:assert/strict";
import fc from "fast-check";
import { addDays, readDate, weekdayOf } from "#lib/clock/calendar";
import { readRate } from "#lib/clock/rate";
import { formatTime, readTimeOfDay, toHourAndMinute } from "#lib/clock/time-of-day";

const read = (value) => formatTime(toHourAndMinute(readTimeOfDay("time", value)));

describe("times, dates and rates as people type them", () => {
  const spellings = {
    "18:30": ["18:30", "6:30 pm", "6:30PM", "6.30 p.m.", "630p", "1830", 1830, "18.30", 18.3, "18h30", " 18:30:59 "],
    "18:00": ["6pm", "6 PM", "6\u202Fpm", "18", 18],
    "06:05": ["6:05", "06:05", "605", "0605", "6:05 am"],
    "00:00": ["24:00", "2400", "0:00", "12am", "12:00 AM", "Midnight", 0],
    "00:30": ["12:30 am", "0030"],
    "12:00": ["12pm", "noon", "12"],
  };
  for (const [time, values] of Object.entries(spellings)) {
    it(`reads every spelling of ${time}`, () => {
      for (const value of values) assert.equal(read(value), time, String(value));
    });
  }

  it("refuses a mistyped time, and says what would do", () => {
    for (const value of ["25:00", "24:01", "18:60", "13pm", "6:5", "18;30", "dusk", "-1", 1.7e12, NaN, {}, true]) {
      assert.throws(() => read(value), /is not allowed: use a time such as 18:30/, String(value));
    }
    assert.throws(() => read(""), /Time is missing/);
  });

  it("gives a minute of the day or a refusal for any text", () => {
    const text = fc.string({ unit: fc.constantFrom(..."0123456789:. apmh"), maxLength: 8 });
    fc.assert(
      fc.property(text, (value) => {
        let time;
        try {
          time = readTimeOfDay("time", value);
        } catch (error) {
          return error.code === "bad-input";
        }
        return Number.isInteger(time) && time >= 0 && time < 1440;
      }),
    );
  });

  it("reads back every time that it prints", () => {
    for (let time = 0; time < 1440; time++) assert.equal(readTimeOfDay("", formatTime(toHourAndMinute(time))), time);
  });

  it("reads real dates only, year first", () => {
    assert.deepEqual(readDate("date", " 1952/2/29"), { year: 1952, month: 2, day: 29 });
    for (const value of ["1953-02-29", "22/07/1954", "1954-13-01", "4096-01-01", 1954]) {
      assert.throws(() => readDate("date", value), /such as 1954-07-22/);
    }
  });

  it("knows weekdays, and early years", () => {
    assert.equal(weekdayOf({ year: 1969, month: 7, day: 20 }), 0);
    assert.deepEqual(addDays({ year: 54, month: 12, day: 31 }, 1), { year: 55, month: 1, day: 1 });
    assert.deepEqual(addDays({ year: 0, month: 1, day: 1 }, -1), { year: 4095, month: 12, day: 31 });
  });

  it("reads rates as numbers and as ratios", () => {
    const rates = ["4", "4:1", "4x", " 2.5 ", -1].map((value) => readRate("rate", value));
    assert.deepEqual(rates, [4, 4, 4, 2.5, -1]);
    for (const value of ["fast", "4:2", 10_001, Infinity, ""]) assert.throws(() => readRate("rate", value), /Rate/);
  });
});
