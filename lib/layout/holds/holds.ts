/**
 * The one record of who holds track: a train, a route, or something unexplained. Guards, routes, signals, trains and
 * panels all ask here, because a quiet detector is evidence and not proof.
 */
import type { Timers } from "../../core/timers";
import { fromJson, isRecord } from "../../core/values";
import type { LayoutMemory } from "../memory";
import type { Obstacle } from "../refusal";
import type { Reports } from "../reports";
import type { Identity } from "../settings/read-things";
import type { RouteSettings } from "../settings/thing-settings";
import type { Cause, Position, ThingReport } from "../values";
import { Blocks } from "./blocks";

const HOLDS = ["train", "kept", "locked", "thrown", "closed"] as const;

/**
 * A block has a `train` on it, is `kept` for a train that is coming, or is `locked` and ready for one. A turnout is
 * locked in a position.
 */
export type Hold = (typeof HOLDS)[number];

/** All that a route or a train holds, by the ids of the blocks and turnouts. */
export type Holdings = ReadonlyMap<string, Hold>;

/** A route or a train. */
export interface Holder {
  readonly settings: Identity;
  /** Whether this route may be set over the blocks that are kept for the train. */
  wouldUse?(route: RouteSettings): boolean;
}

interface HoldsContext {
  readonly timers: Timers;
  readonly memory: LayoutMemory;
  readonly reports: Reports;
  readonly thing: (id: string) => (Holder & { showDetail(cause: Cause): void }) | undefined;
}

const NOTHING: Holdings = new Map();
const NO_POWER = { off: "Track power is off", returning: "Track power has only just come on" };

export class Holds {
  readonly blocks: Blocks;
  readonly #context: HoldsContext;
  /** Both are by id, so that holds outlast a deploy that replaces their holder. */
  readonly #byThing = new Map<string, Map<string, Hold>>();
  readonly #byHolder = new Map<string, Holdings>();

  constructor(context: HoldsContext) {
    this.#context = context;
    const { timers, memory, reports, thing } = context;
    const hasTrain = (block: string): boolean => this.trainOn(block) !== undefined;
    this.blocks = new Blocks({
      timers,
      memory,
      reports,
      hasTrain,
      changed: (id, cause) => thing(id)?.showDetail(cause),
    });
  }

  of(holder: string): Holdings {
    return this.#byHolder.get(holder) ?? NOTHING;
  }

  /** Replaces all that a route or a train holds. */
  set(holder: string, holdings: Holdings, cause: Cause): void {
    const before = this.of(holder);
    const changed = [...new Set([...before.keys(), ...holdings.keys()])].filter(
      (id) => before.get(id) !== holdings.get(id),
    );
    if (changed.length === 0) return;
    if (holdings.size > 0) this.#byHolder.set(holder, holdings);
    else this.#byHolder.delete(holder);
    for (const id of changed) {
      const [holders, hold] = [this.#byThing.get(id) ?? new Map<string, Hold>(), holdings.get(id)];
      if (hold) holders.set(holder, hold);
      else holders.delete(holder);
      if (holders.size > 0) this.#byThing.set(id, holders);
      else this.#byThing.delete(id);
    }
    const { memory, reports, thing } = this.#context;
    if (thing(holder)) memory.note(holder, "holds", holdings.size > 0 ? saveHoldings(holdings) : undefined);
    reports.together(() => {
      for (const id of changed) this.blocks.reconsider(id);
      for (const id of changed) thing(id)?.showDetail(cause);
    });
  }

  /** A route or a locomotive whose settings are wrong cannot follow its train, so it keeps what it last held. */
  keepAsSaved(holder: string): void {
    this.set(holder, readHoldings(this.#context.memory.recall(holder, "holds")), "found");
  }

  /** Lets go of the holds of things that have been deleted. */
  forgetDeleted(): void {
    for (const holder of this.#byHolder.keys()) if (!this.#context.thing(holder)) this.set(holder, NOTHING, "found");
  }

  /** The ids of the routes and trains that hold this block or turnout in any way. */
  holdersOf(id: string): string[] {
    return [...(this.#byThing.get(id)?.keys() ?? [])];
  }

  /** The ids of the routes and trains that lock it. */
  lockersOf(id: string): string[] {
    return this.#holders(id, isLock);
  }

  /** The id of the placed train that is in the block, detected or not. */
  trainOn(block: string): string | undefined {
    return this.#holders(block, (hold) => hold === "train")[0];
  }

  /** Why a train may not go into this block, and why no turnout in it may move. */
  occupancy(block: string): Obstacle | undefined {
    const [detector, supply = "on"] = [this.blocks.detector(block), this.blocks.supplyOf(block)];
    if (supply !== "on") return { reason: "unknown", words: NO_POWER[supply] };
    if (detector?.isDetecting) return { reason: "occupied", words: `${this.#name(block)} is occupied` };
    if (!detector || detector.isUnknown) return { reason: "unknown", words: `${this.#name(block)} is unknown` };
    const held = this.#whyHeld(block);
    return held === undefined ? undefined : { reason: "occupied", words: `${this.#name(block)} is ${held}` };
  }

  /** The first of these blocks that has an `occupancy`. */
  firstOccupied(blocks: Iterable<string>): Obstacle | undefined {
    for (const block of blocks) {
      const obstacle = this.occupancy(block);
      if (obstacle) return obstacle;
    }
    return undefined;
  }

  /** A block that has just gone quiet with no train seen leaving may be the first sign of a short, so signals wait. */
  firstDoubtful(blocks: readonly string[]): Obstacle | undefined {
    const block = blocks.find((id) => this.blocks.unexplained.isDoubtful(id));
    return block === undefined ? undefined : justCleared(this.#name(block));
  }

  /** Nothing is in the block, and nothing has been for longer than a detector flickers. */
  isVacant(block: string): boolean {
    return this.blocks.detector(block)?.isVacant === true && this.#whyHeld(block) === undefined;
  }

  /** Something that is no placed train is in the block, or may be. */
  isUnexplained(block: string): boolean {
    const isHeld = this.blocks.detector(block)?.isOccupied === true || this.blocks.unexplained.why(block) !== undefined;
    return isHeld && this.trainOn(block) === undefined;
  }

  /** A lock on the block or turnout by anyone but this holder. */
  lockOn(id: string, except?: string): Obstacle | undefined {
    return this.#locked(
      id,
      this.lockersOf(id).find((holder) => holder !== except),
    );
  }

  /** A lock that needs the turnout the other way. */
  against(turnout: string, position: Position): Obstacle | undefined {
    return this.#locked(turnout, this.#holders(turnout, (hold) => hold !== position)[0]);
  }

  /** A train that the block is kept for, and that has no use for this route. */
  keptAgainst(block: string, route: RouteSettings): Obstacle | undefined {
    const isAgainst = (id: string): boolean => this.#context.thing(id)?.wouldUse?.(route) !== true;
    const train = this.#holders(block, (hold) => hold === "kept").find(isAgainst);
    if (train === undefined) return undefined;
    return { reason: "locked", words: `${this.#name(block)} is kept for ${this.#name(train)}` };
  }

  /** What a report of this thing says of its holds. */
  describe(id: string): Pick<ThingReport, "lockedBy" | "held"> | undefined {
    if (!this.#byThing.has(id) && !this.blocks.unexplained.causeOf(id)) return undefined;
    const lockedBy = this.lockersOf(id).map((holder) => this.#name(holder));
    const isShown = this.blocks.detector(id)?.isDetecting === true && !this.blocks.isSpot(id);
    const held = isShown ? undefined : this.#whyHeld(id);
    return { ...(lockedBy.length > 0 && { lockedBy }), ...(held !== undefined && { held: `It is ${held}` }) };
  }

  #whyHeld(block: string): string | undefined {
    const train = this.trainOn(block);
    if (train !== undefined) return `held for ${this.#name(train)}`;
    const cause = this.blocks.unexplained.why(block);
    return cause && `held, because ${cause}`;
  }

  #holders(id: string, isWanted: (hold: Hold) => boolean): string[] {
    const holders = this.#byThing.get(id);
    return holders ? [...holders].filter(([, hold]) => isWanted(hold)).map(([holder]) => holder) : [];
  }

  #locked(id: string, holder: string | undefined): Obstacle | undefined {
    if (holder === undefined) return undefined;
    return { reason: "locked", words: `${this.#name(id)} is locked by ${this.#name(holder)}` };
  }

  #name(id: string): string {
    return this.#context.thing(id)?.settings.name ?? "a deleted thing";
  }
}

export function justCleared(name: string): Obstacle {
  return { reason: "occupied", words: `${name} has only just cleared` };
}

export function saveHoldings(holdings: Holdings): string {
  return JSON.stringify(Object.fromEntries(holdings));
}

/** The file may have been edited, so whatever is not a hold is left out. */
export function readHoldings(text: unknown): Map<string, Hold> {
  const saved = fromJson(text);
  const entries = Object.entries(isRecord(saved) ? saved : {});
  return new Map(entries.filter((entry): entry is [string, Hold] => HOLDS.some((hold) => hold === entry[1])));
}

function isLock(hold: Hold): boolean {
  return hold !== "train" && hold !== "kept";
}
