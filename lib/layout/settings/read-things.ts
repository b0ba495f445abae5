/** Reads a layout's list of things, so that a wrong one costs only itself. The editor runs this file too. */
import { badInput, show, SignalboxError, toError } from "../../core/errors";
import { asWord, isBlank, isRecord } from "../../core/values";
import { THING_KINDS, type ThingKind } from "../values";
import { whichMissing } from "./ids";
import { referencesOf } from "./references";
import { readThing, type ThingSettings } from "./thing-settings";

/** The version of the saved `things` and `plans`. */
export const LAYOUT_VERSION = 2;
export const MAX_THINGS = 50_000;

/** As much as can be told of a thing, however wrong it is. */
export interface Identity {
  readonly id: string;
  readonly kind: ThingKind;
  readonly name: string;
}

/** One row of the list. A wrong row has an `identity` if flows can still refer to it. */
export type ThingEntry =
  | { readonly settings: ThingSettings; readonly identity: Identity; readonly problem?: undefined }
  | { readonly settings?: undefined; readonly identity: Identity | undefined; readonly problem: SignalboxError };

/** Refuses a layout that a later release has saved, since this one would misread it. */
export function checkLayoutVersion(version: unknown): void {
  if (isBlank(version) || Number(version) <= LAYOUT_VERSION) return;
  throw new SignalboxError(
    "unsupported",
    `This layout has version ${show(version)}, and this release reads up to ${LAYOUT_VERSION}: update Signalbox`,
  );
}

/** Checks the list as a whole, and none of its rows. */
export function readThingList(saved: unknown): readonly unknown[] {
  if (isBlank(saved)) return [];
  if (!Array.isArray(saved)) throw badInput("things", saved, "a list");
  if (saved.length > MAX_THINGS) {
    throw new SignalboxError("limit", `The layout has ${saved.length} things: the limit is ${MAX_THINGS}`);
  }
  return saved;
}

/** Gives an entry for each row, in the same order. Throws only if the list as a whole is wrong. */
export function readThings(list: unknown, readRow: (row: unknown) => ThingSettings = readThing): ThingEntry[] {
  const saved = readThingList(list);
  const identities = saved.map(identify);
  const byId = new Map<string, Identity>();
  for (const identity of identities) if (identity && !byId.has(identity.id)) byId.set(identity.id, identity);

  return saved.map((row: unknown, index): ThingEntry => {
    const identity = identities[index];
    const owner = identity && byId.get(identity.id);
    try {
      if (owner && owner !== identity) throw badThing(`It has the same id as ${show(owner.name)}`);
      const settings = readRow(row);
      checkReferences(settings, byId);
      return { settings, identity: settings };
    } catch (error) {
      const label = isRecord(row) && !isBlank(row.name) ? show(row.name) : `Thing ${index + 1}`;
      return { identity: owner === identity ? identity : undefined, problem: problemOf(label, error) };
    }
  });
}

/** The error with the thing's name before it. */
export function problemOf(label: string, thrown: unknown): SignalboxError {
  const { code, message } = toError(thrown);
  return new SignalboxError(code, `${label} cannot be used. ${message}`, { cause: thrown });
}

export function identify(row: unknown): Identity | undefined {
  if (!isRecord(row) || (typeof row.id !== "string" && typeof row.id !== "number")) return undefined;
  const id = String(row.id).trim();
  const kind = THING_KINDS.find((candidate) => candidate === asWord(row.kind));
  return kind && { id, kind, name: typeof row.name === "string" ? row.name : id };
}

function checkReferences(thing: ThingSettings, byId: ReadonlyMap<string, Identity>): void {
  for (const { role, id, kind } of referencesOf(thing)) {
    const other = byId.get(id);
    if (id === thing.id) throw badThing(`Its ${role} refers to itself`);
    if (!other) throw badThing(`Its ${role} refers to a ${kind} that is not in the layout${whichMissing(id)}`);
    if (other.kind !== kind)
      throw badThing(`Its ${role} must be a ${kind}, but ${show(other.name)} is a ${other.kind}`);
  }
}

function badThing(message: string): SignalboxError {
  return new SignalboxError("bad-input", message);
}
