/** One name and what it stands for. The editor runs this file too. */
import { ACCESSORIES, SENSORS } from "../core/dcc/addresses";
import { badInput } from "../core/errors";
import { isBlank, isRecord, readChoice, readInteger, type Range } from "../core/values";
import { readThingName } from "../layout/settings/thing-names";
import { asEventId, readEventId } from "../openlcb/ids";

// A connection's names are spelt and matched as a layout's are, since one may be moved into the other.
export { MAX_NAME_LENGTH, nameKey } from "../layout/settings/thing-names";

export type BusKind = "loconet" | "openlcb";

export const ADDRESS_RANGES = {
  sensor: SENSORS,
  turnout: ACCESSORIES,
  light: ACCESSORIES,
  locomotive: { min: 0, max: 16383 },
} as const satisfies Record<string, Range>;

export type AddressKind = keyof typeof ADDRESS_RANGES;
export const ADDRESS_KINDS = Object.keys(ADDRESS_RANGES) as readonly AddressKind[];
export const EVENT_KINDS = ["event", "sensor", "turnout", "light"] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

interface Named {
  readonly name: string;
  /** JMRI reads and sets the thing the other way round. This only makes the forms warn: no message is changed. */
  readonly invertedInJmri?: true;
  /** @internal Like `invertedInJmri`, for a thing that its layout inverts. */
  readonly invertedInLayout?: true;
  /** @internal Where a layout gives the name: the layout's id and the thing's, with a slash between. */
  readonly thing?: string;
}

/** Something on LocoNet. */
export interface AddressName extends Named {
  readonly kind: AddressKind;
  readonly address: number;
}

/** Something on LCC: one event, or the pair that turns it on (active, thrown) and off. */
export interface EventName extends Named {
  readonly kind: EventKind;
  readonly event: string;
  readonly offEvent?: string;
}

export type NameEntry = AddressName | EventName;

/** Checks an entry as it was saved or typed, and returns it with its numbers, ids and spaces in the standard form. */
export function readNameEntry(value: unknown): NameEntry {
  if (!isRecord(value)) throw badInput("name entry", value, "an object with a kind, a name, and an address or event");
  const named: Named = {
    name: readThingName(value.name),
    ...(value.invertedInJmri === true && { invertedInJmri: true }),
  };
  if (!("event" in value)) {
    const kind = readChoice("kind", value.kind, ADDRESS_KINDS);
    return { kind, address: readInteger(kind, value.address, ADDRESS_RANGES[kind]), ...named };
  }
  const kind = readChoice("kind", value.kind, EVENT_KINDS);
  const event = readEvent(value.event);
  return isBlank(value.offEvent)
    ? { kind, event, ...named }
    : { kind, event, offEvent: readEvent(value.offEvent), ...named };
}

/** JMRI may put an x before the digits. */
export function asJmriEventId(value: unknown): string | undefined {
  return asEventId(typeof value === "string" ? value.trim().replace(/^x/i, "") : value);
}

function readEvent(value: unknown): string {
  // A flow may hold 40,000 ids that are in this form already, and Node-RED waits while they are read.
  if (typeof value === "string" && /^[\dA-F]{2}(?:\.[\dA-F]{2}){7}$/.test(value)) return value;
  return asJmriEventId(value) ?? readEventId("event", value);
}
