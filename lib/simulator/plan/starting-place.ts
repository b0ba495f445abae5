import type { End } from "../../layout/plans/graph";
import type { Piece } from "../../layout/plans/plan";
import { lengthOf, type Stretch } from "./plan-train";

/** Where a train starts in a block, or in any: on free plain track, facing a signal if it can, and else the open line. */
export function startingPlace(
  ends: readonly End[],
  block: string | undefined,
  isFree: (piece: Piece) => boolean,
): Stretch | undefined {
  const places = ends
    .filter(({ piece }) => isFree(piece))
    .flatMap((entry) => entry.passages.map((passage) => ({ entry, passage })))
    .filter(({ passage }) => passage.block !== undefined && passage.block === (block ?? passage.block));
  return places.reduce<Stretch | undefined>(
    (best, place) => (best && rank(best) >= rank(place) ? best : place),
    undefined,
  );
}

function rank(place: Stretch): number {
  const { turnouts, exit } = place.passage;
  const merits = [
    turnouts.size === 0,
    (exit.joined?.signals.length ?? 0) > 0,
    exit.joined !== undefined,
    lengthOf(place) > 1,
  ];
  return merits.reduce((sum, merit) => sum * 2 + Number(merit), 0);
}
