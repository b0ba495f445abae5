import { toError } from "../core/errors";
import type { OpenLcbBus } from "../openlcb/network/bus";
import { RemoteConfiguration } from "../openlcb/config/remote-configuration";
import { MAX_NAME_LENGTH, nameKey, type EventName } from "./entry";
import { MAX_NAMES, tooManyNames } from "./names";

/** How boards label the two events of one line: "Block 3 On event", "Block 3 Event off", "Block 3 Inactive". */
const PAIR_ENDINGS = [
  { kind: "sensor", on: / input on$/i, off: / input off$/i },
  { kind: "light", on: / on \(line active\)$/i, off: / off \(line inactive\)$/i },
  { kind: "event", on: / (?:on(?: event)?|event on)$/i, off: / (?:off(?: event)?|event off)$/i },
  { kind: "sensor", on: / (?:active|occupied)(?: event)?$/i, off: / (?:inactive|unoccupied|clear)(?: event)?$/i },
  { kind: "turnout", on: / (?:thrown|reversed?)(?: event)?$/i, off: / (?:closed|normal)(?: event)?$/i },
] as const;
/** A line may have this many spare events, and its on and off events may be any two of them. */
const EVENTS_OF_A_LINE = 6;

export interface FoundEventNames {
  readonly entries: readonly EventName[];
  /** The nodes that could not be read, and why. */
  readonly notes: readonly string[];
}

interface Described {
  readonly eventId: string;
  readonly name: string;
}

/** Reads the event names that every other node holds in its configuration, one node at a time. */
export async function namesFromNodes(bus: OpenLcbBus, signal?: AbortSignal): Promise<FoundEventNames> {
  const described = new Map<string, Described & { readonly node: string }>();
  const notes: string[] = [];
  const nodes = (await bus.discover()).filter(({ own, protocols }) => !own && protocols?.includes("cdi") !== false);
  for (const { id, snip } of nodes) {
    if (signal?.aborted) break;
    try {
      for (const event of await new RemoteConfiguration(bus.node, id, { signal }).eventNames()) {
        // Several nodes may name one event. The name from its owner, whose node id starts the event id, wins.
        const earlier = described.get(event.eventId);
        if (!earlier || (earlier.node !== id && event.eventId.startsWith(id))) {
          described.delete(event.eventId);
          described.set(event.eventId, { ...event, node: id });
        }
      }
    } catch (error) {
      notes.push(`${snip?.name || id} could not be read. ${toError(error).message}`);
    }
    if (described.size > MAX_NAMES) throw tooManyNames();
  }
  if (nodes.length === 0) notes.push("No other node with a configuration answered");
  return { entries: toEntries([...described.values()]), notes };
}

/** Joins the on and off events of a line under one name, and numbers the names that would be alike. */
export function toEntries(described: readonly Described[]): EventName[] {
  const uses = new Map<string, number>();
  const entries: EventName[] = [];
  const paired = new Set<Described>();
  for (const [index, first] of described.entries()) {
    if (paired.has(first)) continue;
    const pairWith = (other: Described): EventName | undefined => asPair(first, other) ?? asPair(other, first);
    const near = described.slice(index + 1, index + EVENTS_OF_A_LINE);
    const second = near.find((other) => !paired.has(other) && pairWith(other));
    if (second) paired.add(second);
    const pair = second && pairWith(second);
    const entry = pair ?? { kind: "event", event: first.eventId, name: first.name };
    const name = entry.name.slice(0, MAX_NAME_LENGTH - 10);
    const use = (uses.get(nameKey(name)) ?? 0) + 1;
    uses.set(nameKey(name), use);
    entries.push({ ...entry, name: use === 1 ? name : `${name} (${use})` });
  }
  return entries;
}

function asPair(on: Described, off: Described): EventName | undefined {
  const ending = PAIR_ENDINGS.find((candidate) => candidate.on.test(on.name) && candidate.off.test(off.name));
  const name = ending && on.name.replace(ending.on, "");
  if (!ending || name !== off.name.replace(ending.off, "")) return undefined;
  return { kind: ending.kind, event: on.eventId, offEvent: off.eventId, name };
}
