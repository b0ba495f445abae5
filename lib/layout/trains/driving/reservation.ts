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
  readonly needed: readonly string[];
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
  /** The steps after which the train can wait without shutting others in. */
  readonly #waitingPlaces = new WeakSet<Step>();
  #isAtWaitingPlace = true;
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

  /** The blocks up to the next place where the train can wait, unless it is at one. */
  get needed(): readonly string[] {
    if (this.#remnant) return this.#remnant.needed;
    const count = this.#isAtWaitingPlace ? 0 : this.#ahead.findIndex((step) => this.#waitingPlaces.has(step)) + 1;
    return this.#ahead.slice(0, count).flatMap((_step, index) => blocksFor(this.#ahead, index));
  }

  /** It has nothing left but the blocks that it needs. */
  get isParked(): boolean {
    return (
      this.#remnant !== undefined &&
      this.#remnant.expected.length === 0 &&
      this.#remnant.holdings.size === new Set(this.#remnant.needed).size
    );
  }

  /** @param steps end where the train can wait. */
  add(steps: readonly Step[]): void {
    this.#ahead.push(...steps);
    for (const step of steps.slice(-1)) this.#waitingPlaces.add(step);
  }

  /** Keeps only these blocks, so that other trains do not shut a stopped train in before it goes on. */
  park(needed: readonly string[]): void {
    const holdings = new Map(needed.map((block) => [block, "kept"] as const));
    if (needed.length > 0) this.#remnant = { holdings, expected: [], unseen: new Map(), needed };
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
    if (this.#remnant) {
      const { expected, needed } = this.#remnant;
      const ahead = { expected: expected.slice(count), needed: needed.slice(needed.indexOf(block) + 1) };
      this.#remnant = { ...this.#remnant, ...ahead };
    }
    const taken = this.#ahead.splice(0, count);
    this.#behind.push(...taken);
    for (const step of taken) this.#isAtWaitingPlace = this.#waitingPlaces.has(step);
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
    this.#isAtWaitingPlace = this.#footprint.head()?.holdsWholeTrain ?? true;
  }

  /** Its steps belong to plans that have changed. */
  forgetSteps(): void {
    this.restore(this.save());
  }

  save(): object | undefined {
    if (this.isEmpty) return undefined;
    const { holdings, expected, unseen, needed } = this;
    return { holdings: saveHoldings(holdings), expected, unseen: saveHoldings(unseen), needed };
  }

  restore(saved: unknown): void {
    this.clear();
    if (!isRecord(saved)) return;
    const [expected, needed] = [idsIn(saved.expected), idsIn(saved.needed)];
    this.#remnant = { holdings: readHoldings(saved.holdings), expected, unseen: readHoldings(saved.unseen), needed };
  }
}

export function leadsOver({ blocks, turnouts }: RouteSettings, hop: Hop): boolean {
  const [from, to] = [blocks.indexOf(hop.from.block), blocks.indexOf(hop.to.block)];
  return agree(hop.turnouts, turnouts) && (from >= 0 ? from < to : hop.signal !== undefined);
}

export function holdsOn({ blocks, turnouts }: Hop, hold: Hold): (readonly [string, Hold])[] {
  return [...blocks.map((id) => [id, hold] as const), ...turnouts];
}

function idsIn(saved: unknown): string[] {
  return Array.isArray(saved) ? saved.filter((id) => typeof id === "string") : [];
}
