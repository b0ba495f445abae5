/** The rows that say where a thing is: its connection, and its address or events there. */
import { BUSES, busOf, settingsAt } from "../../../lib/buses";
import { isBlank } from "../../../lib/core/values";
import type { BusDescription } from "../../../lib/layout/bus-description";
import { numberIfAny } from "../../../lib/layout/csv/cells";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import { nameInTopic } from "../../../lib/mqtt/convention";
import { kindLabel, lamp } from "../../common/bus/editor/item-labels";
import { suggest } from "../../common/bus/editor/learn";
import { learnButton, promptFor } from "../../common/bus/editor/listening";
import type { BusItem } from "../../common/bus/item";
import { Hint } from "../../common/editor/elements";
import { addSuggestions } from "../../common/editor/suggestions";
import { learnThing, nextItem, type Listening } from "./common/learn-thing";
import { connectionName } from "./common/thing-list";
import { select, type Choice, type SettingRows } from "./setting-rows";

/** @param moved gives the other settings that change when the thing goes to another kind of bus. */
export function connectionRow(rows: SettingRows, moved?: (bus: BusDescription | undefined) => SavedThing): JQuery {
  const old = isBlank(rows.saved.on) ? "" : String(rows.saved.on);
  const offered = new Set([...rows.edited.draft.connections().keys(), "mqtt", "", old]);
  const choices = [...offered].map((on): Choice => [
    on,
    rows.words("on", `choices.${on || "blank"}`) ?? connectionName(on),
  ]);
  const change = (on: string): void => {
    const bus = busOf(on);
    const topic =
      bus?.addressing === "topic" && rows.edited.thing.kind !== "power"
        ? { address: rows.saved.address ?? nameInTopic(typeof rows.saved.name === "string" ? rows.saved.name : "") }
        : {};
    const foreign = [...BUSES.values()].flatMap((other) => (other === bus ? [] : other.ownSettings));
    const cleared = Object.fromEntries(foreign.map(({ setting }) => [setting, undefined]));
    rows.setAndRedraw({
      on: on || undefined,
      ...(bus === busOf(old) ? {} : { ...topic, ...cleared, ...moved?.(bus) }),
    });
  };
  return rows.line("on", select(choices, old, change));
}

/** The thing's connection, and its address there. */
export function placeRows(rows: SettingRows): JQuery[] {
  const { kind } = rows.edited.thing;
  const numbers = (busOf(rows.saved.on)?.addressFields[kind] ?? []).filter(({ input }) => input === "heard");
  // The settings that the new place does not use are cleared.
  const placeIn = (found: SavedThing): SavedThing =>
    Object.fromEntries(
      ["address", "event", "offEvent", ...numbers.map(({ setting }) => setting)].map((setting) => [
        setting,
        found[setting],
      ]),
    );
  const learn = async (listening: Listening): Promise<void> => {
    const learnt = await learnThing([kind], listening);
    rows.setAndRedraw(placeIn(learnt));
  };
  const fill = ({ id }: BusItem): SavedThing => placeIn(settingsAt(rows.saved.on, id));
  const kinds = kind === "light" ? [kind, "turnout"] : [kind];
  return [connectionRow(rows), ...addressRows(rows, { kinds, learn, fill })];
}

/** The rows that the thing's bus asks for. */
export function addressRows(rows: SettingRows, heard: HeardOptions): JQuery[] {
  const { kind } = rows.edited.thing;
  const fill = ({ id, offId }: BusItem): SavedThing => ({ event: id, offEvent: offId ?? rows.saved.offEvent });
  return (busOf(rows.saved.on)?.addressFields[kind] ?? []).flatMap(({ setting, input, words }) => {
    if (input === "flag") return [rows.checkbox(setting)];
    if (input === "heard") return [heardRow(rows, setting, heard)];
    if (input === "eventPair") {
      const onEvent = heardRow(rows, setting, { ...heard, kinds: [kind, "event"], fill });
      return [onEvent, heardRow(rows, "offEvent", { kinds: ["event"] })];
    }
    const box = rows.box(setting, { asTyped: input === "text" });
    return [rows.line(words ?? setting, words ? box.removeAttr("placeholder") : box)];
  });
}

export interface HeardOptions {
  /** The kinds of item on the bus that are suggested, and that Learn waits for. */
  readonly kinds: readonly string[];
  /** The thing's connection, where `rows` are those of a part of it. */
  readonly on?: unknown;
  /** The settings that an item gives, where that is more than its id. */
  readonly fill?: (item: BusItem) => SavedThing;
  readonly learn?: (listening: Listening) => Promise<void>;
}

/** A box for an address or an event, with a Learn button and suggestions from what the bus has mentioned. */
export function heardRow(rows: SettingRows, setting: string, options: HeardOptions): JQuery {
  const { kinds, on = rows.saved.on, fill = ({ id }: BusItem) => ({ [setting]: numberIfAny(id) }) } = options;
  const connections = (): Map<string, string> =>
    new Map([...rows.edited.draft.connections()].filter(([property]) => property === on));
  const [box, hint] = [rows.box(setting), new Hint()];
  const takeNext = async (listening: Listening): Promise<void> => {
    hint.say(promptFor(kinds[0]));
    const heardAs = kinds.includes("event") ? [...kinds, "sensor", "turnout", "light"] : kinds;
    rows.setAndRedraw(fill((await nextItem(heardAs, listening)).item));
  };
  const learn = learnButton(hint, (signal) =>
    (options.learn ?? takeNext)({ connections: connections(), signal, say: hint.say }),
  );
  const line = rows.line(setting, box, learn).append(hint.root);
  addSuggestions(box, async (typed) =>
    (await suggest(connections().get(String(on)), kinds, typed)).map((item) => ({
      value: item.id,
      label: item.name ?? `${kindLabel(item.kind)} ${item.id}`,
      detail: item.state,
      icon: lamp(item),
      choose: () => rows.setAndRedraw(fill(item)),
    })),
  );
  return line;
}
