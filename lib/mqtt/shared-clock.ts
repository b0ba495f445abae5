import { readRate } from "../clock/rate";
import { formatTime } from "../clock/time-of-day";
import { badInput } from "../core/errors";
import { fromJson, isRecord, readInteger } from "../core/values";

/** What a `fast-clock` node sends, and takes as a report from another clock. */
export interface ClockMessage {
  readonly topic: "clock";
  readonly payload: string;
  readonly clock: Readonly<Record<string, unknown>>;
}

/** Reads `msg.clock`, or the same as it comes from the broker: parsed by the MQTT node, or still text. */
export function readClockMessage(value: unknown): ClockMessage {
  const state = fromJson(value);
  if (!isRecord(state) || typeof state.running !== "boolean") {
    throw badInput("fast clock", value, "an object with hour, minute, rate and running");
  }
  const hour = readInteger("hour", state.hour, { min: 0, max: 23 });
  const minute = readInteger("minute", state.minute, { min: 0, max: 59 });
  const rate = readRate("rate", state.rate);
  const { running, day, date } = state;
  return {
    topic: "clock",
    payload: formatTime({ hour, minute }),
    clock: { hour, minute, rate, running, ...(day === undefined ? {} : { day }), ...(date ? { date } : {}) },
  };
}

/** `time` is there for displays that only want something to show. */
export function clockPayload({ payload, clock }: ClockMessage): string {
  return JSON.stringify({ time: payload, ...clock });
}
