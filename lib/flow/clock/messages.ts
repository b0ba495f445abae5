/** The clock as a flow sees it: the message that it sends and the commands that it takes. */
import { isBlank, isRecord, readChoice, readInteger, readOnOff } from "../../core/values";
import { addDays, formatDate, readDate } from "../../clock/calendar";
import type { ClockChange, ClockReading, FastClock } from "../../clock/fast-clock";
import { readRate } from "../../clock/rate";
import { minutesBetween, readTimeOfDay } from "../../clock/time-of-day";

export interface ClockDetails {
  readonly hour: number;
  readonly minute: number;
  readonly day: number;
  readonly rate: number;
  readonly running: boolean;
  readonly date: string;
}

export interface ClockCommand {
  readonly topic?: unknown;
  readonly payload?: unknown;
  readonly clock?: unknown;
}

const TOPICS = ["set", "rate", "start", "stop", "date", "clock"] as const;
const DAYS = { min: -1e9, max: 1e9 };

export function clockDetails({ hour, minute, day, rate, running, date }: ClockReading): ClockDetails {
  return { hour, minute, day, rate, running, date: formatDate(addDays(date, 0)) };
}

export function runCommand(clock: FastClock, { topic, payload, clock: details }: ClockCommand): Promise<void> {
  const word = typeof payload === "string" && /^\s*(start|stop)\s*$/i.test(payload) ? payload : "set";
  switch (readChoice("topic", isBlank(topic) ? word : topic, TOPICS)) {
    case "set":
      return clock.request({ time: readTimeOfDay("time", payload) });
    case "rate":
      return clock.request({ rate: readRate("rate", payload) });
    case "start":
      return clock.request({ running: true });
    case "stop":
      return clock.request({ running: false });
    case "date":
      return clock.request({ date: readDate("date", payload) });
    case "clock":
      return keepInStep(clock, readReport(payload, details));
  }
}

type Report = ClockChange & { readonly time: number };

/** Another clock's message, or its details alone as the payload, which is how they arrive over MQTT. */
function readReport(payload: unknown, details: unknown): Report {
  const { hour, minute, day, date, rate, running } = [payload, details].find(isRecord) ?? {};
  const given = <T>(value: unknown, read: () => T): T | undefined => (isBlank(value) ? undefined : read());
  return {
    time: isRecord(payload)
      ? readInteger("hour", hour, { min: 0, max: 23 }) * 60 + readInteger("minute", minute, { min: 0, max: 59 })
      : readTimeOfDay("time", payload),
    day: given(day, () => readInteger("day", day, DAYS)),
    date: given(date, () => readDate("date", date)),
    rate: given(rate, () => readRate("rate", rate)),
    running: given(running, () => readOnOff("running", running)),
  };
}

async function keepInStep(clock: FastClock, report: Report): Promise<void> {
  if (!clock.following) {
    clock.correct(report);
    return;
  }
  const { time, rate, running } = clock.now;
  const agrees =
    Math.abs(minutesBetween(time, report.time)) <= 1 &&
    (report.rate ?? rate) === rate &&
    (report.running ?? running) === running;
  if (!clock.known || !agrees) await clock.request(report, { nearestRate: true });
}
