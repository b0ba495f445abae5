/**
 * Routes, signal paths and turnout guards follow from the plans, and are never saved. This puts them into the saved
 * things, for the running layout and for the editor alike. It never throws, and changes nothing that it is given.
 */
import { asOnOff, asWord, isBlank, isRecord } from "../../core/values";
import { identify, MAX_THINGS } from "../settings/read-things";
import type { SavedThing } from "../settings/thing-settings";
import { readRoute } from "../settings/track-settings";
import {
  defaultName,
  drawnWays,
  hasChoices,
  isChoicesRow,
  isChosen,
  PATH_CHOICES,
  pick,
  ROUTE_CHOICES,
  type DrawnWay,
  type ListedRow,
} from "./derived/choices";
import { heldToDrawing, joined, orNothing, pathRows, readOwnPaths, type OwnPath } from "./derived/own-paths";
import type { Plan } from "./plan";
import type { Derived } from "./derived/result";
import { Survey } from "./derived/survey";
import { upgraded } from "./derived/upgrade";
import { agree } from "./ways";

/** @param before an earlier result, whose survey is used again if the same `plans` are tied to the same things. */
export function derive(saved: readonly unknown[], plans: readonly Plan[], before?: Derived): Derived {
  const rows = rowsById(saved);
  const roleOf = (id: string): string | undefined => {
    const thing = rows.get(id);
    return thing?.kind === "signal" && asWord(thing.row.role) === "distant" ? "distant" : thing?.kind;
  };
  const survey = before?.survey.holdsFor(plans, roleOf) ? before.survey : new Survey(plans, roleOf);
  const ways = new Map(drawnWays(survey, rows).map((way) => [way.id, way]));
  const waysOf = new Map<string, DrawnWay[]>();
  for (const way of ways.values()) waysOf.set(way.from, [...(waysOf.get(way.from) ?? []), way]);
  const ownPaths = new Map<string, OwnPath[]>();
  for (const [id, origin] of survey.signals) {
    const row = rows.get(id)?.row ?? {};
    const own = isChosen(row.paths) && !ignoresDrawing(row) && readOwnPaths(row.paths, origin, rows, ways);
    if (own) ownPaths.set(id, own);
  }
  const found = { things: saved, saved, rows, survey, ways, waysOf, ownPaths };
  const newer = upgraded(found);
  return newer ? derive(newer, plans, found) : { ...found, things: runningThings(found) };
}

/** A signal or a turnout that the user has marked as differing from its drawing on purpose. */
export function ignoresDrawing(row: SavedThing): boolean {
  return asOnOff(row.ignoresDrawing) === true;
}

export function followsDrawing(signal: SavedThing): boolean {
  return !isChosen(signal.paths) && !ignoresDrawing(signal);
}

function rowsById(saved: readonly unknown[]): Map<string, ListedRow> {
  const rows = new Map<string, ListedRow>();
  for (const row of saved) {
    const { id, kind, name = "" } = identify(row) ?? {};
    if (id !== undefined && kind && !rows.has(id)) rows.set(id, { id, kind, name, row: row as SavedThing });
  }
  return rows;
}

function runningThings(derived: Derived): unknown[] {
  const { saved, rows, survey, ways, ownPaths } = derived;
  // By saved row, what runs in its place. For some, nothing does.
  const running = new Map<unknown, SavedThing | undefined>();
  const change = (id: string, settings: SavedThing): void => {
    const row = rows.get(id)?.row;
    if (row) running.set(row, { ...(running.get(row) ?? row), ...settings });
  };

  for (const [id, blocks] of survey.guards) {
    const row = rows.get(id)?.row ?? {};
    if (!ignoresDrawing(row)) change(id, { guard: [...new Set([...blocks, ...listOf(row.guard)])] });
  }

  const named = new Set<unknown>();
  for (const { kind, id, row } of rows.values()) {
    if (kind === "signal") for (const { route } of pathRows(row)) named.add(route);
    if (!isChoicesRow(row) || ways.has(id)) continue;
    // Its way is gone. If it holds choices it stays, as a route that cannot be used and says why.
    const lost = { id, kind, name: defaultName(rows, row.from, row.to), ...pick(row, ["name", "from", "to"]) };
    running.set(row, hasChoices(row) ? lost : undefined);
  }

  const added: SavedThing[] = [];
  const paths = new Map<string, SavedThing[]>();
  for (const drawn of ways.values()) {
    const { id, from, origin, way, row } = drawn;
    const isFollowed = origin.kind === "block" || followsDrawing(rows.get(from)?.row ?? {});
    const isWanted = named.has(id) || ROUTE_CHOICES.some((choice) => isChosen(row[choice]));
    const isNeeded = (isFollowed || rows.has(id)) && origin.kind !== "distant" && survey.needsRoute(way);
    const route = !isChosen(row.never) && (isWanted || isNeeded) ? routeOf(drawn) : undefined;
    if (rows.has(id)) running.set(row, route);
    else if (route) added.push(route);
    if (isFollowed && origin.kind !== "block" && !isChosen(row.never))
      paths.set(from, [...(paths.get(from) ?? []), pathOf(drawn, route !== undefined)]);
  }
  for (const [id, list] of paths) change(id, { paths: list });

  for (const [id, own] of ownPaths) {
    const usable = own.filter((one) => {
      const [way] = one.ways;
      const row = one.route && rows.get(one.path.route ?? "")?.row;
      const route = row && orNothing(() => readRoute(running.get(row) ?? row));
      if (!way || !route) return true;
      // Another signal's path may have led the same route another way.
      if (!agree(route.turnouts, way.turnouts)) return false;
      // A route with no blocks is meant to lock nothing.
      change(one.path.route ?? "", joined(route, route.blocks.length > 0 ? way : { ...way, blocks: [] }));
      return true;
    });
    change(id, { paths: usable.flatMap((one) => heldToDrawing(id, one)) });
  }

  const kept = saved.filter((row) => !running.has(row) || running.get(row) !== undefined);
  return [...kept.map((row) => running.get(row) ?? row), ...added.slice(0, Math.max(0, MAX_THINGS - kept.length))];
}

function routeOf({ id, name, from, to, way, row }: DrawnWay): SavedThing {
  const stretch = { turnouts: turnoutsOf({ way, row }), blocks: [...way.blocks] };
  return { id, kind: "route", name, from, to, ...stretch, ...pick(row, ROUTE_CHOICES) };
}

function pathOf({ id, from, way, row }: DrawnWay, hasRoute: boolean): SavedThing {
  // On a ring with one signal, that signal cannot wait for itself.
  const [next, nextHead] = way.ahead.includes(from) ? [] : way.ahead;
  return {
    turnouts: turnoutsOf({ way, row }),
    blocks: [...way.blocks, ...listOf(row.alsoClear)],
    ...pick({ next, nextHead, route: hasRoute ? id : undefined }, ["next", "nextHead", "route"]),
    // A turnout beside the way does not make it a diverging one.
    ...(isChosen(row.alsoTurnouts) && { diverging: [...way.turnouts.values()].includes("thrown") }),
    ...pick(row, PATH_CHOICES),
  };
}

/** A choice that makes no sense is passed on as it is, so that the reader of things refuses it. */
function turnoutsOf({ way, row: { alsoTurnouts } }: Pick<DrawnWay, "way" | "row">): unknown {
  if (!isBlank(alsoTurnouts) && !isRecord(alsoTurnouts)) return alsoTurnouts;
  return { ...(alsoTurnouts as SavedThing | undefined), ...Object.fromEntries(way.turnouts) };
}

function listOf(value: unknown): unknown[] {
  return isBlank(value) ? [] : [value].flat();
}
