/**
 * What the user chooses about a drawn way is saved as a route with `from` and `to`, and with no turnouts or blocks of
 * its own. This file finds the way that each such row belongs to, and gives every way an id and a name.
 */
import { isBlank, isRecord } from "../../../core/values";
import { MAX_ID_LENGTH } from "../../settings/ids";
import type { Identity } from "../../settings/read-things";
import { MAX_NAME_LENGTH, nameKey } from "../../settings/thing-names";
import type { SavedThing } from "../../settings/thing-settings";
import { headFor, type Origin, type Survey } from "./survey";
import { endOf, type Way } from "../ways";

/** The choices that go to the way's route, and those that go to its signal's path as they are. */
export const ROUTE_CHOICES = ["name", "button", "spacing"] as const;
export const PATH_CHOICES = ["slow", "active", "shows", "diverging"] as const;
const CHOICES = [...ROUTE_CHOICES, ...PATH_CHOICES, "alsoClear", "alsoTurnouts", "never"];

/** Kept free at the end of an id or a name, for the number that tells it from another. */
const NUMBER_ROOM = 8;

export interface ListedRow extends Identity {
  readonly row: SavedThing;
}

export interface DrawnWay {
  /** Of its route, if it has one. */
  readonly id: string;
  readonly name: string;
  /** The signal head, or the block, that it starts at. */
  readonly from: string;
  readonly to: string;
  readonly origin: Origin;
  readonly way: Way;
  /** Its saved row, or else a row with no choices yet. */
  readonly row: SavedThing;
}

export function isChoicesRow(row: unknown): row is SavedThing {
  return isRecord(row) && row.kind === "route" && !isBlank(row.from);
}

export function isChosen(value: unknown): boolean {
  if (typeof value === "object" && value !== null) return Object.keys(value).length > 0;
  return !isBlank(value) && value !== false;
}

export function hasChoices(row: SavedThing): boolean {
  return CHOICES.some((choice) => isChosen(row[choice]));
}

/** `via` tells apart several ways between the same two ends. */
export function blankRow(id: string, from: string, way: Way): SavedThing {
  return { id, kind: "route", from, to: endOf(way), via: Object.fromEntries(way.turnouts) };
}

/** Those of the settings that the row has. */
export function pick(row: SavedThing, settings: readonly string[]): SavedThing {
  return Object.fromEntries(settings.flatMap((name) => (isBlank(row[name]) ? [] : [[name, row[name]]])));
}

export function defaultName(things: ReadonlyMap<string, Identity>, from: unknown, to: unknown): string {
  const nameOf = (id: unknown): string => things.get(String(id))?.name ?? "(deleted)";
  return `${nameOf(from)} to ${nameOf(to)}`.slice(0, MAX_NAME_LENGTH - NUMBER_ROOM);
}

/** A way with no block is left out, since nothing could put its signal back to stop. A distant signal never stops. */
export function drawnWays(survey: Survey, things: ReadonlyMap<string, ListedRow>): DrawnWay[] {
  const found = survey.origins.flatMap((origin) =>
    (origin.ways ?? [])
      .filter(({ blocks }) => blocks.length > 0 || origin.kind === "distant")
      .map((way) => ({ origin, way })),
  );
  const rows = matchRows(found, things);
  const ids = new Set(things.keys());
  const names = new Set<string>();
  for (const { kind, row } of things.values())
    if (kind === "route" && typeof row.name === "string") names.add(nameKey(row.name));
  const describe = ({ origin, way }: Found): DrawnWay => {
    const [from, to, saved] = [headFor(origin, way), endOf(way) ?? "", rows.get(way)];
    const id = saved?.id ?? claim(ids, idFor(origin.ids[0] ?? from, to), (start, number) => `${start}-${number}`);
    const name = isBlank(saved?.row.name)
      ? claim(names, defaultName(things, from, to), (start, number) => `${start} (${number})`, nameKey)
      : (saved?.name ?? "");
    return { id, name, from, to, origin, way, row: saved?.row ?? blankRow(id, from, way) };
  };
  // A saved route is named first, so that a new way between the same ends does not take its name.
  const saved = new Map(found.filter(({ way }) => rows.has(way)).map((one) => [one, describe(one)]));
  return found.map((one) => saved.get(one) ?? describe(one));
}

type Found = Pick<DrawnWay, "origin" | "way">;

/** Pairs rows with the ways between their ends, those first whose turnouts are most alike. */
function matchRows(found: readonly Found[], things: ReadonlyMap<string, ListedRow>): Map<Way, ListedRow> {
  const byStart = new Map<unknown, ListedRow[]>();
  for (const thing of things.values())
    if (isChoicesRow(thing.row)) byStart.set(thing.row.from, [...(byStart.get(thing.row.from) ?? []), thing]);
  const pairs = found.flatMap(({ origin, way }) =>
    origin.ids
      .flatMap((id) => byStart.get(id) ?? [])
      .filter(({ row }) => row.to === endOf(way) || way.ahead.includes(String(row.to)))
      .map((thing) => ({ way, thing, distance: distanceOf(thing.row.via, way) })),
  );
  const [rows, taken] = [new Map<Way, ListedRow>(), new Set<ListedRow>()];
  for (const { way, thing } of pairs.sort((one, other) => one.distance - other.distance)) {
    if (rows.has(way) || taken.has(thing)) continue;
    rows.set(way, thing);
    taken.add(thing);
  }
  return rows;
}

/** How many turnouts are thrown on one and not on the other. A turnout that is put into a straight track adds none. */
function distanceOf(via: unknown, { turnouts }: Way): number {
  const then = isRecord(via) ? via : {};
  const ids = new Set([...Object.keys(then), ...turnouts.keys()]);
  return [...ids].filter((id) => (then[id] === "thrown") !== (turnouts.get(id) === "thrown")).length;
}

/** Flows save this id, so it must never be spelt another way. Ids that are too long keep their ends, where they differ. */
function idFor(from: string, to: string): string {
  const room = (MAX_ID_LENGTH - NUMBER_ROOM - "-to-".length) / 2;
  return `${from.slice(-room).trim()}-to-${to.slice(-room)}`;
}

/** The wanted text, with a number if it is taken already. */
function claim(
  taken: Set<string>,
  wanted: string,
  numbered: (start: string, number: number) => string,
  keyOf = (text: string): string => text,
): string {
  let text = wanted;
  for (let number = 2; taken.has(keyOf(text)); number++) text = numbered(wanted, number);
  taken.add(keyOf(text));
  return text;
}
