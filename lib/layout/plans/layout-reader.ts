import type { SignalboxError } from "../../core/errors";
import { readThingList, readThings, type ThingEntry } from "../settings/read-things";
import { Rereader } from "../settings/rereader";
import { readThing } from "../settings/thing-settings";
import { derive } from "./derive";
import type { Derived } from "./derived/result";
import type { TrackGraph } from "./graph";
import { readPlans, type Plan } from "./plan";

export interface ReadLayout {
  /** With the routes, paths and guards that follow from the plans. */
  readonly entries: readonly ThingEntry[];
  readonly plans: readonly Plan[];
  /** It stays the same object until the plans, or the things that they are tied to, change. */
  readonly graph: TrackGraph;
  /** What could not be read of the plans. */
  readonly problems: readonly SignalboxError[];
}

/** Reads a layout's things and plans at each deploy. Most deploys change neither, so it repeats as little as it can. */
export class LayoutReader {
  readonly #things = new Rereader(readThing);
  readonly #plans = new Rereader(readPlans);
  #last: { readonly json: string; readonly derived: Derived; readonly result: ReadLayout } | undefined;

  /** Throws if the list of things as a whole is wrong. */
  read(things: unknown, savedPlans: unknown): ReadLayout {
    const rows = readThingList(things);
    const { plans, problems } = this.#plans.read(savedPlans);
    this.#plans.finish();
    const json = JSON.stringify(rows);
    if (this.#last?.json === json && this.#last.result.plans === plans) return this.#last.result;
    const derived = derive(rows, plans, this.#last?.derived);
    const entries = readThings(derived.things, (row) => this.#things.read(row));
    this.#things.finish();
    this.#last = { json, derived, result: { entries, plans, graph: derived.survey.graph, problems } };
    return this.#last.result;
  }
}
