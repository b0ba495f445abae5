/** Which blocks lie next to each other: as the plans show, or for blocks on no plan as the routes and signals imply. */
import type { ThingSettings } from "../settings/thing-settings";
import type { TrackMap } from "../trains/following/track-map";

export interface Neighbourhood {
  readonly blocks: readonly string[];
  /** A train can also leave the block onto track where no known detector would see it at once. */
  readonly isOpen: boolean;
  readonly isOnPlan: boolean;
  /** Trains stop in the block, so it is taken to be longer than any of them. */
  readonly holdsWholeTrain: () => boolean;
}

export class Neighbours {
  readonly #map: TrackMap;
  readonly #things: ReadonlyMap<string, ThingSettings>;
  #runs: (readonly string[])[] | undefined;

  constructor(map: TrackMap, things: ReadonlyMap<string, ThingSettings>) {
    this.#map = map;
    this.#things = things;
  }

  of(block: string): Neighbourhood {
    const legs = this.#map.legsOf(block);
    if (legs.length > 0) {
      return {
        blocks: legs.flatMap(({ hops }) => hops.map(({ to }) => to.block)),
        isOpen: legs.some((leg) => leg.leadsOutOfSight),
        isOnPlan: true,
        holdsWholeTrain: () => legs.every((leg) => leg.holdsWholeTrain),
      };
    }
    const beside = (run: readonly string[]): string[] =>
      run.filter((_id, index) => run[index - 1] === block || run[index + 1] === block);
    return {
      blocks: (this.#runs ??= this.#listRuns()).flatMap(beside),
      isOpen: true,
      isOnPlan: false,
      holdsWholeTrain: () =>
        [...this.#things.values()].some((thing) => waysOf(thing).some((way) => way.at(-1) === block)),
    };
  }

  /** Lists of blocks in the order of travel: each route and path, and each step past a signal. */
  #listRuns(): (readonly string[])[] {
    return [...this.#things.values()].flatMap((thing) => {
      const paths = thing.kind === "signal" ? thing.paths : [];
      const steps = paths.flatMap(({ blocks, next }) =>
        waysOf(this.#things.get(next ?? "")).map((beyond) => [...blocks.slice(-1), ...beyond.slice(0, 1)]),
      );
      return [...waysOf(thing), ...steps];
    });
  }
}

function waysOf(thing: ThingSettings | undefined): (readonly string[])[] {
  if (thing?.kind === "signal") return thing.paths.map(({ blocks }) => blocks);
  return thing?.kind === "route" ? [thing.blocks] : [];
}
