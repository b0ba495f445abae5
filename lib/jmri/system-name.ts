import { asJmriEventId } from "../names/entry";
import { asEvent } from "../openlcb/events/well-known";

const TYPE_LETTERS: Record<string, WiredKind> = { S: "sensor", T: "turnout", L: "light" };

const DCC_HARDWARE = new Map(
  Object.entries({
    dccpp: "DCC-EX",
    easydcc: "EasyDCC",
    ecos: "ECoS",
    lenz: "XpressNet",
    marklin: "Märklin",
    mrc: "MRC",
    nce: "NCE",
    roco: "Z21",
    sprog: "SPROG",
    srcp: "SRCP",
    tams: "Tams",
    xpa: "XPA",
    zimo: "Zimo",
  }),
);

export type WiredKind = "sensor" | "turnout" | "light";
export type Target = { readonly address: string } | { readonly event: string; readonly offEvent?: string };

export interface SystemName {
  /** A letter and perhaps digits: `L`, `L2`, `M`. */
  readonly system: string;
  readonly kind: WiredKind;
  readonly target: Target;
}

/**
 * Reads a JMRI system name whose last part is a number (`L2T5`), one or two event ids (`MS<on>;<off>`), or a DCC
 * address that is sent over LCC (`MTT123`, `MSS12`).
 */
export function asSystemName(text: string): SystemName | undefined {
  const [, system, letter = "", rest = ""] = /^([A-Z]\d{0,3})([STL])(.+)$/.exec(text.trim().toUpperCase()) ?? [];
  const kind = TYPE_LETTERS[letter];
  // An internal name may be anything, and `IST5` is a common one.
  const dcc = system === "I" ? undefined : asDccEvents(rest);
  const target = dcc ?? asEvents(rest) ?? (/^\d+$/.test(rest) ? { address: rest } : undefined);
  return system && kind && target ? { system, kind, target } : undefined;
}

/** The letter that follows the system's in a system name. */
export function letterOf(kind: WiredKind): string {
  return kind.charAt(0).toUpperCase();
}

/** One event id, or two with a semicolon between, the first of which means active, thrown or on. */
export function asEvents(text: string): Target | undefined {
  const ids = text.split(";", 3).map(asJmriEventId);
  const [event, offEvent] = ids;
  if (event === undefined || ids.length > 2 || ids.includes(undefined)) return undefined;
  return offEvent === undefined ? { event } : { event, offEvent };
}

/**
 * Users can give a connection any letter. So the letter counts only if the table's Java class names no hardware.
 * @param manager the Java class of the table that the name is in, if there is one.
 */
export function busOf({ system, target }: SystemName, manager = ""): "loconet" | "openlcb" | undefined {
  const hardware = hardwareOf(manager);
  if ("event" in target) return hardware === undefined || hardware === "openlcb" ? "openlcb" : undefined;
  return (hardware === undefined ? system.startsWith("L") : hardware === "loconet") ? "loconet" : undefined;
}

/** JMRI's word for the hardware of a table's Java class, such as `nce`. */
export function hardwareOf(manager: string): string | undefined {
  return /\.jmrix\.(\w+)\./.exec(manager)?.[1];
}

/** The name of hardware whose turnouts are numbered as DCC accessories, if it is such. */
export function dccHardwareOf(manager: string): string | undefined {
  return DCC_HARDWARE.get(hardwareOf(manager) ?? "");
}

function asDccEvents(text: string): Target | undefined {
  const [, letter, number = ""] = /^([ST])(\d{1,4})$/.exec(text) ?? [];
  if (!letter) return undefined;
  const [kind, on, off] = letter === "T" ? ["turnout", "thrown", "closed"] : ["sensor", "active", "inactive"];
  const [event, offEvent] = [on, off].map((state) => asEvent(`${kind} ${Number(number)} ${state}`));
  return event && offEvent ? { event, offEvent } : undefined;
}
