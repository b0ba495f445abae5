/** What is remembered of a train across a restart. */
import { fromJson, isRecord } from "../../core/values";
import { saveHoldings } from "../holds/holds";
import type { LayoutMemory } from "../memory";
import type { Pace } from "./driving/journey";
import type { Reservation } from "./driving/reservation";
import type { Footprint } from "./following/footprint";
import type { TrackMap } from "./following/track-map";
import type { Trip } from "./states";

interface Remembered {
  readonly id: string;
  readonly footprint: Footprint;
  readonly reservation: Reservation;
}

export function paceIn({ percent, crawl, acceleration, braking }: Partial<Record<keyof Pace, unknown>>): Pace {
  const entries = Object.entries({ percent, crawl, acceleration, braking });
  return Object.fromEntries(entries.filter(([, value]) => typeof value === "number" && value >= 0));
}

export function rememberTrain(memory: LayoutMemory, train: Remembered, trip: Trip | undefined): void {
  const { id, footprint, reservation } = train;
  const { block: destination, owner, pace } = trip ?? {};
  const saved =
    footprint.head() && JSON.stringify({ where: footprint.save(), destination, owner, pace, way: reservation.save() });
  if (saved === memory.recall(id, "train")) return;
  memory.note(id, "train", saved);
  memory.hurry();
}

/** Puts the train back where it was, with the track that it had been given. Gives its trip, if it had one. */
export function recallTrain(memory: LayoutMemory, map: TrackMap, train: Remembered): Trip | undefined {
  const saved = fromJson(memory.recall(train.id, "train"));
  if (!isRecord(saved)) return undefined;
  const { where, destination, owner, pace, way, claims } = saved;
  train.footprint.restore(map, where);
  train.reservation.restore(Array.isArray(claims) ? wayFromClaims(claims) : way);
  if (typeof destination !== "string") return undefined;
  return {
    block: destination,
    pace: paceIn(isRecord(pace) ? pace : {}),
    owner: typeof owner === "string" ? owner : undefined,
    order: undefined,
  };
}

/** A file without `way` lists only the blocks that a train under way had been given. */
function wayFromClaims(claims: readonly unknown[]): object {
  return { holdings: saveHoldings(new Map(claims.map((block) => [String(block), "kept"]))), expected: claims };
}
