/** What a user can ask of a locomotive, and how steps and percentages become the speed on the wire. */
import { LAST_FUNCTION } from "../../core/dcc/functions";
import { badInput } from "../../core/errors";
import { MOVING_SPEEDS, speedAt, TOP_SPEED } from "../../core/dcc/speeds";
import { asOnOff, asWord, isRecord, readInteger, readNumber, readOnOff } from "../../core/values";
import type { Switches } from "../messages/fields";
import type { SpeedSteps } from "../messages/rows/slots";
import type { Direction } from "../messages/shared-fields";
import type { LocoState } from "./loco-state";

/** Give the speed in one of three ways. What is left out stays as it is. */
export interface ThrottleChange {
  /** As on the wire: 0 stops, 1 stops at once, and 2 to 127 move. */
  readonly speed?: number | undefined;
  /** In the decoder's own steps: up to 14, 28 or 126. */
  readonly step?: number | undefined;
  readonly percent?: number | undefined;
  readonly direction?: Direction | "toggle" | undefined;
  readonly functions?: Readonly<Record<number, boolean | "toggle">>;
}

/** Checks a change that may come from a user, who may also write a function as `f5`. */
export function readChange(given: object): ThrottleChange {
  const { speed, step, percent, direction, functions = {}, ...others } = given as Record<string, unknown>;
  if (!isRecord(functions)) throw badInput("functions", functions, 'an object such as {"0": true, "5": false}');
  const short = Object.entries(others).filter(([name]) => /^f\d+$/i.test(name));
  const states = [...Object.entries(functions), ...short].map(([name, value]): [number, boolean | "toggle"] => {
    const number = readInteger("function", name.replace(/^f/i, ""), { min: 0, max: LAST_FUNCTION });
    return [number, asWord(value) === "toggle" ? "toggle" : readOnOff(`F${number}`, value)];
  });
  if (states.length === 0 && [speed, step, percent, direction].every((value) => value === undefined)) {
    throw badInput("throttle command", given, "speed, step, percent, direction, or a function such as f0");
  }
  return {
    speed: speed === undefined ? undefined : readInteger("speed", speed, { min: 0, max: TOP_SPEED }),
    step: step === undefined ? undefined : readInteger("speed step", step, { min: 0, max: MOVING_SPEEDS }),
    percent: percent === undefined ? undefined : readNumber("percent", percent, { min: 0, max: 100 }),
    direction: direction === undefined ? undefined : readDirection(direction),
    functions: Object.fromEntries(states),
  };
}

export function applyChange(state: LocoState, change: ThrottleChange, speedSteps: SpeedSteps): LocoState {
  const functions: Switches = { ...state.functions };
  for (const [name, value] of Object.entries(change.functions ?? {})) {
    functions[Number(name)] = value === "toggle" ? !functions[Number(name)] : value;
  }
  const opposite = state.direction === "forward" ? "reverse" : "forward";
  const direction = change.direction === "toggle" ? opposite : (change.direction ?? state.direction);
  return { speed: speedOf(change, speedSteps) ?? state.speed, direction, functions };
}

/** The wire's speed that a change asks for, if it asks for one. */
export function speedOf({ speed, step, percent }: ThrottleChange, speedSteps: SpeedSteps): number | undefined {
  if (speed !== undefined) return speed;
  if (step === undefined) return percent === undefined ? undefined : speedAt(percent / 100);
  const steps = { 14: 14, trinary: 14, 28: 28, 128: MOVING_SPEEDS }[speedSteps];
  return speedAt(readInteger("speed step", step, { min: 0, max: steps }) / steps);
}

function readDirection(value: unknown): Direction | "toggle" {
  const word = asWord(value);
  if (word === "forward" || word === "reverse" || word === "toggle") return word;
  const on = asOnOff(value);
  if (on === undefined) throw badInput("direction", value, "forward, reverse or toggle");
  return on ? "forward" : "reverse";
}
