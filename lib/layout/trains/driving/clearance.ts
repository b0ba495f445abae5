/** Makes the track ready for a train: by a signal's route where there is one, and otherwise by locks of its own. */
import { toError } from "../../../core/errors";
import { Route } from "../../interlocking/route";
import { Signal } from "../../interlocking/signal";
import type { Obstacle } from "../../refusal";
import type { SignalPath } from "../../settings/track-settings";
import type { Surroundings } from "../../things/thing";
import { Turnout } from "../../things/turnout";
import type { Position } from "../../values";
import { agree, type Hop } from "../following/track-map";
import { nameOf, pathsOf, settingsOf } from "../following/track-state";
import type { Step } from "./find-way";
import { leadsOver, type Reservation } from "./reservation";

/** A route or a turnout that was refused is tried again this often. */
const RETRY_MS = 1000;

/** What the clearance needs of its train. */
export interface Cleared {
  readonly id: string;
  readonly reservation: Reservation;
  /** Enters what it holds now in the layout's record. */
  recordHolds(): void;
}

export class Clearance {
  readonly #layout: Surroundings;
  readonly #train: Cleared;
  readonly #check: () => void;
  #isCommanding = false;
  #refusal: { readonly words: string; readonly at: number } | undefined;

  /** @param check withdraws the commands that have not been sent yet, by throwing. */
  constructor(layout: Surroundings, train: Cleared, check: () => void) {
    this.#layout = layout;
    this.#train = train;
    this.#check = check;
  }

  /** Sets about what the first of the steps still needs. The others tell which of its signal's routes is meant. */
  prepare(steps: readonly Step[]): void {
    const [step] = steps;
    if (!step || this.#layout.holds.firstOccupied(step.hop.blocks)) return;
    const route = this.#routeFor(steps);
    if (route && !route.isReady) {
      this.#command(() => route.set(true, { check: this.#check }));
      return;
    }
    if (!this.#isLocked(step)) {
      if (this.#lockInTheWay(step.hop)) return;
      this.#train.reservation.lock(step);
      this.#train.recordHolds();
    }
    const [id, position] = this.#wrongTurnout(step.hop) ?? this.#wrongForSignal(steps) ?? [];
    const turnout = id === undefined ? undefined : this.#layout.thing(id);
    if (turnout instanceof Turnout && turnout.value !== "moving")
      this.#command(() => turnout.set(position, { check: this.#check, route: this.#train.id }));
  }

  /** What forbids the train to take the step now. */
  obstacle(step: Step): Obstacle | undefined {
    const { hop } = step;
    const occupied = this.#layout.holds.firstOccupied(hop.blocks);
    if (occupied) return occupied;
    const [turnout, position] = this.#wrongTurnout(hop) ?? [];
    if (turnout !== undefined && position)
      return this.#layout.holds.against(turnout, position) ?? this.#standing(turnout);
    const signal = signalAtStop(this.#layout, hop);
    if (signal !== undefined) return this.#standing(signal);
    if (this.#isLocked(step)) return undefined;
    const words = `${nameOf(this.#layout, hop.to.block)} is not locked for it yet`;
    return this.#lockInTheWay(hop) ?? { reason: "locked", words };
  }

  #standing(id: string): Obstacle {
    const { name = id, value = null, why } = this.#layout.thing(id)?.report() ?? {};
    if (typeof value !== "string") return { reason: "unknown", words: `${name} is unknown` };
    const words = value === "stop" ? `${name} is at stop. ${why ?? ""}`.trim() : `${name} is ${value}`;
    return { reason: "locked", words: this.#refusal?.words ?? words };
  }

  #wrongTurnout({ turnouts }: Pick<Hop, "turnouts">): [string, Position] | undefined {
    return [...turnouts].find(([id, position]) => this.#layout.thing(id)?.value !== position);
  }

  /** A train that stops short of the next signal may have a choice, and takes a route that is set or free. */
  #routeFor(steps: readonly Step[]): Route | undefined {
    const routes = pathsFor(this.#layout, steps)
      .map(({ route }) => (route === undefined ? undefined : this.#layout.thing(route)))
      .filter((route) => route instanceof Route);
    return routes.find((route) => route.isClaimed) ?? routes.find((route) => !route.obstacle(false)) ?? routes[0];
  }

  /**
   * A path with no route, as those from JMRI are, also waits for turnouts beyond the first step, which nothing else
   * would set. The train moves only those in free track that is kept for it.
   */
  #wrongForSignal(steps: readonly Step[]): [string, Position] | undefined {
    const { holds } = this.#layout;
    const paths = pathsFor(this.#layout, steps);
    if (paths.some((path) => path.route !== undefined || !this.#wrongTurnout(path))) return undefined;
    const kept = holds.of(this.#train.id);
    const isOwn = (id: string): boolean =>
      steps.some(({ hop }) => hop.turnouts.has(id)) ||
      settingsOf(this.#layout, "turnout", id)?.guard.some((block) => kept.has(block)) === true;
    const mayLie = ([id, position]: [string, Position]): boolean =>
      this.#layout.thing(id)?.value === position || (isOwn(id) && !holds.against(id, position));
    const path = paths.find(({ blocks, turnouts }) => !holds.firstOccupied(blocks) && [...turnouts].every(mayLie));
    return path && this.#wrongTurnout(path);
  }

  #isLocked(step: Step): boolean {
    const { hop } = step;
    return this.#train.reservation.isLocked(step) || routesOn(this.#layout, hop.to.block).some(isSetFor(hop));
  }

  #lockInTheWay({ blocks, turnouts }: Hop): Obstacle | undefined {
    const { holds } = this.#layout;
    const onBlocks = blocks.map((block) => holds.lockOn(block, this.#train.id));
    return [...onBlocks, ...[...turnouts].map(([id, position]) => holds.against(id, position))].find(Boolean);
  }

  #command(give: () => Promise<void>): void {
    const { timers } = this.#layout;
    if (this.#isCommanding || timers.now() - (this.#refusal?.at ?? -Infinity) < RETRY_MS) return;
    this.#isCommanding = true;
    void give()
      .then(
        () => (this.#refusal = undefined),
        (error: unknown) => (this.#refusal = { words: toError(error).message, at: timers.now() }),
      )
      .finally(() => (this.#isCommanding = false));
  }
}

/** The paths of the first step's signal that lead the train's way. */
export function pathsFor(layout: Surroundings, [first, ...later]: readonly Step[]): SignalPath[] {
  if (first?.hop.signal === undefined) return [];
  const end = later.findIndex(({ hop, direction }) => hop.signal !== undefined || direction !== first.direction);
  const hops = [first, ...later.slice(0, end < 0 ? undefined : end)].map(({ hop }) => hop);
  return pathsOf(layout, first.hop.heads).filter((path) =>
    hops.every(({ turnouts }) => agree(turnouts, path.turnouts)),
  );
}

/** The head that would have to clear for this hop, if it has not. */
export function signalAtStop(layout: Surroundings, hop: Hop): string | undefined {
  const heads = hop.heads.filter((head) => pathsOf(layout, [head]).some((path) => agree(hop.turnouts, path.turnouts)));
  const isAtStop = heads.every((head) => (layout.thing(head)?.value ?? "stop") === "stop");
  return isAtStop ? (heads[0] ?? hop.signal) : undefined;
}

/** On a busy bus, the signal before this hop may still show stop for a while after it has cleared. */
export function isHeadBehind(layout: Surroundings, hop: Hop | undefined): boolean {
  const heads = (hop?.heads ?? []).map((id) => layout.thing(id));
  return heads.some((head) => head instanceof Signal && head.isHeadBehind);
}

/** Whether a route has locked the block that does not lead over this hop. */
export function isLockedAgainst(layout: Surroundings, block: string, hop: Hop): boolean {
  return !routesOn(layout, block).every(isSetFor(hop));
}

/** Their signals drop, and only what a train stands on stays locked. */
export function cancelRoutesOn(layout: Surroundings, blocks: Iterable<string>): void {
  for (const route of new Set([...blocks].flatMap((block) => routesOn(layout, block)))) void route.set(false, {});
}

function routesOn(layout: Surroundings, block: string): Route[] {
  return layout.holds
    .lockersOf(block)
    .map((id) => layout.thing(id))
    .filter((route) => route instanceof Route);
}

function isSetFor(hop: Hop): (route: Route) => boolean {
  return (route) => route.isInForce && leadsOver(route.settings, hop);
}
