/** The events that a node of ours produces and consumes, as a read-only part of its configuration. */
import type { EventUse } from "../events/events";
import { idBytes, type EventId } from "../ids";
import { eventName } from "../events/well-known";
import { textElement } from "./own-names";

export const EVENTS_SPACE = 0x01;
const MAX_LISTED_EVENTS = 10_000;
const MAX_LABEL_LENGTH = 100;

const GROUPS = [
  { role: "producer", name: "Produced", advice: "Copy one of these into a board's consumer, and the flow drives it." },
  { role: "consumer", name: "Consumed", advice: "Copy one of these into a board's producer, and the flow hears it." },
] as const;

export interface EventListing {
  /** A CDI segment, or nothing where there are no events. */
  readonly segment: string;
  readonly memory: Uint8Array;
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

export function listEvents(uses: readonly EventUse[]): EventListing {
  const events: EventId[] = [];
  let groups = "";
  for (const { role, name, advice } of GROUPS) {
    const all = uses.filter((use) => use.role === role).flatMap(entriesOf);
    const entries = all.slice(0, MAX_LISTED_EVENTS - events.length);
    if (all.length === 0) continue;
    const leftOut = all.length > entries.length ? ` ${all.length - entries.length} more are not listed.` : "";
    groups += `<group><name>${name}</name><description>${advice}${leftOut}</description><hints><readOnly/></hints>\n`;
    for (const [label, event] of entries) {
      groups += `<eventid>${textElement("name", label)}</eventid>\n`;
      events.push(event);
    }
    groups += "</group>\n";
  }
  return {
    segment: groups && `<segment space="${EVENTS_SPACE}"><name>Events</name>\n${groups}</segment>\n`,
    memory: Buffer.concat(events.map(idBytes)),
  };
}
