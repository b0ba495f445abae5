/** Asks the runtime to try a thing, or to tell how turnouts stand. Neither needs a deploy. */
import type { Position } from "../../../lib/layout/values";
import { ensureOpen } from "../../common/bus/editor/connection";
import { tryButton } from "../../common/bus/editor/try";
import { element, Hint } from "../../common/editor/elements";
import { post } from "../../common/editor/requests";
import type { ListedThing } from "./common/thing-list";
import { valueName } from "./common/value-choices";
import type { Draft } from "./draft";
import type { SettingRows } from "./setting-rows";
import { words } from "./words";

export function tryRow(rows: SettingRows, values: readonly unknown[]): JQuery {
  const { draft, thing } = rows.edited;
  const hint = new Hint();
  const send = async (value: unknown): Promise<void> => {
    const { running = rows.saved } = draft.things().get(thing.id) ?? {};
    await post("layout/try-thing", { ...(await opened(draft, [rows.saved.on])), thing: running, value });
  };
  const label = (value: unknown): string => rows.words("try", String(value)) ?? valueName(thing.kind, value);
  const meanwhile = thing.kind === "signal" ? words("showing") : undefined;
  const buttons = values.map((value) => tryButton(label(value), hint, () => send(value), meanwhile));
  return values.length === 0
    ? $()
    : rows.line("try", element("div", "signalbox-buttons").append(buttons)).append(hint.root);
}

/** The position of each turnout, by id. A turnout whose position nobody knows is left out. */
export async function readPositions(draft: Draft, things: readonly ListedThing[]): Promise<Record<string, Position>> {
  const turnouts = things.map(({ row }) => row);
  return post("layout/positions", {
    ...(await opened(
      draft,
      turnouts.map(({ on }) => on),
    )),
    turnouts,
  });
}

/** Opens the connections with these properties, and gives what both requests start with. */
async function opened(draft: Draft, properties: readonly unknown[]): Promise<object> {
  const connections = [...draft.connections()].filter(([on]) => properties.includes(on));
  for (const [, id] of connections) await ensureOpen(id);
  return { layout: draft.form.node.id, connections: Object.fromEntries(connections) };
}
