/** Lets a signal with paths of its own follow the drawing. What its paths chose becomes the choices of its ways. */
import type { SavedThing } from "../../settings/thing-settings";
import type { Stretch } from "../../settings/track-settings";
import { blankRow, isChosen, PATH_CHOICES, pick, type DrawnWay } from "./choices";
import type { Derived } from "./result";
import { leftOut, skipsSignal, waitingBlockIn, type OwnPath } from "./own-paths";

/** The saved rows while they are rewritten. */
export class Rewrite {
  readonly #derived: Derived;
  readonly #changed = new Map<string, SavedThing>();

  constructor(derived: Derived) {
    this.#derived = derived;
  }

  get(id: string): SavedThing | undefined {
    return this.#changed.get(id) ?? this.#derived.rows.get(id)?.row;
  }

  set(id: string, row: SavedThing): void {
    this.#changed.set(id, row);
  }

  get list(): unknown[] {
    const { saved, rows } = this.#derived;
    const byRow = new Map<unknown, SavedThing>([...this.#changed].map(([id, row]) => [rows.get(id)?.row ?? row, row]));
    const added = [...this.#changed].flatMap(([id, row]) => (rows.has(id) ? [] : [row]));
    return [...saved.map((row) => byRow.get(row) ?? row), ...added];
  }
}

export function without(row: SavedThing, ...settings: string[]): SavedThing {
  return Object.fromEntries(Object.entries(row).filter(([name]) => !settings.includes(name)));
}

/** The things to save once these signals follow the drawing. */
export function takeDrawn(derived: Derived, signals: readonly string[]): unknown[] {
  const rewrite = new Rewrite(derived);
  const byWay = new Map([...derived.ways.values()].map((drawn) => [drawn.way, drawn]));
  for (const id of signals) {
    for (const own of derived.ownPaths.get(id) ?? []) {
      for (const drawn of own.ways.flatMap((way) => byWay.get(way) ?? [])) {
        const row = rowFor(drawn, own, derived, rewrite);
        // A path that ran on past a signal asked for track that is now that signal's.
        const path = skipsSignal(id, own.path, drawn.way) ? drawn.way : own.path;
        const { turnouts, blocks } = leftOut(drawn.way, path);
        const waiting = waitingBlockIn(path, drawn.origin, drawn.way);
        const choices = choicesOf(own.saved, { turnouts, blocks: blocks.filter((block) => block !== waiting) });
        if (row !== drawn.row || isChosen(choices)) rewrite.set(String(row.id), { ...row, ...choices });
      }
    }
    rewrite.set(id, without(rewrite.get(id) ?? {}, "paths", "ignoresDrawing"));
  }
  return rewrite.list;
}

/** A route that was written by hand for the way becomes the way's own, so that its id, name and button go on working. */
function rowFor(drawn: DrawnWay, { path, route }: OwnPath, { rows }: Derived, rewrite: Rewrite): SavedThing {
  const own = route && !rows.has(drawn.id) ? rewrite.get(path.route ?? "") : undefined;
  const more = route && leftOut(drawn.way, route);
  if (!own || !more || "from" in own || more.blocks.length > 0) return rewrite.get(drawn.id) ?? drawn.row;
  return { ...asChoicesRow(own, drawn), ...choicesOf({}, more) };
}

export function asChoicesRow(route: SavedThing, { from, way }: DrawnWay): SavedThing {
  return { ...without(route, "turnouts", "blocks"), ...blankRow(String(route.id), from, way) };
}

/** @param more what the path asks for beyond its way. */
export function choicesOf(path: SavedThing, more: Stretch): SavedThing {
  const all = { ...pick(path, PATH_CHOICES), alsoClear: more.blocks, alsoTurnouts: Object.fromEntries(more.turnouts) };
  // A path that is set not to diverge has chosen so.
  return Object.fromEntries(Object.entries(all).filter(([name, value]) => isChosen(value) || name === "diverging"));
}
