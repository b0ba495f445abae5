import { KINDS } from "../../../lib/layout/kinds";
import type { ThingKind } from "../../../lib/layout/values";
import { Emitter } from "../../../lib/core/emitter";
import { isRecord } from "../../../lib/core/values";
import type { Fault } from "../../../lib/layout/plans/faults";
import { readThingList } from "../../../lib/layout/settings/read-things";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import type { Form } from "../../common/editor/form";
import { connectionsOf } from "../../common/layout/connections";
import { ThingList } from "./common/thing-list";
import type { ThingSource } from "./common/thing-picker";

const MAX_UNDO_STEPS = 100;

export interface DraftValue {
  /** As saved, with the rows that are wrong. Nothing in it is changed in place: an edit makes a new row and list. */
  readonly things: readonly unknown[];
  readonly plans: unknown;
}

/** Something that one tab asks another to show. */
export type Place =
  | { readonly tab: "connections" }
  | { readonly tab: "things"; readonly row: unknown }
  | { readonly tab: "plans"; readonly fault?: Fault };

/**
 * The things and plans in the layout's open form, which all its tabs share, with one list of steps to undo. They reach
 * the node with Update.
 */
export class Draft implements ThingSource {
  /** Fires after each edit of the things or plans, and when the form's connections or clock have changed. */
  readonly changed = new Emitter();
  /** Fires after `changed` for an undo or a redo, which may have changed what any control shows. */
  readonly restored = new Emitter();
  readonly tabWanted = new Emitter<Place["tab"]>();
  readonly placeWanted = new Emitter<Place>();
  readonly form: Form;
  #things: ThingList;
  #previewed: ThingList | undefined;
  #done: DraftValue[] = [];
  #undone: DraftValue[] = [];
  /** What the last step changed, if it may take in further edits of the same. */
  #subject: string | undefined;

  constructor(form: Form) {
    this.form = form;
    const { things, plans } = form.values();
    this.#things = new ThingList(things, plans);
  }

  get value(): DraftValue {
    return { things: this.#things.rows, plans: this.#things.savedPlans };
  }

  get canUndo(): boolean {
    return this.#done.length > 0;
  }

  get canRedo(): boolean {
    return this.#undone.length > 0;
  }

  /** The things as they would be after this edit. Throws if there would be too many. */
  preview({ things = this.value.things, plans = this.value.plans }: Partial<DraftValue>): ThingList {
    if (this.#previewed?.rows !== things || this.#previewed.savedPlans !== plans)
      this.#previewed = new ThingList(readThingList(things), plans, this.#things);
    return this.#previewed;
  }

  /**
   * Throws, and changes nothing, if there would be too many things.
   * @param subject makes one step of a run of edits that give the same, such as the keys of a name.
   */
  update(edit: Partial<DraftValue>, subject?: string): void {
    const things = this.preview(edit);
    if (subject === undefined || subject !== this.#subject)
      this.#done = [...this.#done, this.value].slice(-MAX_UNDO_STEPS);
    this.#undone = [];
    this.#subject = subject;
    this.#things = things;
    this.changed.emit();
  }

  undo(): void {
    this.#travel(this.#done, this.#undone);
  }

  redo(): void {
    this.#travel(this.#undone, this.#done);
  }

  goTo(place: Place): void {
    this.tabWanted.emit(place.tab);
    this.placeWanted.emit(place);
  }

  things(): ThingList {
    return this.#things;
  }

  connections(): ReadonlyMap<string, string> {
    return connectionsOf(this.form.values());
  }

  add(thing: SavedThing & { readonly kind: string }): string {
    const row = {
      ...KINDS[thing.kind as ThingKind].newSettings,
      ...thing,
      id: RED.nodes.id(),
      name: this.#things.checkName(thing.kind, thing.name),
    };
    this.update({ things: [...this.#things.rows, row] });
    return row.id;
  }

  rename(id: string, name: string): void {
    const thing = this.#things.get(id);
    if (thing && thing.name !== name)
      this.replace(thing.row, { ...thing.row, name: this.#things.checkName(thing.kind, name, id) });
  }

  replace(old: SavedThing, row: SavedThing): void {
    const settings = Object.keys({ ...old, ...row }).filter((setting) => old[setting] !== row[setting]);
    this.update({ things: this.#things.replacing(old, row) }, [row.id, ...settings].join());
  }

  /** Repeats an edit that was made to the node while its form was open, as when the sidebar names a thing. */
  follow(before: ThingList, after: ThingList): void {
    const isGone = (row: unknown): boolean => isRecord(row) && !!before.get(row.id) && !after.get(row.id);
    const renamed = (row: unknown): unknown => {
      if (!isRecord(row)) return row;
      const [old, now] = [before.get(row.id)?.row, after.get(row.id)?.row];
      return now && now.name !== old?.name ? { ...row, name: now.name } : row;
    };
    const [had, has] = [before.derived.rows, this.#things.derived.rows];
    const added = [...after.derived.rows.values()]
      .filter(({ id }) => !had.has(id) && !has.has(id))
      .map(({ row }) => row);
    this.update({ things: [...this.#things.rows.filter((row) => !isGone(row)).map(renamed), ...added] });
  }

  #travel(from: DraftValue[], to: DraftValue[]): void {
    const step = from.pop();
    if (!step) return;
    to.push(this.value);
    this.#subject = undefined;
    this.#things = this.preview(step);
    this.changed.emit();
    this.restored.emit();
  }
}
