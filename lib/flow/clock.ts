/** The clock as a flow sees it: the message that it sends and the commands that it takes. */
import { randomBytes } from "node:crypto";
import { badInput } from "../core/errors";
import { fromJson, isBlank, isRecord, readChoice, readInteger, readOnOff } from "../core/values";
import { addDays, formatDate, readDate } from "../clock/calendar";
import type { ClockReading, ClockReport, FastClock, RequestOptions } from "../clock/fast-clock";
import { readRate } from "../clock/rate";
import { formatTime, minutesBetween, readTimeOfDay, toTimeOfDay, type HourAndMinute } from "../clock/time-of-day";
import type { Message } from "./message";
import type { NodeInFlow } from "./node";

/** What a `fast-clock` node sends, and takes as a report from another clock. */
export interface ClockMessage {
  readonly topic: "clock";
  readonly payload: string;
  readonly clock: Readonly<Record<string, unknown>>;
}

const TOPICS = ["set", "rate", "start", "stop", "date", "clock"] as const;
const DAYS = { min: -1e9, max: 1e9 };

/** For `msg.clock`. */
export function clockDetails(now: ClockReading, found = false): ClockMessage["clock"] {
  const { hour, minute, day, rate, running, date } = now;
  return { hour, minute, day, rate, running, date: formatDate(addDays(date, 0)), ...(found && { found }) };
}

/** The clock of each `fast-clock` node in one Node-RED, by the name that the node puts in its messages' ids. */
export type ClockSenders = Map<string, FastClock>;

/**
 * The messages of one `fast-clock` node. Messages take time to arrive, so clocks that are wired in a ring would take
 * each other's old reports for settings, and swap times without end. To prevent that, the id of each report tells
 * which clock sent it, and how often that clock had been set by then.
 */
export class ClockMessages {
  readonly #clock: FastClock;
  readonly #senders: ClockSenders;
  readonly #name = randomBytes(6).toString("hex");
  #count = 0;

  constructor(clock: FastClock, senders: ClockSenders) {
    this.#clock = clock;
    this.#senders = senders.set(this.#name, clock);
  }

  report(now: ClockReading): Message {
    const _msgid = `${this.#name}-${this.#clock.revision}-${this.#count++}`;
    return { _msgid, topic: "clock", payload: formatTime(now), clock: clockDetails(now, this.#clock.wasFound) };
  }

  /** Passes over this clock's own report, and the report of a clock that has been set since. */
  async obey(msg: Message, { check }: NodeInFlow): Promise<void> {
    const [name = "", revision] = msg.topic === "clock" && typeof msg._msgid === "string" ? msg._msgid.split("-") : [];
    const sender = this.#senders.get(name);
    if (!sender || (sender !== this.#clock && sender.revision === Number(revision)))
      await runCommand(this.#clock, msg, { check });
  }

  close(): void {
    this.#senders.delete(this.#name);
  }
}

/** Reads `msg.clock`, or the same as it comes from an MQTT broker: parsed by the MQTT node, or still text. */
export function readClockMessage(value: unknown, wasFound = false): ClockMessage {
  const state = fromJson(value);
  if (!isRecord(state) || typeof state.running !== "boolean") {
    throw badInput("fast clock", value, "an object with hour, minute, rate and running");
  }
  const time = readHourAndMinute(state);
  const { running, day, date } = state;
  const rate = readRate("rate", state.rate);
  const found = wasFound || state.found === true;
  return {
    topic: "clock",
    payload: formatTime(time),
    clock: {
      ...time,
      rate,
      running,
      ...(day === undefined ? {} : { day }),
      ...(date ? { date } : {}),
      ...(found && { found }),
    },
  };
}

function readHourAndMinute({ hour, minute }: Record<string, unknown>): HourAndMinute {
  return {
    hour: readInteger("hour", hour, { min: 0, max: 23 }),
    minute: readInteger("minute", minute, { min: 0, max: 59 }),
  };
}

function runCommand(
  clock: FastClock,
  { topic, payload, clock: details }: Message,
  options: RequestOptions,
): Promise<void> {
  const word = typeof payload === "string" && /^\s*(start|stop)\s*$/i.test(payload) ? payload : "set";
  switch (readChoice("topic", isBlank(topic) ? word : topic, TOPICS)) {
    case "set":
      return clock.request({ time: readTimeOfDay("time", payload) }, options);
    case "rate":
      return clock.request({ rate: readRate("rate", payload) }, options);
    case "start":
      return clock.request({ running: true }, options);
    case "stop":
      return clock.request({ running: false }, options);
    case "date":
      return clock.request({ date: readDate("date", payload) }, options);
    case "clock":
      return keepInStep(clock, readReport(payload, details), options);
  }
}

/** Another clock's message, or its details alone as the payload, which is how they arrive over MQTT. */
function readReport(payload: unknown, details: unknown): ClockReport {
  const { day, date, rate, running, found } = [payload, details].find(isRecord) ?? {};
  const given = <T>(value: unknown, read: () => T): T | undefined => (isBlank(value) ? undefined : read());
  return {
    time: isRecord(payload) ? toTimeOfDay(readHourAndMinute(payload)) : readTimeOfDay("time", payload),
    day: given(day, () => readInteger("day", day, DAYS)),
    date: given(date, () => readDate("date", date)),
    rate: given(rate, () => readRate("rate", rate)),
    running: given(running, () => readOnOff("running", running)),
    found: found === true,
  };
}

async function keepInStep(clock: FastClock, report: ClockReport, options: RequestOptions): Promise<void> {
  if (!clock.following) {
    clock.correct(report);
    return;
  }
  const { time, rate, running } = clock.now;
  const agrees =
    Math.abs(minutesBetween(time, report.time)) <= 1 &&
    (report.rate ?? rate) === rate &&
    (report.running ?? running) === running;
  if (!clock.known || !agrees) await clock.request(report, { ...options, nearestRate: true });
}
