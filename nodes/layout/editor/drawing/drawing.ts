import { Emitter } from "../../../../lib/core/emitter";
import type { Edit } from "../../../../lib/layout/plans/edit/place";
import { MAX_PIECES, MAX_PLANS, readPlans, type Piece, type Plan } from "../../../../lib/layout/plans/plan";
import { nameKey, readThingName } from "../../../../lib/layout/settings/thing-names";
import type { Draft } from "../draft";
import { words } from "./words";

const MAX_UNDO_STEPS = 100;

interface State {
  readonly plans: readonly Plan[];
  /** The id of the plan that is shown. */
  readonly shown: string | undefined;
  readonly selected: readonly Piece[];
}

/** A state to go back to. If the step changed the things too, it has both lists. */
interface Step extends State {
  readonly things?: { readonly before: readonly unknown[]; readonly after: readonly unknown[] } | undefined;
}

/** The plans that are being edited, what is selected, and the steps to undo. Each edit goes into the draft at once. */
export class Drawing implements Edit {
  readonly draft: Draft;
  /** Fires after any change of the plans, the things or the selection. */
  readonly changed = new Emitter();
  /** Fires first when other pieces are selected, but not when only the settings of the selected ones change. */
  readonly reselected = new Emitter();
  #state: State = { plans: [], shown: undefined, selected: [] };
  #problems: readonly string[] = [];
  #saved: unknown = Symbol("not read yet");
  #done: Step[] = [];
  #undone: Step[] = [];
  /** Stands in while the layout has no plan, and is saved with its first piece. */
  #blank: Plan | undefined;

  constructor(draft: Draft) {
    this.draft = draft;
    draft.changed.on(() => this.#followDraft());
    this.#followDraft();
  }

  get plans(): readonly Plan[] {
    return this.#state.plans.length > 0 ? this.#state.plans : [this.plan];
  }

  get plan(): Plan {
    const { plans, shown } = this.#state;
    return plans.find(({ id }) => id === shown) ?? plans[0] ?? (this.#blank ??= this.#newPlan());
  }

  get pieces(): readonly Piece[] {
    return this.plan.pieces;
  }

  get selected(): readonly Piece[] {
    return this.#state.selected;
  }

  /** What could not be read. An edit would lose it, so none is taken until `dropUnreadable`. */
  get problems(): readonly string[] {
    return this.#problems;
  }

  get canUndo(): boolean {
    return this.#done.length > 0;
  }

  get canRedo(): boolean {
    return this.#undone.length > 0;
  }

  select(selected: readonly Piece[], shown = this.plan.id): void {
    this.#state = { ...this.#state, selected, shown };
    this.reselected.emit();
    this.changed.emit();
  }

  /** Throws, and changes nothing, if the plans would be past a limit. */
  apply({ pieces, selected }: Edit): void {
    const [problem] = readPlans([{ ...this.plan, pieces: selected }]).problems;
    if (problem) throw problem;
    this.#commit(this.#with({ ...this.plan, pieces }, selected));
  }

  /** Changes the settings of pieces. They stay selected. */
  revise(revised: (piece: Piece) => Piece): void {
    const replaced = new Map(this.pieces.map((piece) => [piece, revised(piece)]));
    const selected = this.selected.map((piece) => replaced.get(piece) ?? piece);
    this.#commit(this.#with({ ...this.plan, pieces: [...replaced.values()] }, selected), { quietly: true });
  }

  /** One step that changes the things, and perhaps the shown plan with them. */
  applyThings(things: readonly unknown[], plan = this.plan): void {
    this.#commit(this.#with(plan, []), { things });
  }

  addPlan(): void {
    if (this.plans.length >= MAX_PLANS) throw new Error(words("tooManyPlans", { limit: MAX_PLANS }));
    const plan = this.#newPlan(this.plans);
    this.#commit({ plans: [...this.plans, plan], shown: plan.id, selected: [] });
  }

  renamePlan(typed: string): void {
    const name = readThingName(typed);
    if (name === this.plan.name) return;
    if (isTaken(name, this.#otherPlans())) throw new Error(words("nameTaken", { name }));
    this.#commit(this.#with({ ...this.plan, name }, this.selected));
  }

  deletePlan(): void {
    this.#blank = undefined;
    this.#commit({ plans: this.#otherPlans(), shown: undefined, selected: [] });
  }

  dropUnreadable(): void {
    this.#problems = [];
    this.#enter(this.#state);
  }

  undo(): void {
    this.#travel(this.#done, this.#undone);
  }

  redo(): void {
    this.#travel(this.#undone, this.#done);
  }

  #travel(from: Step[], to: Step[]): void {
    const step = from.pop();
    if (!step) return;
    const now = this.draft.value.things;
    // Things that have been edited since are the user's newer work, and stay as they are.
    const things = step.things?.after === now ? step.things.before : undefined;
    to.push({ ...this.#state, things: things && { before: now, after: things } });
    this.#enter({ plans: step.plans, shown: step.shown, selected: step.selected }, { things });
  }

  #commit(state: State, how: Entering = {}): void {
    if (this.#problems.length > 0) throw new Error(words("unreadable.refused"));
    if (state.plans.reduce((sum, { pieces }) => sum + pieces.length, 0) > MAX_PIECES)
      throw new Error(words("tooManyPieces", { limit: MAX_PIECES }));
    const things = how.things && { before: this.draft.value.things, after: how.things };
    const step = { ...this.#state, things };
    // The draft refuses too many things, and must do so before anything else has changed.
    if (how.things) this.draft.update({ things: how.things });
    this.#done = [...this.#done, step].slice(-MAX_UNDO_STEPS);
    this.#undone = [];
    this.#enter(state, how);
  }

  #enter(state: State, { things, quietly = false }: Entering = {}): void {
    this.#state = state;
    this.#saved = state.plans;
    this.draft.update({ plans: state.plans, ...(things && { things }) });
    if (!quietly) this.reselected.emit();
  }

  /** An import can replace the plans. The steps before it would undo the import along with themselves, so they go. */
  #followDraft(): void {
    const saved = this.draft.value.plans;
    if (saved !== this.#saved) {
      const { plans, problems } = readPlans(saved);
      this.#saved = saved;
      this.#problems = problems.map(({ message }) => message);
      this.#state = { ...this.#state, plans, selected: [] };
      [this.#done, this.#undone] = [[], []];
      this.reselected.emit();
    }
    this.changed.emit();
  }

  #with(plan: Plan, selected: readonly Piece[]): State {
    return { plans: this.plans.map((old) => (old === this.plan ? plan : old)), shown: plan.id, selected };
  }

  #otherPlans(): Plan[] {
    return this.plans.filter((plan) => plan !== this.plan);
  }

  #newPlan(others: readonly Plan[] = []): Plan {
    let number = others.length + 1;
    while (isTaken(words("planName", { number }), others)) number++;
    return { id: RED.nodes.id(), name: words("planName", { number }), pieces: [] };
  }
}

interface Entering {
  readonly things?: readonly unknown[] | undefined;
  /** The same pieces stay selected, so whatever is editing them carries on. */
  readonly quietly?: boolean;
}

function isTaken(name: string, plans: readonly Plan[]): boolean {
  return plans.some((plan) => nameKey(plan.name) === nameKey(name));
}
