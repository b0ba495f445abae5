/** The clock's state as slot 123 holds it. */
import type { LocoNetBus } from "../../loconet/bus/bus";
import type { ClockChange, ClockState } from "../fast-clock";
import { toHourAndMinute, toTimeOfDay, type HourAndMinute } from "../time-of-day";

export const MAX_LOCONET_RATE = 127;
const DAY_MASK = 0x7f;

export interface ClockSlot extends HourAndMinute {
  readonly day: number;
  /** 0 is stopped. */
  readonly rate: number;
}

export function nearestLocoNetRate(rate: number): number {
  return Math.min(Math.max(Math.round(rate), 1), MAX_LOCONET_RATE);
}

/** LocoNet cannot run backwards, so a backward clock is written as stopped, and written again each minute. */
export function toSlot({ time, day, rate, running }: ClockState): ClockSlot {
  return { ...toHourAndMinute(time), day: day & DAY_MASK, rate: running && rate > 0 ? nearestLocoNetRate(rate) : 0 };
}

export function fromSlot(slot: ClockSlot): ClockChange & { readonly time: number } {
  return { time: toTimeOfDay(slot), day: slot.day, rate: slot.rate || undefined, running: slot.rate > 0 };
}

/** A slot write also sets the track's power, so learn how that stands first. `state` is read after that wait. */
export async function writeSlot(bus: LocoNetBus, state: () => ClockState, check?: () => void): Promise<void> {
  await bus.learnTrackStatus({ check });
  await bus.send({ kind: "clock", ...toSlot(state()), track: bus.trackStatus }, { check });
}
