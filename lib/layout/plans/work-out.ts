/** Works out guards, routes and signal paths from the plans. */
import { toError } from "../../core/errors";
import { isRecord } from "../../core/values";
import { identify } from "../settings/read-things";
import { MAX_NAME_LENGTH, nameKey } from "../settings/thing-names";
import type { SavedThing } from "../settings/thing-settings";
import { agree, copyIn, Draft, plainText, type Change } from "./draft";
import { TrackGraph } from "./graph";
import { TIES, type Piece, type Plan } from "./plan";
import { waysFrom, type Way } from "./ways";

export interface WorkedOut {
  readonly things: SavedThing[];
  readonly changes: Change[];
}

/** Changes nothing that it is given. */
export function workOut(things: readonly SavedThing[], plans: readonly Plan[], newId: () => string): WorkedOut {
  const draft = new Draft(things);
  const tied = plans.map((plan) => ({ ...plan, pieces: plan.pieces.map((piece) => withoutDeadTies(piece, draft)) }));
  const pieces = tied.flatMap((plan) => plan.pieces);
  fillGuards(draft, pieces);
  const waysBySignal = findWays(draft, pieces, new TrackGraph(tied));
  const routes = new Routes(draft, [...waysBySignal.values()].flat(), newId);
  for (const [signal, ways] of waysBySignal) fillSignal(draft, routes, signal, ways);
  routes.removeUnused();
  return { things: draft.list, changes: draft.changes };
}

function withoutDeadTies(piece: Piece, draft: Draft): Piece {
  const kinds = { block: "sensor", block2: "sensor", turnout: "turnout", turnout2: "turnout", thing: "signal" };
  const dead = TIES.filter((tie) => identify(draft.get(piece[tie]))?.kind !== kinds[tie]);
  return { ...piece, ...Object.fromEntries(dead.map((tie) => [tie, undefined])) };
}

function fillGuards(draft: Draft, pieces: readonly Piece[]): void {
  const guards = new Map<string, Set<string>>();
  for (const { turnout, turnout2, block } of pieces) {
    for (const id of [turnout, turnout2].filter((tied) => tied !== undefined)) {
      const guard = guards.get(id) ?? new Set();
      guards.set(id, block === undefined ? guard : guard.add(block));
    }
  }
  for (const [id, guard] of guards) draft.fill(id, { guard: [...guard] });
}

/** A signal that is drawn twice, as on two plans, takes its ways from the first place where it guards track. */
function findWays(draft: Draft, pieces: readonly Piece[], graph: TrackGraph): Map<string, Way[]> {
  const ways = new Map<string, Way[]>();
  for (const piece of pieces) {
    const start = graph.guardedBy(piece);
    if (!start || piece.thing === undefined || ways.has(piece.thing)) continue;
    try {
      const found = waysFrom(start);
      // With no detector on a way, nothing could ever put the signal back to stop.
      const detected = found.filter(({ blocks }) => blocks.length > 0);
      if (detected.length < found.length) draft.note(piece.thing, "failed", "a way from it has no block of its own");
      ways.set(piece.thing, detected);
    } catch (error) {
      draft.note(piece.thing, "failed", toError(error).message);
    }
  }
  return ways;
}

function settingsOf({ turnouts, blocks }: Way): SavedThing {
  return { turnouts: Object.fromEntries(turnouts), blocks: [...blocks] };
}

/** A way stays the same way when its blocks change, so its route keeps its id. */
function keyOf(signal: string, { turnouts, next }: Way): string {
  return plainText({ signal, next, turnouts: Object.fromEntries(turnouts) });
}

function fillSignal(draft: Draft, routes: Routes, signal: string, ways: readonly Way[]): void {
  const { routeKeys } = copyIn(draft.get(signal));
  const keys: string[] = [];
  const paths = ways.flatMap((way) => {
    // On a ring with one signal, that signal cannot wait for itself.
    const next = way.next === signal ? undefined : way.next;
    const path = { ...settingsOf(way), ...(next !== undefined && { next }) };
    if (!routes.isNeededFor(way)) return [path];
    const key = keyOf(signal, way);
    keys.push(key);
    const hadRoute = Array.isArray(routeKeys) && routeKeys.includes(key);
    // A route that was made before and is gone now has been deleted by hand.
    const route = routes.find(key, way) ?? (hadRoute ? undefined : routes.add(key, signal, way));
    return route === undefined ? [] : [{ ...path, route }];
  });
  draft.fill(signal, { paths }, { routeKeys: keys });
}

/** The layout's routes, and which way each stands for. */
class Routes {
  readonly #draft: Draft;
  readonly #newId: () => string;
  readonly #byKey = new Map<unknown, string>();
  readonly #bySettings = new Map<string, string>();
  readonly #names = new Set<string>();
  readonly #waysInBlock = new Map<string, number>();
  readonly #used = new Set<string>();

  constructor(draft: Draft, ways: readonly Way[], newId: () => string) {
    this.#draft = draft;
    this.#newId = newId;
    for (const thing of draft.list) {
      const route = identify(thing);
      if (route?.kind !== "route") continue;
      const { key } = copyIn(thing);
      if (key !== undefined) this.#byKey.set(key, route.id);
      this.#bySettings.set(plainText({ turnouts: thing.turnouts, blocks: thing.blocks }), route.id);
      this.#names.add(nameKey(route.name));
    }
    for (const block of ways.flatMap(({ blocks }) => blocks))
      this.#waysInBlock.set(block, (this.#waysInBlock.get(block) ?? 0) + 1);
  }

  /** On plain track that no other way uses, a signal clears by itself. */
  isNeededFor({ turnouts, blocks }: Way): boolean {
    return turnouts.size > 0 || blocks.some((block) => this.#waysInBlock.get(block) !== 1);
  }

  /** The route that was made for this way, brought up to date, or else any route that does just the same. */
  find(key: string, way: Way): string | undefined {
    const own = this.#byKey.get(key);
    if (own !== undefined) this.#draft.fill(own, settingsOf(way), { key });
    const id = own ?? this.#bySettings.get(plainText(settingsOf(way)));
    if (id !== undefined) this.#used.add(id);
    return id;
  }

  add(key: string, signal: string, way: Way): string {
    const id = this.#newId();
    const name = this.#freeName(
      `${this.#draft.nameOf(signal)} to ${this.#draft.nameOf(way.next ?? way.blocks.at(-1))}`,
    );
    this.#draft.add(id, { id, kind: "route", name, ...settingsOf(way), workedOut: { ...settingsOf(way), key } });
    this.#bySettings.set(plainText(settingsOf(way)), id);
    this.#used.add(id);
    return id;
  }

  /** Removes the routes of ways that are gone, unless they were edited or a signal still names them. */
  removeUnused(): void {
    const paths = this.#draft.list.flatMap(({ paths: list }): unknown[] => (Array.isArray(list) ? list : []));
    const named = new Set(paths.filter(isRecord).map(({ route }) => route));
    for (const id of this.#byKey.values()) {
      if (this.#used.has(id)) continue;
      const route = this.#draft.get(id);
      if (agree(route, copyIn(route), ["turnouts", "blocks", "button"]) && !named.has(id)) this.#draft.remove(id);
      else this.#draft.note(id, "kept");
    }
  }

  #freeName(wanted: string): string {
    const start = wanted.slice(0, MAX_NAME_LENGTH - " (100)".length);
    let name = start;
    for (let number = 2; this.#names.has(nameKey(name)); number++) name = `${start} (${number})`;
    this.#names.add(nameKey(name));
    return name;
  }
}
