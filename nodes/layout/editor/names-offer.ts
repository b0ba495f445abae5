/** Moves the names that a connection holds into the layout. */
import { nameKey } from "../../../lib/layout/settings/thing-names";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import { THING_KINDS } from "../../../lib/layout/values";
import { readNameEntry, type NameEntry } from "../../../lib/names/entry";
import { button, element } from "../../common/editor/elements";
import type { ConfigNode } from "../../common/editor/config-nodes";
import { editConfigNode } from "../../common/editor/node-red";
import { connectionName, ThingList } from "./common/thing-list";
import type { ToolContext } from "./tool";
import { words } from "./words";

type Movable = SavedThing & Pick<NameEntry, "kind" | "name">;

export function namesOffer({ draft, hint }: ToolContext): JQuery {
  const root = element("div", "signalbox-offers");
  /** The id of each connection whose names have been taken, by `on`. */
  const moved = new Map<string, string>();
  const waiting = (on: string, id: string): Movable[] =>
    savedNames(id)
      .flatMap((entry) => asThing(entry, on) ?? [])
      .filter((thing) => !draft.things().at(thing));
  const move = (on: string, id: string): void => {
    const things = waiting(on, id).map((thing) => {
      return { id: RED.nodes.id(), ...thing, name: draft.things().freeName(thing.kind, thing.name) };
    });
    moved.set(on, id);
    try {
      draft.update({ things: [...draft.value.things, ...things] });
      hint.say(words("names.moved", { number: things.length }));
    } catch (error) {
      hint.fail(error);
    }
  };
  let offered: string | undefined;
  const draw = (): void => {
    const connections = [...draft.connections()];
    const state = JSON.stringify([connections, draft.value.things.length]);
    if (state === offered) return;
    offered = state;
    root.empty();
    for (const [on, id] of connections) {
      const { length: number } = waiting(on, id);
      if (number === 0) continue;
      element("div", "signalbox-hint", words("names.offer", { number, connection: connectionName(on) }))
        .append(button("sign-in", words("names.move"), () => move(on, id)).addClass("red-ui-button-small"))
        .appendTo(root);
    }
  };
  draft.changed.on(draw);
  draw();
  // After Cancel the layout has none of them, and so the connection keeps them all.
  draft.form.onClose(() => {
    for (const [on, id] of moved) dropNames(id, on, new ThingList(draft.form.node.things));
  });
  return root;
}

function savedNames(connection: string): unknown[] {
  const names = (RED.nodes.node(connection) as ConfigNode | null)?.names;
  return Array.isArray(names) ? names : [];
}

/** A single event is no thing, and stays with its connection. So does an entry that is wrong. */
function asThing(saved: unknown, on: string): Movable | undefined {
  try {
    const { invertedInJmri, ...entry } = readNameEntry(saved);
    if (!THING_KINDS.some((kind) => kind === entry.kind) || ("event" in entry && !entry.offEvent)) return undefined;
    return { ...entry, on, ...(invertedInJmri && { inverted: true }) };
  } catch {
    return undefined;
  }
}

/** Takes from a connection each name that the layout now has for the same address. */
function dropNames(connection: string, on: string, things: ThingList): void {
  const isInLayout = (entry: unknown): boolean => {
    const thing = asThing(entry, on);
    return thing !== undefined && nameKey(things.at(thing)?.name ?? "") === nameKey(thing.name);
  };
  const names = savedNames(connection).filter((entry) => !isInLayout(entry));
  if (names.length < savedNames(connection).length) editConfigNode(RED.nodes.node(connection) as ConfigNode, { names });
}
