import { Emitter } from "../../../lib/core/emitter";
import { isRecord } from "../../../lib/core/values";
import { readThingList } from "../../../lib/layout/settings/read-things";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import type { Form } from "../../common/editor/form";
import { connectionsOf } from "../../common/layout/connections";
import { ThingList } from "./common/thing-list";
import type { ThingSource } from "./common/thing-picker";

export interface DraftValue {
  /** As saved, with the rows that are wrong. Nothing in it is changed in place: an edit makes a new row and list. */
  readonly things: readonly unknown[];
  readonly plans: unknown;
}

/** The things and plans in the layout's open form, which all its tabs share. They reach the node with Update. */
export class Draft implements ThingSource {
  /** Fires after each edit of the things or plans, and when the form's connections or clock have changed. */
  readonly changed = new Emitter();
  readonly form: Form;
  #things: ThingList;
  #plans: unknown;

  constructor(form: Form) {
    this.form = form;
    const { things, plans } = form.values();
    this.#things = new ThingList(things);
    this.#plans = plans;
  }

  get value(): DraftValue {
    return { things: this.#things.rows, plans: this.#plans };
  }

  /** Throws, and changes nothing, if there would be too many things. */
  update({ things, plans = this.#plans }: Partial<DraftValue>): void {
    if (things) this.#things = new ThingList(readThingList(things));
    this.#plans = plans;
    this.changed.emit();
  }

  things(): ThingList {
    return this.#things;
  }

  connections(): ReadonlyMap<string, string> {
    return connectionsOf(this.form.values());
  }

  add(thing: SavedThing & { readonly kind: string }): string {
    const row = { ...thing, id: RED.nodes.id(), name: this.#things.checkName(thing.kind, thing.name) };
    this.update({ things: [...this.#things.rows, row] });
    return row.id;
  }

  rename(id: string, name: string): void {
    const thing = this.#things.get(id);
    if (thing) this.replace(thing.row, { ...thing.row, name: this.#things.checkName(thing.kind, name, id) });
  }

  replace(old: unknown, row: SavedThing): void {
    this.update({ things: this.#things.rows.map((other) => (other === old ? row : other)) });
  }

  /** Repeats an edit that was made to the node while its form was open, as when the sidebar names a thing. */
  follow(before: ThingList, after: ThingList): void {
    const isGone = (row: unknown): boolean => isRecord(row) && !!before.get(row.id) && !after.get(row.id);
    const renamed = (row: unknown): unknown => {
      if (!isRecord(row)) return row;
      const [old, now] = [before.get(row.id), after.get(row.id)];
      return now && now.name !== old?.name ? { ...row, name: now.name } : row;
    };
    const added = after.all.filter(({ id }) => !before.get(id) && !this.#things.get(id)).map(({ row }) => row);
    this.update({ things: [...this.#things.rows.filter((row) => !isGone(row)).map(renamed), ...added] });
  }
}
