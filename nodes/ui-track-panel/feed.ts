/** What the panel's pages are told: everything at first, and then only what has changed. */
import { randomUUID } from "node:crypto";
import { isRecord } from "../../lib/core/values";
import { stateInWords } from "../../lib/flow/layout/reports";
import { pathsOf } from "../../lib/layout/interlocking/route-chain";
import type { Layout } from "../../lib/layout/layout";
import { linkedPlans } from "../../lib/layout/plans/links";
import { TIES, type Plan } from "../../lib/layout/plans/plan";
import { isTrainState, type ThingKind, type ThingReport, type Value } from "../../lib/layout/values";

interface Exit {
  readonly to: string;
  readonly route: string | undefined;
}

export interface ShownThing {
  readonly id: string;
  readonly kind: ThingKind;
  readonly name: string;
  readonly value: Value;
  /** The value in words. */
  readonly words: string;
  /** Why a signal is at stop, what a route is doing, or what is wrong with the thing's settings. */
  readonly why: string | undefined;
  /** The names of the routes that lock it. */
  readonly lockedBy: readonly string[] | undefined;
  /** A signal that is held at stop. */
  readonly isHeld?: boolean;
  /** A route that is set or being set, and so can be cancelled. */
  readonly isWanted?: boolean;
  /** For each path of a signal that can be set, the signal or block that it ends at. */
  readonly exits?: readonly Exit[];
  /** The name of the block that a locomotive is in. */
  readonly block?: string;
}

export interface PanelState {
  readonly cursor: { readonly run: string; readonly count: number };
  /** The chosen plan and those that its links lead to. When they are given, `things` are all that a page needs. */
  readonly plans?: readonly Plan[];
  readonly things: readonly ShownThing[];
}

export class PanelFeed {
  readonly plans: readonly Plan[];
  readonly #layout: Layout;
  readonly #tied: ReadonlySet<unknown>;
  /** The signals and blocks where the paths of the drawn signals end. They need not be drawn themselves. */
  readonly #ends: ReadonlySet<string>;
  readonly #problems: ReadonlyMap<string | undefined, string>;
  /** Tells a page's count from one that it got before a deploy or a restart. */
  readonly #run = randomUUID();
  /** By id, the count at each thing's last change. */
  readonly #changedAt = new Map<string, number>();
  #count = 0;

  /** @param planId is blank for the layout's first plan. */
  constructor(layout: Layout, planId: string) {
    const chosen = layout.plans.find(({ id }) => planId === "" || id === planId);
    this.plans = chosen ? linkedPlans(chosen, layout.plans) : [];
    this.#layout = layout;
    this.#tied = new Set(this.plans.flatMap(({ pieces }) => pieces.flatMap((piece) => TIES.map((tie) => piece[tie]))));
    this.#ends = new Set(
      [...this.#tied].flatMap((id) => (typeof id === "string" ? this.#exitsOf(id).map(({ to }) => to) : [])),
    );
    this.#problems = new Map(layout.problems.map(({ id, error }) => [id, error.message]));
  }

  /** Whether a piece of the plans is tied to the thing. */
  isDrawn(id: unknown): id is string {
    return typeof id === "string" && this.#tied.has(id);
  }

  /** Whether a page has any use for the thing. A club has thousands that are on no plan, or on another panel's. */
  isNeeded({ id, kind }: ThingReport): boolean {
    return kind === "route" || kind === "locomotive" || this.#tied.has(id) || this.#ends.has(id);
  }

  note(id: string): void {
    this.#changedAt.set(id, ++this.#count);
  }

  /** @param seen the cursor of the last state that the page got, if any. */
  since(seen: unknown): PanelState {
    const cursor = { run: this.#run, count: this.#count };
    if (!isRecord(seen) || seen.run !== this.#run) {
      const needed = this.#layout.all().filter((report) => this.isNeeded(report));
      return { cursor, plans: this.plans, things: needed.map((report) => this.#show(report)) };
    }
    const things: ShownThing[] = [];
    for (const [id, count] of this.#changedAt) {
      const report = count > Number(seen.count) && this.#layout.get(id);
      if (report) things.push(this.#show(report));
    }
    return { cursor, things };
  }

  #show({ id, kind, name, value, why, lockedBy, commanded }: ThingReport): ShownThing {
    const shown = {
      id,
      kind,
      name,
      value,
      words: stateInWords(kind, value),
      why: this.#problems.get(id) ?? why,
      lockedBy,
    };
    if (isTrainState(value) && value.block !== null) return { ...shown, block: value.block };
    if (kind === "route") return { ...shown, isWanted: value !== false || (why !== undefined && commanded !== false) };
    if (kind !== "signal") return shown;
    return { ...shown, isHeld: commanded === "stop", exits: this.#exitsOf(id) };
  }

  #exitsOf(signal: string): Exit[] {
    return pathsOf(this.#layout, signal).flatMap(({ next, blocks, route, turnouts }) => {
      const to = next ?? blocks.at(-1);
      return to !== undefined && (route !== undefined || turnouts.size > 0) ? [{ to, route }] : [];
    });
  }
}
