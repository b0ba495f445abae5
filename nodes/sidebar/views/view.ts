/** A connection as the editor sees it, whichever bus it is. The editor uses these types too. */
import type { Listener, Unsubscribe } from "../../../lib/core/emitter";
import type { HasLinkState } from "../../../lib/link/link";
import type { BusKind } from "../../../lib/names/entry";
import type { FoundEventNames } from "../../../lib/names/from-nodes";

/** Something on the layout. */
export interface Thing {
  /** `sensor`, `turnout`, `light`, `power`, `locomotive`, `event`, `node`, or another kind of LocoNet message. */
  readonly kind: string;
  /** Its address or id, as a form takes it. Power has none. */
  readonly id: string;
  /** The event that turns it off, for a pair of LCC events. */
  readonly offId?: string | undefined;
  readonly name?: string | undefined;
  /** In a word or two. Missing until the bus has told. */
  readonly state?: string | undefined;
  readonly on?: boolean | undefined;
  /** `toggle` can change it. */
  readonly switchable?: boolean | undefined;
}

/** One message. Nothing is put into words until someone asks. */
export interface Sighting {
  readonly own: boolean;
  words(): string;
  /** Its bytes as text. */
  wire(): string;
}

export interface LayoutView {
  readonly bus: BusKind;
  readonly link: HasLinkState;
  /** Frames that could not be read, where the link counts them. */
  readonly damaged?: number;
  /** What the bus has mentioned or the connection has a name for. */
  things(): Thing[];
  watch(listener: Listener<Sighting>): Unsubscribe;
  /** As `watch`, but frame by frame, and starting with what a replay must know of the past. */
  record(listener: Listener<Sighting>): Unsubscribe;
  /** What someone on the layout does, leaving out our own messages and mere answers to questions. */
  learn(listener: Listener<Thing>): Unsubscribe;
  toggle(kind: string, id: string): Promise<void>;
  /** Sends what an output node with these settings would send for this payload. */
  try(settings: Readonly<Record<string, unknown>>, payload: unknown): Promise<void>;
  /** The names that the bus's own nodes hold. */
  readEventNames?(signal: AbortSignal): Promise<FoundEventNames>;
}

/** `Yard throat (turnout 5) thrown`, or `Turnout 5 thrown` with no name. */
export function describeThing({ kind, id, name, state }: Thing): string {
  const what = name === undefined ? `${kind.charAt(0).toUpperCase()}${kind.slice(1)} ${id}` : `${name} (${kind} ${id})`;
  return [what.trim(), state].filter(Boolean).join(" ");
}

/** Whether the text has every word of the filter, and none of those that start with a minus. */
export function matcher(filter: string): (text: string) => boolean {
  const words = filter.toLowerCase().split(/\s+/, 20).filter(Boolean);
  return (text) => {
    const lower = text.toLowerCase();
    return words.every((word) => (/^-./.test(word) ? !has(lower, word.slice(1)) : has(lower, word)));
  };
}

/** A number must stand alone, so that `turnout 5` does not bring up turnout 51. */
function has(text: string, word: string): boolean {
  return /^\d+$/.test(word) ? text.split(/\D+/).includes(word) : text.includes(word);
}
