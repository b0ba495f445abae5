import { isRecord } from "../../../core/values";
import { readHoldings, saveHoldings, type Hold, type Holdings } from "../../holds/holds";
import type { RouteSettings } from "../../settings/thing-settings";
import type { Footprint } from "../following/footprint";
import { agree, type Hop } from "../following/track-map";
import { blocksFor, type Step } from "./find-way";

/** What is left of a reservation when its steps are no longer known, as after a restart or a change of the plans. */
interface Remnant {
  readonly holdings: Holdings;
  readonly expected: readonly string[];
  readonly unseen: Holdings;
}

/** The track that a train has been given. It outlasts a drive that is broken off, since the train may roll on. */
export class Reservation {
  /** How many of the steps ahead the train has leave to take. */
  permitted = 0;
  readonly #footprint: Footprint;
  #ahead: Step[] = [];
  /** The steps that it has taken, and is still on. */
  #behind: Step[] = [];
  /** The steps that no route covers, and that the train has locked itself. */
  readonly #locked = new WeakSet<Step>();
  #remnant: Remnant | undefined;

  constructor(footprint: Footprint) {
    this.#footprint = footprint;
  }

  get ahead(): readonly Step[] {
    return this.#ahead;
  }

  get isEmpty(): boolean {
    return this.#ahead.length + this.#behind.length === 0 && !this.#remnant;
  }

  get expected(): readonly string[] {
    return this.#remnant?.expected ?? this.#ahead.slice(0, this.permitted).map(({ hop }) => hop.to.block);
  }

  get holdings(): Holdings {
    if (this.#remnant) return this.#remnant.holdings;
    const { blocks } = this.#footprint;
    this.#behind = this.#behind.filter(({ hop }) => blocks.includes(hop.to.block));
    const kept = this.#ahead.flatMap((_step, index) => blocksFor(this.#ahead, index));
    const locked = [...this.#behind, ...this.#ahead].filter((step) => this.#locked.has(step));
    return new Map([
      ...kept.map((id) => [id, "kept"] as const),
      ...locked.flatMap(({ hop }) => holdsOn(hop, "locked")),
    ]);
  }

  /** The track ahead that a stopped train may be on unseen: under the wagons that it pushes, or between two detectors. */
  get unseen(): Holdings {
    if (this.#remnant) return this.#remnant.unseen;
    const footprint = this.#footprint;
    const steps = this.#ahead.slice(0, this.permitted).filter(({ direction }) => direction === footprint.heading);
    const [first] = steps;
    if (!first || !footprint.isPushing()) return new Map(first?.hop.hasGap ? first.hop.turnouts : []);
    const last = steps.findIndex(({ hop }) => footprint.fitsIn(hop.to));
    return new Map(steps.slice(0, last < 0 ? undefined : last + 1).flatMap(({ hop }) => holdsOn(hop, "train")));
  }

  add(steps: readonly Step[]): void {
    this.#ahead.push(...steps);
  }

  lock(step: Step): void {
    this.#locked.add(step);
  }

  isLocked(step: Step): boolean {
    return this.#locked.has(step);
  }

  /** The train's head has come into the block. Tells whether it had leave to. */
  enter(block: string): boolean {
    const count = this.expected.indexOf(block) + 1;
    if (this.#remnant) this.#remnant = { ...this.#remnant, expected: this.#remnant.expected.slice(count) };
    this.#behind.push(...this.#ahead.splice(0, count));
    this.permitted = count > 0 ? Math.max(0, this.permitted - count) : 0;
    return count > 0;
  }

  /** What it came over in the other direction needs no lock now. */
  turn(): void {
    this.#behind = [];
  }

  wouldUse(route: RouteSettings): boolean {
    const first = this.#ahead.find(({ hop }) => route.blocks.includes(hop.to.block));
    const later = this.#ahead.filter(({ hop }) => hop.signal !== undefined && route.blocks.includes(hop.to.block));
    return [...(first ? [first] : []), ...later].some(({ hop }) => leadsOver(route, hop));
  }

  clear(): void {
    [this.#ahead, this.#behind, this.#remnant, this.permitted] = [[], [], undefined, 0];
  }

  /** Its steps belong to plans that have changed. */
  forgetSteps(): void {
    this.restore(this.save());
  }

  save(): object | undefined {
    if (this.isEmpty) return undefined;
    return { holdings: saveHoldings(this.holdings), expected: this.expected, unseen: saveHoldings(this.unseen) };
  }

  restore(saved: unknown): void {
    this.clear();
    if (!isRecord(saved)) return;
    const expected = Array.isArray(saved.expected) ? saved.expected.filter((id) => typeof id === "string") : [];
    this.#remnant = { holdings: readHoldings(saved.holdings), expected, unseen: readHoldings(saved.unseen) };
  }
}

export function leadsOver({ blocks, turnouts }: RouteSettings, hop: Hop): boolean {
  const [from, to] = [blocks.indexOf(hop.from.block), blocks.indexOf(hop.to.block)];
  return agree(hop.turnouts, turnouts) && (from >= 0 ? from < to : hop.signal !== undefined);
}

function holdsOn({ blocks, turnouts }: Hop, hold: Hold): (readonly [string, Hold])[] {
  return [...blocks.map((id) => [id, hold] as const), ...turnouts];
}
