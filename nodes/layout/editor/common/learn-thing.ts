import { busOf, settingsAt } from "../../../../lib/buses";
import { KINDS } from "../../../../lib/layout/kinds";
import type { SavedThing } from "../../../../lib/layout/settings/thing-settings";
import { THING_KINDS, type ThingKind } from "../../../../lib/layout/values";
import { awaitItem, openForLearning } from "../../../common/bus/editor/listening";
import type { BusItem } from "../../../common/bus/item";
import { translate } from "../../../common/editor/strings";
import { kindName, type ListedThing, type ThingList } from "./thing-list";

export const LEARNABLE = THING_KINDS.filter((kind) => KINDS[kind].isLearnable);

/** A row for the layout, with no id yet. Its name is the connection's name for the address, or such as "Sensor 19". */
type LearntThing = SavedThing & { readonly kind: ThingKind; readonly name: string; readonly on: string };

export interface Listening {
  /** The id of each connection to listen on, by the property that things name in `on`. */
  readonly connections: ReadonlyMap<string, string>;
  readonly signal: AbortSignal;
  readonly say: (words: string) => void;
}

/**
 * Waits until someone operates a thing of one of these kinds, on any of the connections.
 * @param isKnown spares the user the second event of an LCC thing that is in the layout already.
 */
export async function learnThing(
  kinds: readonly ThingKind[],
  listening: Listening,
  isKnown: (thing: LearntThing) => boolean = () => false,
): Promise<LearntThing> {
  const [usual = "sensor"] = kinds;
  listening.say(translate(kinds.length === 1 ? `bus.prompts.${usual}` : "layout.form.learnAny"));
  // LocoNet cannot tell a light from a turnout, and an LCC event may be anything.
  const isOutput = kinds.includes("turnout") || kinds.includes("light");
  const heardAs = [...kinds, "event", ...(isOutput ? ["turnout", "light"] : [])];
  const { on, item } = await nextItem(heardAs, listening);
  const kind = kinds.find((wanted) => wanted === item.kind) ?? usual;
  if (busOf(on)?.addressing === "number") {
    return { kind, on, ...settingsAt(on, item.id), name: item.name ?? `${kindName(kind)} ${item.id}` };
  }
  const name = item.offId === undefined ? kindName(kind) : (item.name ?? kindName(kind));
  const thing = { kind, on, name, event: item.id, offEvent: item.offId };
  if (item.offId !== undefined || isKnown(thing)) return thing;
  listening.say(translate(`layout.form.learnOff.${kind}`));
  const connections = new Map([...listening.connections].filter(([property]) => property === on));
  const second = await nextItem(heardAs, { ...listening, connections }, item.id);
  return { ...thing, offEvent: second.item.id };
}

/** Learns a thing, and finds it among `things` if the layout has it already. */
export async function learnAmong(
  things: () => ThingList,
  kinds: readonly ThingKind[],
  listening: Listening,
): Promise<{ heard: LearntThing; old: ListedThing | undefined }> {
  const known = (heard: LearntThing): ListedThing | undefined => {
    // An LCC event may belong to a thing of any kind, and a LocoNet output to a turnout or a light.
    const alike = kinds.filter((kind) => "event" in heard || (kind === "sensor") === (heard.kind === "sensor"));
    return [heard.kind, ...alike].map((kind) => things().at({ ...heard, kind })).find(Boolean);
  };
  const heard = await learnThing(kinds, listening, (thing) => known(thing) !== undefined);
  return { heard, old: known(heard) };
}

/** Throws only if every connection fails. */
export async function nextItem(
  kinds: readonly string[],
  { connections, signal }: Listening,
  except = "",
): Promise<{ on: string; item: BusItem }> {
  if (connections.size === 0) throw new Error(translate("layout.form.noConnection"));
  const heard = new AbortController();
  const until = AbortSignal.any([signal, heard.signal]);
  const listen = async ([on, id]: [string, string]): Promise<{ on: string; item: BusItem }> => ({
    on,
    item: await awaitItem(await openForLearning(id), () => ({ kinds, except }), until),
  });
  try {
    return await Promise.any([...connections].map(listen));
  } catch (error) {
    throw (error as AggregateError).errors[0];
  } finally {
    heard.abort();
  }
}
