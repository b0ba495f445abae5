import { FastClock, formatTime, readTimeOfDay } from "#lib/exports/clock";
import { VirtualTimers } from "#support/virtual-timers";

export const at = (text) => readTimeOfDay("time", text);

/** A clock on virtual time, and every time that it has shown. At the default rate a fast minute takes a second. */
export function startClock({ time = "06:00", timers = new VirtualTimers(), ...options } = {}) {
  const clock = new FastClock({
    rate: 60,
    date: { year: 1954, month: 7, day: 22 },
    ...options,
    time: at(time),
    timers,
  });
  const shown = [];
  clock.updated.on(({ now }) => shown.push(formatTime(now)));
  return { clock, timers, shown };
}
