import { Emitter } from "../../../../lib/core/emitter";
import type { Edit } from "../../../../lib/layout/plans/edit/place";
import { MAX_PIECES, MAX_PLANS, readPlans, type Piece, type Plan } from "../../../../lib/layout/plans/plan";
import { nameKey, readThingName } from "../../../../lib/layout/settings/thing-names";
import { askIfItBreaks } from "../breaks";
import type { Draft } from "../draft";
import { words } from "./words";

interface State {
  readonly plans: readonly Plan[];
  /** The id of the plan that is shown. */
  readonly shown: string | undefined;
  readonly selected: readonly Piece[];
}

/** The plans that are being edited, and what is selected. Each edit goes into the draft as one step. */
export class Drawing implements Edit {
  readonly draft: Draft;
  /** Fires after any change of the plans, the things or the selection. */
  readonly changed = new Emitter();
  /** Fires first when other pieces are selected, but not when only the settings of the selected ones change. */
  readonly reselected = new Emitter();
  #state: State = { plans: [], shown: undefined, selected: [] };
  #saved: unknown = Symbol("not read yet");
  /** By the plans as they were saved, so that an undo also brings back what was shown and selected. */
  readonly #earlier = new WeakMap<object, State>();
  /** Stands in while the layout has no plan, and is saved with its first piece. */
  #blank: Plan | undefined;

  constructor(draft: Draft) {
    this.draft = draft;
    draft.changed.on(() => this.#followDraft());
    draft.restored.on(() => this.reselected.emit());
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
    return this.draft.things().planProblems;
  }

  select(selected: readonly Piece[], shown = this.plan.id): void {
    this.#state = { ...this.#state, selected, shown };
    this.reselected.emit();
    this.changed.emit();
  }

  /**
   * Throws, and changes nothing, if the plans would be past a limit.
   * @param afterwards runs once the edit is made, which may be after the user has been asked, or never.
   */
  apply({ pieces, selected }: Edit, afterwards?: () => void): void {
    const [problem] = readPlans([{ ...this.plan, pieces: selected }]).problems;
    if (problem) throw problem;
    this.#commit(this.#with({ ...this.plan, pieces }, selected), { afterwards });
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

  deletePlan(afterwards: () => void): void {
    this.#blank = undefined;
    this.#commit({ plans: this.#otherPlans(), shown: undefined, selected: [] }, { afterwards });
  }

  dropUnreadable(): void {
    this.#enter({ ...this.#state, plans: [...this.#state.plans] });
  }

  #commit(state: State, how: Entering = {}): void {
    if (this.problems.length > 0) throw new Error(words("unreadable.refused"));
    if (state.plans.reduce((sum, { pieces }) => sum + pieces.length, 0) > MAX_PIECES)
      throw new Error(words("tooManyPieces", { limit: MAX_PIECES }));
    const before = this.#state;
    let isWaiting = false;
    askIfItBreaks(this.draft, { plans: state.plans, things: how.things ?? this.draft.value.things }, () =>
      this.#enter(state, { ...how, quietly: how.quietly === true && !isWaiting }),
    );
    isWaiting = this.#state === before;
    // The user may say no, so the settings show the pieces as they still are.
    if (isWaiting) this.reselected.emit();
  }

  #enter(state: State, { things = this.draft.value.things, quietly = false, afterwards }: Entering = {}): void {
    this.#leaveFor(state.plans, state);
    this.draft.update({ plans: state.plans, things });
    if (!quietly) this.reselected.emit();
    afterwards?.();
  }

  /** An undo or an import can replace the plans. */
  #followDraft(): void {
    const { savedPlans: saved, plans } = this.draft.things();
    if (saved !== this.#saved) {
      const earlier = Array.isArray(saved) ? this.#earlier.get(saved) : undefined;
      this.#leaveFor(saved, earlier ?? { ...this.#state, plans, selected: [] });
      this.reselected.emit();
    }
    this.changed.emit();
  }

  #leaveFor(saved: unknown, state: State): void {
    if (Array.isArray(this.#saved)) this.#earlier.set(this.#saved, this.#state);
    this.#saved = saved;
    this.#state = state;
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
  readonly afterwards?: (() => void) | undefined;
}

function isTaken(name: string, plans: readonly Plan[]): boolean {
  return plans.some((plan) => nameKey(plan.name) === nameKey(name));
}
