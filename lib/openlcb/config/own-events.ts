/** The events that a node of ours produces and consumes, as a read-only part of its configuration. */
import type { EventUse } from "../events/events";
import { EVENT_ID_BYTES, idBytes, type EventId } from "../ids";
import { eventName } from "../events/well-known";
import { textElement } from "./own-names";

export const EVENTS_SPACE = 0x01;
const MAX_LISTED_EVENTS = 10_000;
/** Once this many addresses have been given out, the addresses of deleted names are used again. */
const MAX_EVENT_SLOTS = 20_000;
const MAX_LABEL_LENGTH = 100;

const GROUPS = [
  { role: "producer", name: "Produced", advice: "Copy one of these into a board's consumer, and the flow drives it." },
  { role: "consumer", name: "Consumed", advice: "Copy one of these into a board's producer, and the flow hears it." },
] as const;

export interface EventListing {
  /** A CDI segment, or nothing where there are no events. */
  readonly segment: string;
  readonly memory: Uint8Array;
  /** For each eight bytes of the memory, the key of the entry that they belong to: `producer 1 Yard lamp`. */
  readonly slots: readonly string[];
}

function entriesOf({ events, label }: EventUse): [name: string, event: EventId][] {
  const name = label?.slice(0, MAX_LABEL_LENGTH);
  if (typeof events === "string") return [[name || (eventName(events) ?? events), events]];
  if (!name) return [];
  return [
    [`${name} (first)`, events.first],
    [`${name} (last)`, events.last],
  ];
}

/** Gives each key the slot that it had before, and a new key a slot at the end. */
function assignSlots(keys: readonly string[], before: readonly string[]): string[] {
  const [wanted, known] = [new Set(keys), new Set(before)];
  const slots = [...before];
  const retired = slots.flatMap((key, slot) => (wanted.has(key) ? [] : slot)).reverse();
  for (const key of keys) {
    if (!known.has(key)) slots[slots.length < MAX_EVENT_SLOTS ? slots.length : (retired.pop() ?? 0)] = key;
  }
  return slots;
}

/**
 * A tool such as JMRI keeps a CDI that it has once read. So each name keeps its address, and the address of a name that
 * has gone reads as no event.
 * @param before the `slots` of the last listing.
 */
export function listEvents(uses: readonly EventUse[], before: readonly string[]): EventListing {
  let room = MAX_LISTED_EVENTS;
  const groups = GROUPS.map((group) => {
    const all = uses.filter(({ role }) => role === group.role).flatMap(entriesOf);
    const copies = new Map<string, number>();
    const entries = all.slice(0, room).map(([label, event]) => {
      const copy = (copies.get(label) ?? 0) + 1;
      copies.set(label, copy);
      return { label, event, key: `${group.role} ${copy} ${label}` };
    });
    room -= entries.length;
    return { ...group, entries, leftOut: all.length - entries.length };
  });
  const slots = assignSlots(
    groups.flatMap(({ entries }) => entries.map(({ key }) => key)),
    before,
  );
  const addresses = new Map(slots.map((key, slot) => [key, slot * EVENT_ID_BYTES]));
  const memory = Buffer.alloc(slots.length * EVENT_ID_BYTES);
  let [xml, next] = ["", 0];
  for (const { name, advice, entries, leftOut } of groups) {
    if (entries.length + leftOut === 0) continue;
    const more = leftOut > 0 ? ` ${leftOut} more are not listed.` : "";
    xml += `<group><name>${name}</name><description>${advice}${more}</description><hints><readOnly/></hints>\n`;
    const placed = entries.map((entry) => ({ ...entry, address: addresses.get(entry.key) ?? 0 }));
    for (const { label, event, address } of placed.sort((a, b) => a.address - b.address)) {
      const offset = address === next ? "" : ` offset="${address - next}"`;
      xml += `<eventid${offset}>${textElement("name", label)}</eventid>\n`;
      memory.set(idBytes(event), address);
      next = address + EVENT_ID_BYTES;
    }
    xml += "</group>\n";
  }
  return { segment: xml && `<segment space="${EVENTS_SPACE}"><name>Events</name>\n${xml}</segment>\n`, memory, slots };
}
