import type { Obstacle } from "../refusal";
import type { Identity } from "../settings/read-things";
import type { Position } from "../values";

/** A route, as far as its locks need to know it. */
export interface Holder {
  readonly settings: Identity;
}

/** What a route holds, by id: each turnout with its position, and each block with none. */
export type Holdings = ReadonlyMap<string, Position | undefined>;

/** Which routes lock which blocks and turnouts. */
export class Locks {
  readonly #byThing = new Map<string, Map<Holder, Position | undefined>>();
  readonly #byRoute = new Map<Holder, Holdings>();
  readonly #changed: (id: string) => void;

  /** @param changed hears of each thing that has gained or lost a lock. */
  constructor(changed: (id: string) => void) {
    this.#changed = changed;
  }

  /** Replaces all that the route holds. */
  hold(route: Holder, holdings: Holdings): void {
    const before: Holdings = this.#byRoute.get(route) ?? new Map();
    if (holdings.size > 0) this.#byRoute.set(route, holdings);
    else this.#byRoute.delete(route);
    const dropped = [...before.keys()].filter((id) => !holdings.has(id));
    const added = [...holdings.keys()].filter((id) => !before.has(id));
    for (const id of dropped) {
      this.#byThing.get(id)?.delete(route);
      if (this.#byThing.get(id)?.size === 0) this.#byThing.delete(id);
    }
    for (const id of added) {
      const holders = this.#byThing.get(id) ?? new Map<Holder, Position | undefined>();
      this.#byThing.set(id, holders.set(route, holdings.get(id)));
    }
    for (const id of [...dropped, ...added]) this.#changed(id);
  }

  idsOn(id: string): string[] {
    return [...(this.#byThing.get(id)?.keys() ?? [])].map(({ settings }) => settings.id);
  }

  namesOn(id: string): string[] | undefined {
    const holders = this.#byThing.get(id);
    return holders && [...holders.keys()].map(({ settings }) => settings.name);
  }

  /** A lock on the thing by any route but the one with this id. */
  obstacle(thing: Identity, exceptRoute?: string): Obstacle | undefined {
    return this.#find(thing, ({ settings }) => settings.id !== exceptRoute);
  }

  /** A lock that needs the turnout the other way. */
  against(turnout: Identity, position: Position): Obstacle | undefined {
    return this.#find(turnout, (_route, held) => held !== position);
  }

  #find(thing: Identity, isInTheWay: (route: Holder, held: Position | undefined) => boolean): Obstacle | undefined {
    for (const [route, held] of this.#byThing.get(thing.id) ?? []) {
      if (isInTheWay(route, held))
        return { reason: "locked", words: `${thing.name} is locked by ${route.settings.name}` };
    }
    return undefined;
  }
}
