import type { SavedThing } from "../../../../lib/layout/settings/thing-settings";
import { nameKey } from "../../../../lib/layout/settings/thing-names";
import type { ThingKind } from "../../../../lib/layout/values";
import { learnButton } from "../../../common/bus/editor/listening";
import { button, element, Hint } from "../../../common/editor/elements";
import { translate } from "../../../common/editor/strings";
import { addSuggestions, leavesForSuggestion, type Suggestion } from "../../../common/editor/suggestions";
import { textFilter } from "../../../common/text-filter";
import { LEARNABLE, learnAmong } from "./learn-thing";
import { describePlace, kindName, type ListedThing, type ThingList } from "./thing-list";

const MAX_SUGGESTED = 50;
const MAX_SHOWN = 200;

/** Where a picker's things are: in a layout node, or in that node's open form. */
export interface ThingSource {
  things(): ThingList;
  /** The id of each connection node, by `on`. */
  connections(): ReadonlyMap<string, string>;
  /** Returns the new thing's id. */
  add(thing: SavedThing & { readonly kind: string }): string;
  rename(id: string, name: string): void;
}

export interface Pick {
  readonly thing: string;
  /** The value that goes with it, where the picker has `values`. */
  readonly is?: unknown;
}

/** A value as it is saved, and its words. */
export type ValueChoice = readonly [value: unknown, label: string];

export interface PickerOptions {
  /** The kinds that it offers. Where the bus cannot tell what Learn has heard, it is of the first. */
  readonly kinds: () => readonly ThingKind[];
  readonly picks: readonly Pick[];
  readonly onChange: (picks: readonly Pick[]) => void;
  /** Gives each pick a list of values. A thing may then be picked twice, if `repeats` is set. */
  readonly values?: (thing: ListedThing, is: unknown) => { choices: readonly ValueChoice[]; chosen: unknown };
  readonly repeats?: boolean;
  readonly single?: boolean;
  /** Whether the order matters, so that picks can be moved up. */
  readonly ordered?: () => boolean;
  /** The kinds of which it offers to make a virtual thing. Without this, they are those that can be learnt. */
  readonly makes?: readonly ThingKind[];
  /** The id of a thing that is not offered. */
  readonly except?: string;
}

/** Picks things by name. A pick whose thing has been deleted stays, and says so, until the user removes it. */
export class ThingPicker {
  readonly root = element("div", "signalbox-picker");
  readonly #source: ThingSource;
  readonly #options: PickerOptions;
  readonly #list = element("div", "signalbox-picks");
  readonly #search = $("<input>", { type: "text", spellcheck: "false", class: "signalbox-picker-search" });
  readonly #hint = new Hint();
  readonly #learn = learnButton(this.#hint, (signal) => this.#listen(signal));
  readonly #finder = element("div", "signalbox-control").append(this.#search, this.#learn);
  #picks: readonly Pick[];

  constructor(source: ThingSource, options: PickerOptions) {
    this.#source = source;
    this.#options = options;
    this.#picks = options.picks;
    addSuggestions(this.#search, () => Promise.resolve(this.#suggest()));
    // Whoever types a whole name and presses Done expects it to count.
    this.#search.on("blur", (event) => {
      if (!leavesForSuggestion(event)) this.#pickTyped(false);
    });
    this.#search.on("keydown", ({ key }) => {
      if (key === "Enter") this.#pickTyped(true);
    });
    this.root.append(this.#list, this.#finder, this.#hint.root);
    this.draw();
  }

  get picks(): readonly Pick[] {
    return this.#picks;
  }

  set picks(picks: readonly Pick[]) {
    this.#picks = picks;
    this.draw();
    this.#options.onChange(picks);
  }

  /** Call it when the source's things, or the kinds on offer, have changed. */
  draw(): void {
    const [things, kinds] = [this.#source.things(), this.#options.kinds()];
    const shown = this.#picks.filter((pick, index) => index < MAX_SHOWN || !things.get(pick.thing));
    this.#list.empty().append(shown.slice(0, 2 * MAX_SHOWN).map((pick) => this.#line(pick, things.get(pick.thing))));
    const more = this.#picks.length - this.#list.children().length;
    if (more > 0) this.#list.append(element("div", "signalbox-aside", translate("layout.form.morePicks", { more })));
    const prompt = translate(`layout.form.search.${kinds.length === 1 ? kinds[0] : "any"}`);
    this.#search.attr({ placeholder: prompt, "aria-label": prompt });
    this.#finder.prop("hidden", this.#options.single === true && this.#picks.length > 0);
    this.#learn.prop("hidden", !kinds.some((kind) => LEARNABLE.includes(kind)));
  }

  #line(pick: Pick, thing: ListedThing | undefined): JQuery {
    const small = (icon: string, label: string, action: () => void): JQuery =>
      button(icon, translate(`layout.form.${label}`), action, { iconOnly: true }).addClass("red-ui-button-small");
    const others = (): Pick[] => this.#picks.filter((other) => other !== pick);
    const index = this.#picks.indexOf(pick);
    const moveUp = (): void => void (this.picks = others().toSpliced(index - 1, 0, pick));
    const line = element("div", "signalbox-pick").attr({ "data-thing": pick.thing });
    if (thing) {
      line.append(
        element("span", "signalbox-name", thing.name),
        element("span", "signalbox-aside", describeThing(thing)),
        this.#valueList(pick, thing),
        this.#options.ordered?.() && index > 0 ? small("arrow-up", "moveUp", moveUp) : [],
        small("pencil", "rename", () => this.#rename(thing.id)),
      );
    } else {
      line.append(element("span", "signalbox-name signalbox-deleted", translate("layout.form.deleted")));
    }
    return line.append(small("remove", "unpick", () => (this.picks = others())));
  }

  #valueList(pick: Pick, thing: ListedThing): JQuery {
    if (!this.#options.values) return $();
    const { choices, chosen } = this.#options.values(thing, pick.is);
    const list = $("<select>", { "aria-label": thing.name }).append(choices.map(([, label]) => new Option(label)));
    const index = choices.findIndex(([value]) => value === chosen);
    return list.prop("selectedIndex", index).on("change", () => {
      const is = choices[Number(list.prop("selectedIndex"))]?.[0];
      const at = this.#picks.indexOf(pick);
      this.picks = this.#picks.with(at, { ...pick, is });
      this.#list.children().eq(at).find("select").trigger("focus");
    });
  }

  /** Turns the name of a picked thing into a text box. */
  #rename(id: string): void {
    const name = this.#source.things().get(id)?.name ?? "";
    const box = $("<input>", { type: "text", "aria-label": translate("layout.form.name") }).val(name);
    const line = this.#list.children().filter((_, candidate) => candidate.dataset.thing === id);
    line.last().children(".signalbox-name").replaceWith(box);
    const finish = (): void => {
      box.off("blur");
      try {
        this.#source.rename(id, String(box.val()));
        this.#hint.say();
        this.draw();
      } catch (error) {
        this.#hint.fail(error);
        box.on("blur", finish);
      }
    };
    // Node-RED's own key handler fails on a box that has left the page, so it must not get this key.
    box.on("blur", finish).on("keydown", ({ key }) => {
      if (key === "Enter") finish();
      return key === "Enter" ? false : undefined;
    });
    box.trigger("focus").trigger("select");
  }

  #matches(typed: string): ListedThing[] {
    const { kinds, repeats, except } = this.#options;
    const [offered, passes] = [kinds(), textFilter(typed)];
    const left = new Set([except, ...(repeats ? [] : this.#picks.map(({ thing }) => thing))]);
    const found = this.#source
      .things()
      .all.filter(({ id, kind, name }) => offered.includes(kind) && !left.has(id) && passes(`${name} ${kind}`));
    const exact = offered.flatMap((kind) => this.#source.things().named(kind, typed) ?? []);
    return [...new Set([...exact.filter(({ id }) => !left.has(id)), ...found.slice(0, MAX_SUGGESTED)])];
  }

  #suggest(): Suggestion[] {
    const typed = String(this.#search.val()).trim();
    const things = this.#source.things();
    const existing = this.#matches(typed).map((thing): Suggestion => {
      return { value: "", label: thing.name, detail: describeThing(thing), choose: () => this.#pick(thing.id) };
    });
    const offer = (thing: SavedThing & { kind: string; name: string }, detail: string): Suggestion => ({
      value: "",
      label: thing.name,
      detail,
      icon: element("i", "fa fa-plus"),
      choose: () => this.#attempt(() => this.#pick(this.#source.add(thing))),
    });
    const kinds = this.#options.kinds();
    // Nobody can be asked to operate the track power for Learn, so it is on offer without.
    const power = [...(kinds.includes("power") ? this.#source.connections().keys() : [])]
      .map((on) => ({ kind: "power", on, name: things.freeName("power", kindName("power")) }))
      .filter((thing) => !things.at(thing) && textFilter(typed)(thing.name))
      .map((thing) => offer(thing, describePlace(thing)));
    const virtual = this.#kindsToMake(typed).map((kind) =>
      offer({ kind, name: typed }, translate("layout.form.newVirtual", { kind })),
    );
    if (existing.length + power.length + virtual.length === 0) this.#hint.say(translate("layout.form.nothingToPick"));
    return [...existing, ...power, ...virtual];
  }

  /** With Enter, a name that is new makes a thing. Part of a name picks only where nothing can be made. */
  #pickTyped(isEntered: boolean): void {
    const typed = String(this.#search.val()).trim();
    if (typed === "") return;
    const matches = this.#matches(typed);
    const exact = matches.filter(({ name }) => nameKey(name) === nameKey(typed));
    const [kind, otherKind] = exact.length === 0 && isEntered ? this.#kindsToMake(typed) : [];
    const [only, second] = exact.length === 0 && isEntered ? matches : exact;
    if (otherKind) this.#hint.say(translate("layout.form.whichKind"));
    else if (kind) this.#attempt(() => this.#pick(this.#source.add({ kind, name: typed })));
    else if (only && !second) this.#pick(only.id);
  }

  /** The kinds of which a virtual thing with this name can be made. */
  #kindsToMake(name: string): ThingKind[] {
    const { kinds, makes = LEARNABLE } = this.#options;
    return kinds().filter((kind) => name !== "" && makes.includes(kind) && !this.#source.things().named(kind, name));
  }

  #pick(id: string): void {
    const { single, repeats, values } = this.#options;
    const thing = this.#source.things().get(id);
    this.#search.val("");
    this.#hint.say();
    if (!thing || (!repeats && this.#picks.some((pick) => pick.thing === id))) return;
    const pick = values ? { thing: id, is: values(thing, undefined).chosen } : { thing: id };
    this.picks = single ? [pick] : [...this.#picks, pick];
  }

  async #listen(signal: AbortSignal): Promise<void> {
    const kinds = this.#options.kinds().filter((kind) => LEARNABLE.includes(kind));
    const listening = { connections: this.#source.connections(), signal, say: this.#hint.say };
    const { heard, old } = await learnAmong(() => this.#source.things(), kinds, listening);
    const name = String(this.#search.val()).trim() || heard.name;
    const id = old?.id ?? this.#source.add({ ...heard, name: this.#source.things().freeName(heard.kind, name) });
    this.#pick(id);
    this.#hint.say(old ? `${translate("bus.learnt")} ${old.name}` : translate("layout.form.nameIt"));
    if (!old) this.#rename(id);
  }

  #attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#hint.fail(error);
    }
  }
}

function describeThing({ kind, row }: ListedThing): string {
  return [kindName(kind), describePlace(row)].filter(Boolean).join(" · ");
}
