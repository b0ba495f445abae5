import type { StateFormat, StateStore } from "../core/files/state-file";
import { every, systemTimers, type Timers } from "../core/timers";
import { badInput } from "../core/errors";
import { isRecord, readInteger, readNumber, readOnOff } from "../core/values";
import { addDays, formatDate, readDate } from "./calendar";
import { FastClock, type ClockChange } from "./fast-clock";
import { readRate } from "./rate";
import { formatTime, readTimeOfDay } from "./time-of-day";

/** A power cut loses at most this much of a running clock. Saving more often would wear a Pi's card. */
const SAVE_EVERY_MS = 30_000;

export interface SavedClock {
  readonly time: string;
  readonly progress: number;
  readonly day: number;
  readonly date: string;
  readonly rate: number;
  readonly running: boolean;
  /** The node's starting values when this was saved. Comparing with them shows what the user has edited since. */
  readonly start: Readonly<Record<string, unknown>>;
}

export const SAVED_CLOCK: StateFormat<SavedClock> = {
  name: "signalbox-fast-clock",
  version: 1,
  read(data) {
    if (!isRecord(data) || !isRecord(data.start)) throw badInput("the saved clock", data, "a clock's settings");
    readTimeOfDay("time", data.time);
    return {
      time: String(data.time),
      progress: readNumber("progress", data.progress, { min: 0, max: 1 }),
      day: readInteger("day", data.day, { min: Number.MIN_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER }),
      date: formatDate(readDate("date", data.date)),
      rate: readRate("rate", data.rate),
      running: readOnOff("running", data.running),
      start: data.start,
    };
  },
};

export interface ResumedClock {
  readonly clock: FastClock;
  /** Closes the clock, and resolves when its last state is saved. */
  close(): Promise<void>;
}

/** A clock that goes on from where it was last saved. A starting value that has been edited since then wins. */
export function resumeClock(
  store: StateStore<SavedClock>,
  start: ClockChange,
  timers: Timers = systemTimers,
): ResumedClock {
  const saved = store.load();
  const clock = new FastClock({ ...(saved ? restore(saved, start) : start), timers });
  const save = (): Promise<void> => {
    const { now, progress } = clock;
    const { day, rate, running } = now;
    return store.save({
      time: formatTime(now),
      progress,
      day,
      date: formatDate(addDays(now.date, 0)),
      rate,
      running,
      start,
    });
  };
  const unsubscribe = clock.updated.on(({ change }) => {
    if (change) void save();
  });
  const stopSaving = every(timers, SAVE_EVERY_MS, () => {
    if (clock.moving) void save();
  });
  return {
    clock,
    close() {
      unsubscribe();
      stopSaving();
      clock.close();
      return save();
    },
  };
}

function restore(saved: SavedClock, start: ClockChange): ClockChange & { progress: number } {
  const edited = (key: keyof ClockChange): boolean => JSON.stringify(start[key]) !== JSON.stringify(saved.start[key]);
  return {
    time: edited("time") ? start.time : readTimeOfDay("time", saved.time),
    progress: edited("time") ? 0 : saved.progress,
    day: edited("time") ? start.day : saved.day,
    date: edited("date") ? start.date : readDate("date", saved.date),
    rate: edited("rate") ? start.rate : saved.rate,
    running: edited("running") ? start.running : saved.running,
  };
}
