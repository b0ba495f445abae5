import { asJmriEventId } from "../names/entry";

const TYPE_LETTERS: Record<string, string> = { S: "sensor", T: "turnout", L: "light" };

export type Target = { readonly address: string } | { readonly event: string; readonly offEvent?: string };

export interface SystemName {
  /** A letter and perhaps digits: `L`, `L2`, `M`. */
  readonly system: string;
  readonly kind: string;
  readonly target: Target;
}

/** Reads a JMRI system name whose last part is a number (`L2T5`) or one or two event ids (`MS<on>;<off>`). */
export function asSystemName(text: string): SystemName | undefined {
  const [, system, letter = "", rest = ""] = /^([A-Z]\d{0,3})([STL])(.+)$/.exec(text.trim().toUpperCase()) ?? [];
  const kind = TYPE_LETTERS[letter];
  const target = asEvents(rest) ?? (/^\d+$/.test(rest) ? { address: rest } : undefined);
  return system && kind && target ? { system, kind, target } : undefined;
}

/** One event id, or two with a semicolon between, the first of which means active, thrown or on. */
export function asEvents(text: string): Target | undefined {
  const ids = text.split(";", 3).map(asJmriEventId);
  const [event, offEvent] = ids;
  if (event === undefined || ids.length > 2 || ids.includes(undefined)) return undefined;
  return offEvent === undefined ? { event } : { event, offEvent };
}
