/** Holds a signal's own paths, imported or written by hand, to the drawing. They may ask for more, never for less. */
import { isRecord } from "../../../core/values";
import type { SavedThing } from "../../settings/thing-settings";
import { MAX_PATHS, readPath, readRoute, type SignalPath, type Stretch } from "../../settings/track-settings";
import type { DrawnWay, ListedRow } from "./choices";
import type { Origin } from "./survey";
import { agree, blockBehind, endOf, waysFrom, type Positions, type Way } from "../ways";

/** One of a signal's own paths, beside the drawing. */
export interface OwnPath {
  readonly saved: SavedThing;
  readonly path: SignalPath;
  /** The route that it names, if that is written by hand too. */
  readonly route: Stretch | undefined;
  /** The drawn ways that it stands for. With none, it never clears its signal. */
  readonly ways: readonly Way[];
}

/** Gives nothing if a path cannot be read, since the signal cannot then be used at all. */
export function readOwnPaths(
  saved: unknown,
  origin: Origin,
  things: ReadonlyMap<string, ListedRow>,
  drawn: ReadonlyMap<string, DrawnWay>,
): OwnPath[] | undefined {
  if (!Array.isArray(saved) || saved.length > MAX_PATHS) return undefined;
  const read = saved.map((one) => orNothing(() => readPath(one)));
  if (read.includes(undefined)) return undefined;
  return (read as SignalPath[]).map((path, index) => {
    const drawnRoute = drawn.get(path.route ?? "")?.way;
    const named = drawnRoute ? undefined : things.get(path.route ?? "");
    const route = named?.kind === "route" ? orNothing(() => readRoute(named.row)) : undefined;
    const given = new Map([...((drawnRoute ?? route)?.turnouts ?? []), ...path.turnouts]);
    const ways = waysFor(path, origin, given);
    // A route can lead only one way.
    return { saved: saved[index] as SavedThing, path, route, ways: path.route === undefined ? ways : ways.slice(0, 1) };
  });
}

/** Of the ways that agree with the path's turnouts, those that end where it does, or else all. */
function waysFor(path: SignalPath, { ways, start }: Origin, given: Positions): Way[] {
  const agreeing = (ways ?? waysFrom(start, { given }) ?? []).filter(({ turnouts }) => agree(turnouts, given));
  const toItsSignal = agreeing.filter((way) => way.ahead.length > 0 && knowsNextSignal(path, way));
  const toItsBlock = agreeing.filter(({ blocks }) => blocks.length > 0 && blocks.at(-1) === path.blocks.at(-1));
  return [toItsSignal, toItsBlock].find((list) => list.length > 0) ?? agreeing;
}

export function knowsNextSignal({ next, nextHead }: SignalPath, { ahead }: Way): boolean {
  return ahead.some((id) => id === next || id === nextHead);
}

/** Whether the path would take its aspect from another signal than the one that a train meets next. */
export function skipsSignal(signal: string, path: SignalPath, way: Way): boolean {
  const looksAhead = path.next !== undefined && path.shows !== "repeat";
  return looksAhead && way.ahead.length > 0 && endOf(way) !== signal && !knowsNextSignal(path, way);
}

/** The block that a train waits in at the signal, if the path wants it clear though the way does not lead through it. */
export function waitingBlockIn(path: Stretch, { start }: Origin, way: Way): string | undefined {
  const behind = blockBehind(start);
  const isOnWay = way.passages.some(({ block, fouls }) => block === behind || fouls === behind);
  return isOnWay ? undefined : path.blocks.find((block) => block === behind);
}

/** The path once for each of its ways, with all that the way needs. */
export function heldToDrawing(signal: string, { saved, path, ways }: OwnPath): SavedThing[] {
  return ways.map((way) => ({
    ...saved,
    ...joined(path, way),
    ...(skipsSignal(signal, path, way) && { next: way.ahead[0], nextHead: way.ahead[1] }),
  }));
}

/** The turnouts and blocks of both, as they are saved. Each block that is added follows the one before it on the way. */
export function joined(own: Stretch, way: Stretch): SavedThing {
  const blocks = [...own.blocks];
  let place = 0;
  for (const block of way.blocks) {
    if (!blocks.includes(block)) blocks.splice(place, 0, block);
    place = blocks.indexOf(block) + 1;
  }
  return { turnouts: Object.fromEntries([...own.turnouts, ...way.turnouts]), blocks };
}

/** What the way needs and the path or route leaves out. */
export function leftOut(own: Stretch, way: Stretch): Stretch {
  return {
    turnouts: new Map([...way.turnouts].filter(([id]) => !own.turnouts.has(id))),
    blocks: way.blocks.filter((id) => !own.blocks.includes(id)),
  };
}

export function pathRows({ paths }: SavedThing): SavedThing[] {
  return Array.isArray(paths) ? paths.filter(isRecord) : [];
}

/** A wrong row is reported where the things are read. */
export function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
