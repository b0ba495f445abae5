import { SQUARE_CM, type DrawnSection } from "./sections";

/** Where a train starts in a block, or in any: on free plain track, facing a signal if it can, and else the open line. */
export function startingPlace(
  sections: readonly DrawnSection[],
  block: string | undefined,
  isFree: (section: DrawnSection) => boolean,
): DrawnSection | undefined {
  return sections
    .filter((section) => section.block !== undefined && section.block === (block ?? section.block) && isFree(section))
    .reduce<DrawnSection | undefined>((best, place) => (best && rank(best) >= rank(place) ? best : place), undefined);
}

function rank({ turnouts, signals, exit, length }: DrawnSection): number {
  const merits = [turnouts.size === 0, signals.length > 0, exit.joined !== undefined, length > SQUARE_CM];
  return merits.reduce((sum, merit) => sum * 2 + Number(merit), 0);
}
