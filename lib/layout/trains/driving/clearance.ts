/** Makes the track ready for a train: by a signal's route where there is one, and otherwise by locks of its own. */
import { toError } from "../../../core/errors";
import type { Holder } from "../../interlocking/locks";
import { Route } from "../../interlocking/route";
import { Signal } from "../../interlocking/signal";
import type { Obstacle } from "../../refusal";
import { firstOccupied, type Surroundings } from "../../things/thing";
import { Turnout } from "../../things/turnout";
import type { Position } from "../../values";
import type { Step } from "./find-way";
import { agree, type Hop } from "../following/track-map";
import { nameOf } from "../following/track-state";

/** A route or a turnout that was refused is tried again this often. */
const RETRY_MS = 1000;

export class Clearance {
  readonly #layout: Surroundings;
  readonly #holder: Holder;
  readonly #check: () => void;
  /** The steps that no route covers, and that the train has locked itself. */
  #locked: Step[] = [];
  #isCommanding = false;
  #refusal: { readonly words: string; readonly at: number } | undefined;

  /** @param check withdraws the commands that have not been sent yet, by throwing. */
  constructor(layout: Surroundings, holder: Holder, check: () => void) {
    this.#layout = layout;
    this.#holder = holder;
    this.#check = check;
  }

  /** Sets about what the first of the steps still needs. The others tell which of its signal's routes is meant. */
  prepare(steps: readonly Step[]): void {
    const [step] = steps;
    if (!step || firstOccupied(this.#layout, step.hop.blocks)) return;
    const route = this.#routeFor(steps);
    if (route && !route.isReady) {
      this.#command(() => route.set(true, { check: this.#check }));
      return;
    }
    if (!this.#isLocked(step) && !this.#lock(step)) return;
    const [id, position] = this.#wrongTurnout(step.hop) ?? [];
    const turnout = id === undefined ? undefined : this.#layout.thing(id);
    if (turnout instanceof Turnout && turnout.value !== "moving")
      this.#command(() => turnout.set(position, { check: this.#check, route: this.#holder.settings.id }));
  }

  /** What forbids the train to take the step now. */
  obstacle(step: Step): Obstacle | undefined {
    const { blocks, signal } = step.hop;
    const occupied = firstOccupied(this.#layout, blocks);
    if (occupied) return occupied;
    const [turnout] = this.#wrongTurnout(step.hop) ?? [];
    if (turnout !== undefined) return this.#standing(turnout);
    if (signal !== undefined && (this.#layout.thing(signal)?.value ?? "stop") === "stop") return this.#standing(signal);
    if (this.#isLocked(step)) return undefined;
    return { reason: "locked", words: `${nameOf(this.#layout, step.hop.to.block)} is locked for another move` };
  }

  /** Lets go of its own locks on all other steps. */
  keepOnly(steps: readonly Step[]): void {
    if (this.#locked.some((step) => !steps.includes(step))) this.#hold(this.#locked.filter((s) => steps.includes(s)));
  }

  #standing(id: string): Obstacle {
    const { name = id, value = null, why } = this.#layout.thing(id)?.report() ?? {};
    if (typeof value !== "string") return { reason: "unknown", words: `${name} is unknown` };
    const words = value === "stop" ? `${name} is at stop. ${why ?? ""}`.trim() : `${name} is ${value}`;
    return { reason: "locked", words: this.#refusal?.words ?? words };
  }

  #wrongTurnout({ turnouts }: Hop): [string, Position] | undefined {
    return [...turnouts].find(([id, position]) => this.#layout.thing(id)?.value !== position);
  }

  /** A train that stops short of the next signal may have a choice, and takes a route that is set or free. */
  #routeFor([first, ...later]: readonly Step[]): Route | undefined {
    const signal = first?.hop.signal === undefined ? undefined : this.#layout.thing(first.hop.signal);
    if (!first || !(signal instanceof Signal)) return undefined;
    const end = later.findIndex(({ hop, direction }) => hop.signal !== undefined || direction !== first.direction);
    const hops = [first, ...later.slice(0, end < 0 ? undefined : end)].map(({ hop }) => hop);
    const routes = signal.settings.paths
      .filter((path) => hops.every(({ turnouts }) => agree(turnouts, path.turnouts)))
      .map(({ route }) => (route === undefined ? undefined : this.#layout.thing(route)))
      .filter((route) => route instanceof Route);
    return routes.find((route) => route.isClaimed) ?? routes.find((route) => !route.obstacle(false)) ?? routes[0];
  }

  #isLocked(step: Step): boolean {
    const { hop } = step;
    return this.#locked.includes(step) || routesOn(this.#layout, hop.to.block).some((route) => leadsOver(route, hop));
  }

  #lock(step: Step): boolean {
    const { blocks, turnouts } = step.hop;
    const { locks } = this.#layout;
    const isTaken = blocks.some((block) => locks.idsOn(block).length > 0);
    const isOpposed = [...turnouts].some(([id, position]) => {
      const turnout = this.#layout.thing(id);
      return !turnout || locks.against(turnout.settings, position) !== undefined;
    });
    if (!isTaken && !isOpposed) this.#hold([...this.#locked, step]);
    return !isTaken && !isOpposed;
  }

  #hold(steps: Step[]): void {
    this.#locked = steps;
    const holdings = steps.flatMap(({ hop }) => [...hop.blocks.map((id) => [id, undefined] as const), ...hop.turnouts]);
    this.#layout.locks.hold(this.#holder, new Map<string, Position | undefined>(holdings));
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

/** Whether another train has locked the block, or a route has that does not lead over this hop. */
export function isLockedAgainst(layout: Surroundings, block: string, hop: Hop, train: string): boolean {
  return layout.locks.idsOn(block).some((id) => {
    const route = layout.thing(id);
    return id !== train && !(route instanceof Route && leadsOver(route, hop));
  });
}

/** Their signals drop, and only what a train stands on stays locked. */
export function cancelRoutesOn(layout: Surroundings, blocks: readonly string[]): void {
  for (const route of new Set(blocks.flatMap((block) => routesOn(layout, block)))) void route.set(false, {});
}

function routesOn(layout: Surroundings, block: string): Route[] {
  return layout.locks
    .idsOn(block)
    .map((id) => layout.thing(id))
    .filter((route) => route instanceof Route);
}

function leadsOver(route: Route, { from, to, turnouts, signal }: Hop): boolean {
  const { blocks } = route.settings;
  if (!route.isInForce || !agree(turnouts, route.settings.turnouts)) return false;
  return blocks.includes(from.block) ? blocks.indexOf(from.block) < blocks.indexOf(to.block) : signal !== undefined;
}
