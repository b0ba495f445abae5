import { readText } from "../../../../lib/core/values";
import { nameKey, type NameEntry } from "../../../../lib/names/entry";
import { findEvent } from "../../../../lib/names/events";
import { looksLikeName, type Names } from "../../../../lib/names/names";
import { Hint } from "../../editor/elements";
import type { Form } from "../../editor/form";
import { get } from "../../editor/requests";
import { translate } from "../../editor/strings";
import { addSuggestions } from "../../editor/suggestions";
import type { Saved } from "../../fields";
import { textFilter } from "../../text-filter";
import { describeItem, type BusItem } from "../item";
import { namesOf } from "./connection";
import { InvertedWarning, mentions } from "./inverted-warning";
import { kindLabel, lamp } from "./item-labels";
import { awaitItem, learnButton, openForLearning, promptFor, stopLearning } from "./listening";

export interface LearnOptions {
  /** The kinds of item that the field takes. The prompt, such as "Trip the sensor now", is that of the first. */
  readonly kinds: (saved: Saved) => readonly string[];
  /** The kinds that Learn listens for, if not all that the field takes. */
  readonly heardKinds?: readonly string[] | undefined;
  /** The field that holds the connection, if not `connection`. */
  readonly connection?: string;
  /** Put in the address or id even where the item has a name. */
  readonly idOnly?: boolean;
  /** The field takes a list, so a suggestion goes after the last comma. */
  readonly list?: boolean;
  /** Suggested after what the bus and the connection know. */
  readonly further?: readonly BusItem[];
  /** An id that is not the answer, such as the on event while the off event is being learnt. */
  readonly except?: (saved: Saved) => string;
  /** Fills in the form, where setting the field to `value` is not all. */
  readonly fill?: (value: string, item: BusItem) => void;
}

/** Gives a field a Learn button, and suggestions from what the bus has seen and the connection has names for. */
export function addLearn(form: Form, field: string, options: LearnOptions): void {
  const connection = (): unknown => form.values()[options.connection ?? "connection"];
  const hint = new Hint();
  form.row(field).append(hint.root);
  const input = form.input(field);
  const take = (item: BusItem, before = ""): void => {
    const value = before + (options.idOnly ? item.id : fieldValue(item, namesOf(connection())));
    if (options.fill) options.fill(value, item);
    else form.set(field, value);
  };

  const heardKinds = (saved: Saved): readonly string[] => options.heardKinds ?? options.kinds(saved);
  const learn = learnButton(hint, async (signal) => {
    hint.say(promptFor(heardKinds(form.values())[0]));
    const id = await openForLearning(connection());
    const item = await awaitItem(
      id,
      () => ({ kinds: heardKinds(form.values()), except: options.except?.(form.values()) }),
      signal,
    );
    take(item);
    hint.say(`${translate("bus.learnt")} ${describeItem({ ...item, state: undefined })}`);
  }).appendTo(form.control(field));
  form.onClose(() => stopLearning(learn));
  input.on("input", () => stopLearning(learn));
  if (options.idOnly) input.on("blur", () => void nameToId(form, field, connection(), options).catch(() => undefined));
  else warnIfInverted(form, field, options);

  addSuggestions(input, async (typed) => {
    const passes = textFilter(typed);
    const further = options.further?.filter((item) => passes(describeItem(item))) ?? [];
    const items = [...(await suggest(connection(), options.kinds(form.values()), typed)), ...further];
    return items.map((item) => ({
      value: item.id,
      label: item.name ?? `${kindLabel(item.kind)} ${item.id}`,
      detail: [item.name !== undefined && item.name !== item.id && item.id, item.state].filter(Boolean).join(" · "),
      icon: lamp(item),
      choose() {
        stopLearning(learn);
        take(item, options.list ? (/^.*,/.exec(String(input.val()))?.[0].concat(" ") ?? "") : "");
      },
    }));
  });
}

/** For a field that takes only ids: replaces a typed name with the id, if just one item has that name. */
async function nameToId(form: Form, field: string, connection: unknown, { kinds }: LearnOptions): Promise<void> {
  const typed = String(form.values()[field]);
  if (!form.hasProblem(field)) return;
  const items = await suggest(connection, kinds(form.values()), typed);
  const [only, second] = items.filter(({ name }) => name !== undefined && nameKey(name) === nameKey(typed));
  if (only && !second && form.values()[field] === typed) form.set(field, only.id);
}

function warnIfInverted(form: Form, field: string, { kinds, connection = "connection" }: LearnOptions): void {
  const warning = new InvertedWarning();
  form.row(field).append(warning.root);
  form.onChange((saved) => {
    const isMeant = (entry: NameEntry): boolean =>
      kinds(saved).includes(entry.kind) && mentions(String(saved[field]), entry);
    const { entries } = namesOf(saved[connection]);
    warning.show(entries.filter((entry) => (entry.invertedInJmri ?? entry.invertedInLayout) && isMeant(entry)));
  });
}

/** The connection's names, and what the bus has mentioned. A name in the editor wins over the deployed one. */
export async function suggest(connection: unknown, kinds: readonly string[], typed: string): Promise<BusItem[]> {
  const items = new Map<string, BusItem>();
  const passes = textFilter(typed);
  for (const item of namesOf(connection).entries.map(itemOf)) {
    if (!kinds.includes(item.kind) || items.has(keyOf(item))) continue;
    if (passes(describeItem(item))) items.set(keyOf(item), item);
  }
  const query = { connection: readText("connection", connection), kinds: kinds.join(), filter: typed };
  for (const item of (await get<{ things: BusItem[] }>("layout/things", query)).things) {
    const key = keyOf(item);
    items.set(key, { ...item, name: items.get(key)?.name ?? item.name });
  }
  return [...items.values()];
}

/** A sensor and a turnout may share a number, but an event id is the same whatever kind it is called. */
function keyOf({ kind, id }: BusItem): string {
  return /^\d+$/.test(id) ? `${kind}/${id}` : id;
}

function itemOf(entry: NameEntry): BusItem {
  const { kind, name } = entry;
  if ("event" in entry) return { kind, name, id: entry.event, offId: entry.offEvent };
  return { kind, name, id: String(entry.address) };
}

/** What to put in the field: the item's name, which is easier to read, or its id if the name could mean another item. */
function fieldValue({ kind, id }: BusItem, names: Names): string {
  const meaning = names.meaningOf(id);
  const name = meaning?.on ? meaning.entry.name : names.nameOf(kind, Number(id));
  if (name === undefined || !looksLikeName(name)) return id;
  try {
    const found = meaning ? findEvent(names, name) : names.find(name, kind);
    return found && itemOf(found).id === id ? name : id;
  } catch {
    return id;
  }
}
