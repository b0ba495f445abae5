/** The things of an import, and how the rest of the file finds them. JMRI calls a row of one of its tables a bean. */
import { createHash } from "node:crypto";
import { ownValue } from "../core/values";
import { MAX_THINGS } from "../layout/settings/read-things";
import { printable, SignalboxError } from "../core/errors";
import { MAX_NAME_LENGTH, nameKey } from "../layout/settings/thing-names";
import type { ThingKind } from "../layout/values";
import { asJmriEventId } from "../names/entry";
import { asEvent } from "../openlcb/events/well-known";
import { ROSTER, type ImportAnswers } from "./questions";
import { Report } from "./left-out";

/** A layout has this many connections to each bus. */
const MAX_CONNECTIONS = 4;
const MAX_PLAIN_ID = 80;

/** A thing as a layout saves it. */
export interface ImportedThing {
  id: string;
  kind: ThingKind;
  name: string;
  [setting: string]: unknown;
}

export class Beans {
  readonly things: ImportedThing[] = [];
  readonly report = new Report();
  /** The things that are on hardware which we cannot reach. They are virtual here. */
  readonly unreachable = new Set<string>();
  /** The things that exist only inside JMRI, where its logic or a person sets them. */
  readonly internal = new Set<string>();
  /** The sensor of each block, by both of the block's names. */
  readonly blocks = new Map<string, ImportedThing | undefined>();
  /** The Java class of each connection's tables, by the prefix of its system names, in the order of the file. */
  readonly managers = new Map<string, string>();
  /** By the id of each turnout, those that JMRI throws with it. */
  readonly motorPairs = new Map<string, string[]>();
  /** The event ids of JMRI's list of event names, by name. */
  readonly events = new Map<string, string | undefined>();
  readonly unknownEvents = new Set<string>();
  /** By prefix, the DCC systems whose things can go on a connection of ours. */
  readonly dccSystems = new Map<string, { readonly hardware: string; count: number; readonly on: string }>();
  readonly answers: ImportAnswers;
  readonly #byUserName = new Map<string, ImportedThing>();
  readonly #bySystemName = new Map<string, ImportedThing>();
  readonly #nameUses = new Map<string, number>();
  readonly #systems = { loconet: [] as string[], openlcb: [] as string[] };

  constructor(answers: ImportAnswers) {
    this.answers = answers;
  }

  /** A system name that comes twice gives the first thing again. */
  add(kind: ThingKind, systemName: string, userName: string, name = userName || systemName): ImportedThing {
    const known = this.#bySystemName.get(`${kind}/${systemName}`);
    if (known) return known;
    if (this.things.length >= MAX_THINGS) {
      throw new SignalboxError("limit", `The file has too many things: the limit is ${MAX_THINGS}`);
    }
    const thing = { id: idFor(kind, systemName), kind, name: this.freeName(kind, name) };
    this.things.push(thing);
    this.#bySystemName.set(`${kind}/${systemName}`, thing);
    if (userName !== "") this.#byUserName.set(`${kind}/${userName}`, thing);
    return thing;
  }

  /** JMRI refers to a bean by either name, and used to take a system name in lower case too. */
  find(kind: ThingKind, name: string): ImportedThing | undefined {
    const system = (text: string): ImportedThing | undefined => this.#bySystemName.get(`${kind}/${text}`);
    return this.#byUserName.get(`${kind}/${name}`) ?? system(name) ?? system(name.toUpperCase());
  }

  /** JMRI tells names apart by their letter case and spacing, and we do not. So a name may need a number after it. */
  freeName(kind: string, wanted: string): string {
    const name =
      printable(wanted.slice(0, MAX_NAME_LENGTH))
        .slice(0, MAX_NAME_LENGTH - 20)
        .trim() || kind;
    const key = `${kind}/${nameKey(name)}`;
    const uses = (this.#nameUses.get(key) ?? 0) + 1;
    this.#nameUses.set(key, uses);
    return uses === 1 ? name : this.freeName(kind, `${name.slice(0, MAX_NAME_LENGTH - 30)} (${uses})`);
  }

  /** The layout's property for a connection of JMRI's. The first on each bus gets `loconet` or `openlcb`. */
  connection(bus: "loconet" | "openlcb", system: string): string | undefined {
    const systems = this.#systems[bus];
    if (!systems.includes(system) && systems.length < MAX_CONNECTIONS) systems.push(system);
    const index = systems.indexOf(system);
    return index < 0 ? undefined : `${bus}${index === 0 ? "" : index + 1}`;
  }

  /** Counts a thing of a DCC system, and gives the connection that the user has chosen for that system. */
  dccConnection(system: string, hardware: string): string | undefined {
    const on =
      ownValue(this.answers.connections, system) ??
      (system === ROSTER ? "loconet" : hardware === "DCC-EX" ? "dccex" : "");
    const tally = this.dccSystems.get(system) ?? { hardware, count: 0, on };
    this.dccSystems.set(system, tally);
    tally.count++;
    return on === "" ? undefined : on;
  }

  /** JMRI takes an event by its id, or by a name that the user has given it. */
  event(text: string): string | undefined {
    const event = this.events.get(text.trim()) ?? asJmriEventId(withoutSpareZeros(text)) ?? asEvent(text);
    if (event === undefined && text.trim() !== "") this.unknownEvents.add(text.trim());
    return event;
  }

  /** Which of JMRI's connections each of ours stands for. */
  get connections(): { readonly bus: "loconet" | "openlcb"; readonly system: string }[] {
    return (["loconet", "openlcb"] as const).flatMap((bus) => this.#systems[bus].map((system) => ({ bus, system })));
  }
}

/** JMRI reads each part of a dotted id as a number, so "00E" is 0E. */
function withoutSpareZeros(id: string): string {
  return id.replace(/(?<=^|\.)0+(?=[\da-f]{2}(?:\.|$))/gi, "");
}

/** An id depends only on the system name, which JMRI never changes, so a second import finds the first's things. */
export function idFor(kind: string, systemName: string): string {
  const isPlain = systemName.length <= MAX_PLAIN_ID && printable(systemName) === systemName;
  return `jmri:${kind}:${isPlain ? systemName : createHash("sha256").update(systemName).digest("hex").slice(0, 32)}`;
}

/** Those of the settings that have a value. An empty list, 0 and `false` are the defaults anyway. */
export function withValues(settings: Readonly<Record<string, unknown>>): Record<string, unknown> {
  const hasValue = (value: unknown): boolean =>
    typeof value === "object" && value !== null ? Object.keys(value).length > 0 : Boolean(value);
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => hasValue(value)));
}
