import { toError } from "../../../lib/core/errors";
import { readText } from "../../../lib/core/values";
import { nameKey, type NameEntry } from "../../../lib/names/entry";
import { looksLikeName, type Names } from "../../../lib/names/names";
import { describeThing, matcher, type Thing } from "../views/view";
import type { Form } from "../../common/editor/form";
import { translateFirst } from "../../common/editor/red";
import type { Saved } from "../../common/fields";
import type { ThingList } from "../wire-types";
import { ensureOpen, namesOf } from "./connection-of";
import { InvertedWarning, mentions } from "./inverted";
import { button, element, layoutRoute, showSidebar, text } from "./parts";
import { addSuggestions } from "./suggestions";
import { waitFor } from "./transfer";

export const EVENT_THINGS = ["event", "sensor", "turnout", "light"];

export interface LearnOptions {
  /** The kinds of thing that the field takes. The first chooses the words that say what to do. */
  readonly kinds: (saved: Saved) => readonly string[];
  /** The field that holds the connection, if not `connection`. */
  readonly connection?: string;
  /** Put in the address or id even where the thing has a name. */
  readonly idOnly?: boolean;
  /** The field takes a list, so a suggestion goes after the last comma. */
  readonly list?: boolean;
  /** Suggested after what the bus and the connection know. */
  readonly further?: readonly Thing[];
  /** An id that is not the answer, such as the on event while the off event is being learnt. */
  readonly except?: (saved: Saved) => string;
  /** Fills in the form, where setting the field to `value` is not all. */
  readonly fill?: (value: string, thing: Thing) => void;
}

/** Gives a field a Learn button, and suggestions from what the bus has seen and the connection has names for. */
export function addLearn(form: Form, field: string, options: LearnOptions): void {
  const connection = (): unknown => form.values()[options.connection ?? "connection"];
  const hint = element("div", "signalbox-hint").attr({ role: "status" }).appendTo(form.row(field));
  const input = form.input(field);
  const take = (thing: Thing, before = ""): void => {
    const value = before + (options.idOnly ? thing.id : fieldValue(thing, namesOf(connection())));
    if (options.fill) options.fill(value, thing);
    else form.set(field, value);
  };

  let listening: AbortController | undefined;
  const setListening = (next: AbortController | undefined, words = ""): void => {
    listening?.abort();
    listening = next;
    learn
      .toggleClass("signalbox-listening", next !== undefined)
      .children("span")
      .text(text(next ? "cancel" : "learn"));
    hint.removeClass("signalbox-problem").text(words);
  };
  const listen = async ({ signal }: AbortController): Promise<void> => {
    const id = await ensureOpen(connection());
    // It shows what is being heard, and on the simulator it has the sensors to click.
    showSidebar();
    for (;;) {
      const saved = form.values();
      const query = { connection: id, kinds: options.kinds(saved).join(), except: options.except?.(saved) ?? "" };
      const { thing } = await waitFor<{ thing?: Thing }>("learn", query, signal);
      if (!thing) continue;
      take(thing);
      setListening(undefined, `${text("learnt")} ${describeThing({ ...thing, state: undefined })}`);
      return;
    }
  };
  const learn = button("crosshairs", text("learn"), () => {
    if (listening) {
      setListening(undefined);
      return;
    }
    const mine = new AbortController();
    const [kind = ""] = options.kinds(form.values());
    setListening(mine, translateFirst([`sidebar.prompts.${kind}`, "sidebar.prompts.other"]));
    listen(mine).catch((error: unknown) => {
      if (listening !== mine) return;
      setListening(undefined, toError(error).message);
      hint.addClass("signalbox-problem");
    });
  }).appendTo(form.control(field));
  form.onClose(() => setListening(undefined));
  input.on("input", () => setListening(undefined));
  if (options.idOnly) input.on("blur", () => void nameToId(form, field, connection(), options).catch(() => undefined));
  else warnIfInverted(form, field, options);

  addSuggestions(
    input,
    async (typed) => {
      const passes = matcher(typed);
      const further = options.further?.filter((thing) => passes(describeThing(thing))) ?? [];
      return [...(await suggest(connection(), options.kinds(form.values()), typed)), ...further];
    },
    (thing) => {
      setListening(undefined);
      take(thing, options.list ? (/^.*,/.exec(String(input.val()))?.[0].concat(" ") ?? "") : "");
    },
  );
}

/** A field that refuses a name gets the id of the one thing which has that name. */
async function nameToId(form: Form, field: string, connection: unknown, { kinds }: LearnOptions): Promise<void> {
  const typed = String(form.values()[field]);
  if (!form.hasProblem(field)) return;
  const things = await suggest(connection, kinds(form.values()), typed);
  const [only, second] = things.filter(({ name }) => name !== undefined && nameKey(name) === nameKey(typed));
  if (only && !second && form.values()[field] === typed) form.set(field, only.id);
}

function warnIfInverted(form: Form, field: string, { kinds, connection = "connection" }: LearnOptions): void {
  const warning = new InvertedWarning();
  form.row(field).append(warning.root);
  form.onChange((saved) => {
    const isMeant = (entry: NameEntry): boolean =>
      kinds(saved).includes(entry.kind) && mentions(String(saved[field]), entry);
    warning.show(namesOf(saved[connection]).entries.filter((entry) => entry.invertedInJmri && isMeant(entry)));
  });
}

/** What the bus knows, under the editor's names, which may be newer than the deployed ones. */
async function suggest(connection: unknown, kinds: readonly string[], typed: string): Promise<Thing[]> {
  const things = new Map<string, Thing>();
  const passes = matcher(typed);
  for (const thing of namesOf(connection).entries.map(thingOf)) {
    if (kinds.includes(thing.kind) && passes(describeThing(thing))) things.set(keyOf(thing), thing);
  }
  const query = { connection: readText("connection", connection), kinds: kinds.join(), filter: typed };
  for (const thing of (await layoutRoute<ThingList>("things", query)).things) {
    const key = keyOf(thing);
    things.set(key, { ...thing, name: things.get(key)?.name ?? thing.name });
  }
  return [...things.values()];
}

/** A sensor and a turnout may share a number, but an event id is the same thing whatever kind it is called. */
function keyOf({ kind, id }: Thing): string {
  return /^\d+$/.test(id) ? `${kind}/${id}` : id;
}

function thingOf(entry: NameEntry): Thing {
  const { kind, name } = entry;
  if ("event" in entry) return { kind, name, id: entry.event, offId: entry.offEvent };
  return { kind, name, id: String(entry.address) };
}

/** The name where it leads back to this very thing, since a flow that is written in names is easier to read. */
function fieldValue({ kind, id }: Thing, names: Names): string {
  const meaning = names.meaningOf(id);
  const name = meaning?.on ? meaning.entry.name : names.nameOf(kind, Number(id));
  if (name === undefined || !looksLikeName(name)) return id;
  try {
    return names.find(name, meaning ? undefined : kind) ? name : id;
  } catch {
    return id;
  }
}
