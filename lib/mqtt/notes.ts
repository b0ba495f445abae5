/**
 * What Signalbox computers tell each other beside JMRI's topics. Those cannot say whether a message is a command or a
 * state, that a command was refused, or that the computer which has a thing is gone. Each note is a JSON object.
 */
import { fromJson, isRecord } from "../core/values";
import type { Setting, Value } from "../layout/values";

/** Followed by a thing's path, and retained: how the thing stands, in the words of the computer that has it. */
export const THING_NOTES = "$signalbox/1/thing/";
export const PRESENCE = "$signalbox/1/here";
/** Asks every computer to send its things' notes again. */
export const ROLL_CALL = "$signalbox/1/ask";
export const REQUESTS = "$signalbox/1/set";
export const ANSWERS = "$signalbox/1/done";

export interface ThingNote {
  /** A computer takes a new id each time that it reaches the broker, so that its notes from before do not count. */
  readonly owner: string;
  readonly value: Value;
  readonly commanded: Setting | null;
  readonly found: boolean;
}

export interface Presence {
  readonly owner: string;
  /** The time on its own clock. */
  readonly time: number;
}

/** A request repeats the owner's latest presence, whose time tells the owner whether the request was held up. */
export interface Request extends Presence {
  readonly id: string;
  readonly path: string;
  readonly value: Setting;
}

export interface Answer {
  readonly id: string;
  /** Why the request was not carried out. */
  readonly error?: string | undefined;
  readonly reason?: string | undefined;
}

/** Anyone may write to a topic, so no field can be relied on. */
export type UncheckedNote = Readonly<Record<string, unknown>>;

export function readNote(text: string | undefined): UncheckedNote {
  const note = fromJson(text);
  return isRecord(note) ? note : {};
}
