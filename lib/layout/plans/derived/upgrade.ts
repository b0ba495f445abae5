/**
 * Version 1 of a layout saved the routes, paths and guards that were worked out from its plans, each with a copy of
 * itself as `workedOut`. Where a setting differs from its copy, the user has edited it. This keeps only those edits, as
 * choices. What no choice can express, or is no longer drawn, stays as it is and counts as written by hand.
 */
import { fromJson, isRecord } from "../../../core/values";
import { readIds } from "../../settings/ids";
import type { SavedThing } from "../../settings/thing-settings";
import { readPath, type SignalPath, type Stretch } from "../../settings/track-settings";
import { defaultName, isChosen, type DrawnWay } from "./choices";
import type { Derived } from "./result";
import { leftOut, orNothing, pathRows } from "./own-paths";
import { asChoicesRow, choicesOf, Rewrite, without } from "./take-drawn";
import { agree } from "../ways";

/** Gives nothing if no thing is in the older form. */
export function upgraded(derived: Derived): unknown[] | undefined {
  const old = [...derived.rows.values()].filter(({ row }) => isRecord(row.workedOut));
  if (old.length === 0) return undefined;
  const upgrade = new Upgrade(derived);
  for (const { id, row } of old) upgrade.rows.set(id, without(row, "workedOut"));
  // Routes come before signals, whose choices go to them.
  for (const kind of ["turnout", "route", "signal"] as const) {
    for (const { id, row } of old.filter((thing) => thing.kind === kind))
      orNothing(() => upgrade[kind](id, row.workedOut as SavedThing));
  }
  return upgrade.rows.list;
}

/** Each method throws, before it has changed anything, if the thing cannot be read. */
class Upgrade {
  readonly rows: Rewrite;
  readonly #derived: Derived;
  /** The id of the route that each way had. */
  readonly #routes = new Map<DrawnWay, string>();

  constructor(derived: Derived) {
    this.#derived = derived;
    this.rows = new Rewrite(derived);
  }

  turnout(id: string, copy: SavedThing): void {
    if (!this.#derived.survey.guards.has(id)) return;
    const row = this.rows.get(id) ?? {};
    const [guard, filledIn] = [readIds("guard", row.guard), readIds("guard", copy.guard)];
    const more = guard.filter((block) => !filledIn.includes(block));
    if (filledIn.some((block) => !guard.includes(block))) this.rows.set(id, { ...row, ignoresDrawing: true });
    else this.rows.set(id, more.length > 0 ? { ...row, guard: more } : without(row, "guard"));
  }

  route(id: string, copy: SavedThing): void {
    const drawn = this.#wayOfKey(copy.key);
    if (drawn && this.#canTake(id, readPath(copy), drawn)) this.#take(id, drawn);
  }

  signal(id: string, copy: SavedThing): void {
    const row = this.rows.get(id) ?? {};
    if (!this.#derived.survey.signals.get(id)?.ways || !Array.isArray(copy.paths)) return;
    const filledIn = copy.paths.map(readPath);
    const kept = pathRows(row).map((saved) => {
      const path = readPath(saved);
      const was = filledIn.find((one) => isEditOf(path, one));
      return {
        saved,
        path,
        was,
        drawn: was && this.#wayOf(id, was),
        choices: choicesOf(saved, leftOut(was ?? path, path)),
      };
    });
    const canFollow = kept.every(({ was, drawn, choices }) => {
      if (!was || !drawn) return was !== undefined && !isChosen(choices);
      return was.route === undefined || this.#routes.get(drawn) === was.route || this.#canTake(was.route, was, drawn);
    });
    // A way whose path or route was deleted by hand was not wanted. If its route is still there, flows may set that.
    const keys: unknown[] = Array.isArray(copy.routeKeys) ? copy.routeKeys : [];
    const unwanted = [...filledIn.map((path) => this.#wayOf(id, path)), ...keys.map((key) => this.#wayOfKey(key))]
      .filter((drawn) => drawn !== undefined)
      .filter((drawn) => drawn.from === id && !kept.some((one) => one.drawn === drawn));
    if (!canFollow || unwanted.some((drawn) => this.#routes.has(drawn))) return;
    for (const { path, drawn, choices } of kept) {
      if (drawn && path.route !== undefined && !this.#routes.has(drawn)) this.#take(path.route, drawn);
      if (drawn && isChosen(choices)) this.#choose(drawn, choices);
    }
    for (const drawn of unwanted) this.#choose(drawn, { never: true });
    this.rows.set(id, without(row, "paths"));
  }

  /** A key is JSON with the `signal`, `next` and `turnouts` of a way. */
  #wayOfKey(key: unknown): DrawnWay | undefined {
    const parts = fromJson(key);
    return isRecord(parts) ? this.#wayOf(String(parts.signal), readPath(parts)) : undefined;
  }

  /** The straightest way to the same end, though turnouts may have been drawn into it since. */
  #wayOf(signal: string, { next, turnouts }: SignalPath): DrawnWay | undefined {
    const { survey, waysOf } = this.#derived;
    const ways = survey.signals.get(signal)?.ids.flatMap((head) => waysOf.get(head) ?? []);
    return ways?.find(({ way }) => {
      const hasSameEnd = next === undefined && way.ahead.length === 0 ? true : way.ahead.includes(next ?? signal);
      return hasSameEnd && agree(way.turnouts, turnouts);
    });
  }

  /** Whether the route is still as it was worked out, and the way has no other. */
  #canTake(id: string, filledIn: Stretch, drawn: DrawnWay): boolean {
    const row = this.rows.get(id);
    if (row?.kind !== "route" || this.#routes.has(drawn) || this.#derived.rows.has(drawn.id)) return false;
    const now = readPath(row);
    return covers(now, filledIn) && covers(filledIn, now);
  }

  #take(id: string, drawn: DrawnWay): void {
    const row = asChoicesRow(this.rows.get(id) ?? {}, drawn);
    const hasDefaultName = row.name === defaultName(this.#derived.rows, drawn.from, drawn.to);
    this.rows.set(id, hasDefaultName ? without(row, "name") : row);
    this.#routes.set(drawn, id);
  }

  #choose(drawn: DrawnWay, choices: SavedThing): void {
    const id = this.#routes.get(drawn) ?? drawn.id;
    this.rows.set(id, { ...(this.rows.get(id) ?? drawn.row), ...choices });
  }
}

/** Whether the path is the one that was filled in, with at most some conditions added. */
function isEditOf(path: SignalPath, filledIn: SignalPath): boolean {
  const hasSameEnds = path.route === filledIn.route && path.next === filledIn.next && path.nextHead === undefined;
  return hasSameEnds && covers(path, filledIn);
}

function covers(one: Stretch, other: Stretch): boolean {
  const { turnouts, blocks } = leftOut(one, other);
  return turnouts.size + blocks.length === 0 && agree(one.turnouts, other.turnouts);
}
