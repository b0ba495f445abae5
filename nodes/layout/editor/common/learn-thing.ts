import { busOf } from "../../../../lib/buses";
import { KINDS } from "../../../../lib/layout/kinds";
import type { SavedThing } from "../../../../lib/layout/settings/thing-settings";
import { THING_KINDS, type ThingKind } from "../../../../lib/layout/values";
import { ensureOpen } from "../../../common/bus/editor/connection";
import { LISTEN_MS } from "../../../common/bus/editor/learn";
import type { BusItem } from "../../../common/bus/item";
import { button, type Hint } from "../../../common/editor/elements";
import { get } from "../../../common/editor/requests";
import { showSidebar } from "../../../common/editor/show-sidebar";
import { translate } from "../../../common/editor/strings";
import { kindName } from "./thing-list";

export const LEARNABLE = THING_KINDS.filter((kind) => KINDS[kind].isLearnable);

/** A row for the layout, but for its id. The name is the one that the connection has for it, or "Sensor 19". */
export type LearntThing = SavedThing & { readonly kind: ThingKind; readonly name: string; readonly on: string };

export interface Listening {
  /** By `on`. */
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
    return { kind, on, address: Number(item.id), name: item.name ?? `${kindName(kind)} ${item.id}` };
  }
  const name = item.offId === undefined ? kindName(kind) : (item.name ?? kindName(kind));
  const thing = { kind, on, name, event: item.id, offEvent: item.offId };
  if (item.offId !== undefined || isKnown(thing)) return thing;
  listening.say(translate(`layout.form.learnOff.${kind}`));
  const connections = new Map([...listening.connections].filter(([property]) => property === on));
  const second = await nextItem(heardAs, { ...listening, connections }, item.id);
  return { ...thing, offEvent: second.item.id };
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
  const listen = async ([on, id]: [string, string]): Promise<{ on: string; item: BusItem }> => {
    const query = { connection: await ensureOpen(id), kinds: kinds.join(), except };
    // The sidebar shows what is being heard, and has the sensors to click on a simulated layout.
    showSidebar();
    for (;;) {
      const { thing: item } = await get<{ thing?: BusItem }>("layout/learn", query, until);
      if (item) return { on, item };
    }
  };
  try {
    return await Promise.any([...connections].map(listen));
  } catch (error) {
    throw (error as AggregateError).errors[0];
  } finally {
    heard.abort();
  }
}

/** A Learn button that turns into Cancel while `listen` runs. It stops listening when it is taken off the page. */
export function learnButton(hint: Hint, listen: (signal: AbortSignal) => Promise<void>): JQuery {
  let listening: AbortController | undefined;
  const setListening = (next?: AbortController): void => {
    listening?.abort();
    listening = next;
    learn
      .toggleClass("signalbox-listening", next !== undefined)
      .children("span")
      .text(translate(next ? "bus.cancel" : "bus.learn"));
  };
  const learn = button("crosshairs", translate("bus.learn"), () => {
    const mine = listening ? undefined : new AbortController();
    setListening(mine);
    hint.say();
    if (!mine) return;
    const giveUp = window.setTimeout(() => {
      setListening();
      hint.say(translate("bus.heardNothing"));
    }, LISTEN_MS);
    mine.signal.addEventListener("abort", () => window.clearTimeout(giveUp));
    void listen(mine.signal)
      .catch((error: unknown) => listening === mine && hint.fail(error))
      .then(() => listening === mine && setListening());
  });
  // jQuery UI fires this event when jQuery removes an element.
  return learn.on("remove", () => listening?.abort());
}
