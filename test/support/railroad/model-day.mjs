import { formatTime, toHourAndMinute, wrapToDay } from "#lib/clock/time-of-day";
import { readStops } from "#lib/layout/timetables/stops";
import { singleLine, wiredUp } from "./single-line.mjs";

const timeOf = (minutes) => formatTime(toHourAndMinute(wrapToDay(minutes)));

/** A train for a rehearsal. Its stops are as a flow saves them. */
export const part = (locomotive, stops, { block, repeat = true, pace = {} } = {}) => ({
  locomotive,
  block,
  timetable: { stops: readStops("stops", stops), repeat, pace },
});

/**
 * A day at four times real time, on one signalled ring of single track with two passing stations for each train. Every
 * train leaves for the next station but one every `minutes` on the fast clock, day and night.
 */
export function modelDay(count, minutes) {
  const stations = Array.from({ length: 2 * count }, (_, index) => [`S${index} main`, `S${index} loop`]);
  const parts = [...stations.flatMap((station, index) => [`Line ${index}`, station]), "Line round"];
  const names = Array.from({ length: count }, (_, index) => `Train ${index + 1}`);
  const stopsOf = (train) =>
    Array.from({ length: (24 * 60) / minutes }, (_, call) => ({
      to: stations[(2 * (train + call + 1)) % stations.length],
      at: timeOf(6 * 60 + call * minutes + Math.floor((train * minutes) / count)),
    }));
  return {
    layout: wiredUp(singleLine(parts, { ring: true }), names),
    trains: names.map((name, index) => part(name, stopsOf(index), { block: stations[2 * index][0], repeat: false })),
    clock: { time: 6 * 60, rate: 4 },
    hours: 24,
  };
}
