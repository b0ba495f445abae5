/** The plans as a train meets them: block by block, since a block is all that a detector can tell. */
import { SignalboxError } from "../../../core/errors";
import { TrackGraph, type End } from "../../plans/graph";
import type { Plan } from "../../plans/plan";
import type { Position } from "../../values";

/** A large yard that is all one block has more ways through it than can be listed. */
const MAX_STEPS_IN_BLOCK = 5000;

export type Turnouts = ReadonlyMap<string, Position>;

/** A way over pieces that all have the same detector, or that all have none. */
interface Stretch {
  readonly exit: End;
  /** Where it leaves each of its pieces. */
  readonly exits: readonly End[];
  readonly turnouts: Turnouts;
  /** The blocks of the lines that it crosses. */
  readonly fouls: readonly string[];
  /** The last signal on it, or at its end. */
  readonly signal: string | undefined;
}

/** One way through one block, in one direction. */
export class Leg {
  readonly block: string;
  readonly entry: End;
  readonly stretch: Stretch;
  readonly hops: Hop[] = [];
  /** The same track in the other direction. */
  back: Leg = this;
  /** Trains come here from a signal. Track that is signalled only the other way is a one-way line. */
  isSignalled = false;

  constructor(block: string, entry: End, stretch: Stretch) {
    this.block = block;
    this.entry = entry;
    this.stretch = stretch;
  }

  get turnouts(): Turnouts {
    return this.stretch.turnouts;
  }
}

/** A move from one block into the next. */
export interface Hop {
  readonly from: Leg;
  readonly to: Leg;
  /** The signal that allows it. */
  readonly signal: string | undefined;
  /** Those between the two blocks, and those in the second. */
  readonly turnouts: Turnouts;
  /** What must be clear: the second block, and any that the train crosses. */
  readonly blocks: readonly string[];
  /** Track with no detector lies between the two blocks. */
  readonly hasGap: boolean;
}

export class TrackMap {
  readonly #byEntry = new Map<End, Leg[]>();
  readonly #byBlock = new Map<string, Leg[]>();

  /** Throws if a block has too many ways through it. */
  constructor(plans: readonly Plan[]) {
    for (const entry of new TrackGraph(plans).ends) {
      const block = blockAt(entry);
      if (block === undefined || block === blockAt(entry.joined)) continue;
      const legs = stretchesFrom(entry).map((stretch) => new Leg(block, entry, stretch));
      this.#byEntry.set(entry, legs);
      this.#byBlock.set(block, [...this.legsOf(block), ...legs]);
    }
    const legs = [...this.#byEntry.values()].flat();
    for (const leg of legs) this.#connect(leg);
    const signalled = new Set(legs.flatMap(({ hops }) => hops.filter(({ signal }) => signal).map(({ to }) => to)));
    for (const leg of signalled) {
      leg.isSignalled = true;
      for (const { to } of leg.hops) signalled.add(to);
    }
  }

  legsOf(block: string): readonly Leg[] {
    return this.#byBlock.get(block) ?? [];
  }

  /** All legs that begin where this one does, itself included. */
  branchesOf({ entry }: Leg): readonly Leg[] {
    return this.#byEntry.get(entry) ?? [];
  }

  /** Whether some way through the leg's block, from where the leg begins, leads straight into this block. */
  leadsInto(leg: Leg | undefined, block: string): boolean {
    return leg !== undefined && this.branchesOf(leg).some(({ hops }) => hops.some(({ to }) => to.block === block));
  }

  #connect(from: Leg): void {
    const { exit, signal } = from.stretch;
    const isSameTrack = (leg: Leg): boolean => leg.stretch.exit === from.entry && agree(leg.turnouts, from.turnouts);
    from.back = this.#byEntry.get(exit)?.find(isSameTrack) ?? from;
    if (!exit.joined) return;
    const hasGap = blockAt(exit.joined) === undefined;
    const noGap: Stretch = { exit, exits: [], turnouts: new Map(), fouls: [], signal };
    for (const gap of hasGap ? stretchesFrom(exit.joined) : [noGap]) {
      for (const to of (gap.exit.joined && this.#byEntry.get(gap.exit.joined)) ?? []) {
        if (!agree(gap.turnouts, to.turnouts) || !agree(from.turnouts, to.turnouts)) continue;
        const turnouts = new Map([...gap.turnouts, ...to.turnouts]);
        const blocks = [...new Set([...gap.fouls, ...to.stretch.fouls, to.block])].filter((id) => id !== from.block);
        from.hops.push({ from, to, signal: gap.signal ?? signal, turnouts, blocks, hasGap });
      }
    }
  }
}

/** Whether no turnout is needed one way by the first and the other way by the second. */
export function agree(one: Turnouts, other: Turnouts): boolean {
  return [...one].every(([id, position]) => (other.get(id) ?? position) === position);
}

function blockAt(end: End | undefined): string | undefined {
  return end?.passages[0]?.block;
}

function stretchesFrom(start: End): Stretch[] {
  const stretches: Stretch[] = [];
  const open: [End, Omit<Stretch, "exit">][] = [
    [start, { exits: [], turnouts: new Map(), fouls: [], signal: undefined }],
  ];
  // The loop also takes what is added while it runs.
  for (const [end, before] of open) {
    for (const { exit, turnouts, fouls } of end.passages.filter((way) => agree(way.turnouts, before.turnouts))) {
      const stretch = {
        exit,
        exits: [...before.exits, exit],
        turnouts: new Map([...before.turnouts, ...turnouts]),
        fouls: fouls === undefined ? before.fouls : [...before.fouls, fouls],
        signal: exit.joined?.signals[0] ?? before.signal,
      };
      const next = exit.joined;
      if (next && blockAt(next) === blockAt(start)) open.push([next, stretch]);
      else stretches.push(stretch);
    }
    if (open.length > MAX_STEPS_IN_BLOCK) {
      const message = `A block on the plan ${start.plan.name} has too many ways through it: divide it`;
      throw new SignalboxError("limit", message);
    }
  }
  return stretches;
}
