/** The controls that a kind's form is made of. A setting's words are under `layout.editor.settings.<name>`. */
import { BUS_NAMES } from "../../../lib/buses";
import { asOnOff, isBlank, isRecord } from "../../../lib/core/values";
import { numberIfAny } from "../../../lib/layout/csv/cells";
import type { Identity } from "../../../lib/layout/settings/read-things";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import type { ThingKind } from "../../../lib/layout/values";
import { element } from "../../common/editor/elements";
import { translateFirst } from "../../common/editor/strings";
import { connectionType } from "../../common/layout/connections";
import { ThingPicker, type PickerOptions } from "./common/thing-picker";
import { idsIn } from "./common/uses";
import type { Draft } from "./draft";

/** An object whose settings are edited: a thing, or a part of one, such as a signal's path. */
export interface Edited {
  readonly draft: Draft;
  readonly thing: Identity;
  readonly read: () => SavedThing;
  readonly write: (saved: SavedThing) => void;
  /** Makes the thing's whole form again. */
  readonly redraw: () => void;
}

/** A value as it is saved, and its words. */
export type Choice = readonly [value: string, label: string];

export class SettingRows {
  readonly edited: Edited;

  constructor(edited: Edited) {
    this.edited = edited;
  }

  get saved(): SavedThing {
    return this.edited.read();
  }

  /** A setting that is given as `undefined` is removed. */
  set(changes: SavedThing): void {
    const entries = Object.entries({ ...this.saved, ...changes });
    this.edited.write(Object.fromEntries(entries.filter(([, value]) => value !== undefined)));
  }

  /** For a change that alters which rows there are. */
  setAndRedraw(changes: SavedThing): void {
    this.set(changes);
    this.edited.redraw();
  }

  /** The rows of an object within this one. */
  part(read: () => unknown, write: (saved: SavedThing) => void): SettingRows {
    const readRecord = (): SavedThing => [read()].find(isRecord) ?? {};
    return new SettingRows({ ...this.edited, read: readRecord, write });
  }

  /** The rows of the object that this setting holds. */
  within(setting: string): SettingRows {
    return this.part(
      () => this.saved[setting],
      (saved) => this.set({ [setting]: saved }),
    );
  }

  /** The words for this kind of thing come before those for all. A bus's own settings have theirs with its connection. */
  words(setting: string, part: string): string | undefined {
    const key = `layout.editor.settings.${setting}`;
    const ofBuses = BUS_NAMES.map((bus) => `${connectionType(bus)}.thingSettings.${setting}.${part}`);
    return translateFirst([`${key}.${this.edited.thing.kind}.${part}`, `${key}.${part}`, ...ofBuses]);
  }

  line(setting: string, ...controls: JQuery[]): JQuery {
    const label = this.words(setting, "label") ?? setting;
    for (const control of controls) control.filter("input, select").attr({ "aria-label": label });
    return element("div", "form-row signalbox-row")
      .attr({ "data-setting": setting })
      .append(
        element("label", "", label),
        element("div", "signalbox-control").append(controls),
        element("div", "signalbox-tip", this.words(setting, "tip")),
      );
  }

  /** A number is saved as one, unless the setting is `asTyped`. */
  box(setting: string, { asTyped = false } = {}): JQuery {
    const box = $("<input>", { type: "text", spellcheck: "false", placeholder: this.words(setting, "placeholder") });
    const value = this.saved[setting];
    return box.val(isBlank(value) ? "" : String(value)).on("input", () => {
      const typed = String(box.val()).trim();
      this.set({ [setting]: typed === "" ? undefined : asTyped ? typed : numberIfAny(typed) });
    });
  }

  text(setting: string, options: { asTyped?: boolean } = {}): JQuery {
    return this.line(setting, this.box(setting, options));
  }

  checkbox(setting: string): JQuery {
    const box = $("<input>", { type: "checkbox" }).prop("checked", asOnOff(this.saved[setting]) === true);
    box.on("change", () => this.set({ [setting]: box.is(":checked") || undefined }));
    const line = this.line(setting).addClass("signalbox-checkbox");
    line.children(".signalbox-control").append(line.children("label").prepend(box));
    return line;
  }

  /** The choices with these values, in the setting's own words. */
  choices(setting: string, values: readonly string[]): Choice[] {
    return values.map((value) => [value, this.words(setting, `choices.${value || "blank"}`) ?? value]);
  }

  /** One other thing, by name. */
  thing(setting: string, kind: ThingKind): JQuery {
    return this.picker(setting, kind, {
      picks: idsIn(this.saved[setting]).map((thing) => ({ thing })),
      single: true,
      onChange: ([pick]) => this.set({ [setting]: pick?.thing }),
    });
  }

  /** A list of other things, by name. */
  things(setting: string, kind: ThingKind, { ordered = false } = {}): JQuery {
    return this.picker(setting, kind, {
      picks: idsIn(this.saved[setting]).map((thing) => ({ thing })),
      ordered: () => ordered,
      onChange: (picks) => this.set({ [setting]: picks.map(({ thing }) => thing) }),
    });
  }

  picker(setting: string, kind: ThingKind, options: Omit<PickerOptions, "kinds">): JQuery {
    const { draft, thing } = this.edited;
    return this.line(setting, new ThingPicker(draft, { ...options, kinds: () => [kind], except: thing.id }).root);
  }
}

/** A list to choose from. A saved value that is none of the choices is added, and so kept. */
export function select(choices: readonly Choice[], chosen: unknown, onChange: (value: string) => void): JQuery {
  const value = isBlank(chosen) ? "" : String(chosen);
  const all: readonly Choice[] = choices.some(([one]) => one === value) ? choices : [...choices, [value, value]];
  const list = $("<select>").append(all.map(([one, label]) => new Option(label, one)));
  return list.val(value).on("change", () => onChange(String(list.val())));
}
