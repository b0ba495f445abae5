import { badInput } from "../../core/errors";
import type { Timers } from "../../core/timers";
import { isRecord, readInteger, readNumber } from "../../core/values";

const MINUTES_A_DAY = 24 * 60;
const MS_A_MINUTE = 60_000;
/** A follower this close, in real time, runs on by itself: setting it would make its schedules skip a minute. */
const IN_STEP_MS = 2000;

export interface ClockState {
  readonly hour: number;
  readonly minute: number;
  readonly rate: number;
  readonly running: boolean;
}

/** A message for the input of a `fast-clock` node. */
export interface ClockCommand {
  readonly topic: "set" | "rate" | "start" | "stop";
  readonly payload?: string | number;
}

/** Reads `msg.clock`, or the same as it comes from the broker: parsed by the MQTT node, or still text. */
export function readClockState(value: unknown): ClockState {
  const state = typeof value === "string" || value instanceof Uint8Array ? parseJson(String(value)) : value;
  if (!isRecord(state) || typeof state.running !== "boolean") {
    throw badInput("fast clock", value, "an object with hour, minute, rate and running");
  }
  return {
    hour: readInteger("hour", state.hour, { min: 0, max: 23 }),
    minute: readInteger("minute", state.minute, { min: 0, max: 59 }),
    rate: readNumber("rate", state.rate, { min: -1000, max: 1000 }),
    running: state.running,
  };
}

/** `time` is there for displays that only want something to show. */
export function clockPayload(state: ClockState): string {
  return JSON.stringify({ time: timeText(state), ...state });
}

/** Works out the fewest commands that bring this computer's fast clock in step with the club's. */
export class ClockFollower {
  readonly #timers: Timers;
  #local: { readonly state: ClockState; readonly at: number } | undefined;

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  /** What the local clock says, where the flow passes that in. */
  observe(state: ClockState): void {
    this.#local = { state, at: this.#timers.now() };
  }

  follow(leader: ClockState): ClockCommand[] {
    const local = this.#local?.state;
    const commands: ClockCommand[] = [];
    if (local?.rate !== leader.rate && leader.rate !== 0) commands.push({ topic: "rate", payload: leader.rate });
    if (commands.length > 0 || local?.running !== leader.running || !this.#isInStep(leader)) {
      commands.push({ topic: "set", payload: timeText(leader) });
      this.observe(leader);
    }
    if (local?.running !== leader.running) commands.push({ topic: leader.running ? "start" : "stop" });
    return commands;
  }

  #isInStep(leader: ClockState): boolean {
    if (!this.#local) return false;
    const { state, at } = this.#local;
    const rate = state.running ? state.rate : 0;
    const expected = minutesOf(state) + ((this.#timers.now() - at) * rate) / MS_A_MINUTE;
    const apart = Math.abs(expected - minutesOf(leader)) % MINUTES_A_DAY;
    return Math.min(apart, MINUTES_A_DAY - apart) <= Math.min(0.5, Math.abs(IN_STEP_MS * rate) / MS_A_MINUTE);
  }
}

function minutesOf({ hour, minute }: ClockState): number {
  return hour * 60 + minute;
}

function timeText({ hour, minute }: ClockState): string {
  return [hour, minute].map((part) => String(part).padStart(2, "0")).join(":");
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
