/** Fields and phrases that several families of message have in common. */
import { bits, join, type Bits } from "./bits";
import { choice, flag, group, integer, orElse, type Field, type OptionalField, type Switches } from "./fields";

export type Direction = "forward" | "reverse";

/** The command station's state, which every slot message carries. A slot write can change it. */
export interface TrackStatus {
  power: boolean;
  /** Every train is held at an emergency stop, with the track still live. */
  paused: boolean;
  /** False only for a DT200. */
  longAddresses: boolean;
  programmerBusy: boolean;
  expandedSlots: boolean;
}

export const track: OptionalField<TrackStatus> = orElse(
  { power: true, paused: false, longAddresses: true, programmerBusy: false, expandedSlots: false },
  group({
    power: flag(bits(7, 0x01)),
    paused: orElse(false, flag(bits(7, 0x02), "clear")),
    longAddresses: orElse(true, flag(bits(7, 0x04))),
    programmerBusy: orElse(false, flag(bits(7, 0x08))),
    expandedSlots: orElse(false, flag(bits(7, 0x40))),
  }),
);

/** The one opcode bit that tells a slot write (EF, EE) from a slot read (E7, E6). */
export const SLOT_WRITE: Bits = bits(0, 0x08);
export const slotWrite: OptionalField<boolean> = orElse(true, flag(SLOT_WRITE));

/** The documents have this bit the wrong way round: set is reverse. */
export function direction(index: number, mask = 0x20): Field<Direction> {
  return choice(bits(index, mask), ["forward", "reverse"]);
}

/** Fourteen bits in two data bytes. */
export function pair(low: number, high: number): Field<number> {
  return integer(join(bits(low), bits(high)));
}

/** An expanded slot's number: 128 for each page. */
export function pagedSlot(number: number, page: number): Field<number> {
  return integer(join(bits(number), bits(page, 0x07)));
}

/** The order of F0 to F4 in a byte, from bit 0. */
export const F0_TO_F4: readonly number[] = [1, 2, 3, 4, 0];

export function numbersOn(states: Switches): number[] {
  return Object.keys(states)
    .map(Number)
    .filter((number) => states[number]);
}

export function sayFunctions(functions: Switches): string {
  const on = numbersOn(functions).map((number) => `F${number}`);
  return on.length === 0 ? "all off" : `${on.join(", ")} on`;
}

export function saySpeed(speed: number): string {
  return ["stopped", "emergency stop"][speed] ?? `speed ${speed}`;
}

export function sayOnOff(on: boolean): string {
  return on ? "on" : "off";
}
