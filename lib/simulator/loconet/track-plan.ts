/** Where a block leads: to one block, through a facing turnout to one of two, or to a buffer stop. */
export type Exit = number | { readonly turnout: number; readonly closed: number; readonly thrown: number } | undefined;

/** A stretch of track with an occupancy sensor. Blocks refer to each other by sensor address. */
export interface Block {
  readonly sensor: number;
  readonly name: string;
  readonly forward: Exit;
  readonly reverse: Exit;
}

export interface TrackPlan {
  /** A train starts in the first. */
  readonly blocks: readonly Block[];
  readonly turnouts: readonly { readonly address: number; readonly name: string }[];
}

/** Forward is clockwise, with the station at the bottom. */
export const OVAL_WITH_LOOP: TrackPlan = {
  blocks: [
    { sensor: 1, name: "West curve", forward: 2, reverse: { turnout: 2, closed: 4, thrown: 5 } },
    { sensor: 2, name: "Back straight", forward: 3, reverse: 1 },
    { sensor: 3, name: "East curve", forward: { turnout: 1, closed: 4, thrown: 5 }, reverse: 2 },
    { sensor: 4, name: "Main platform", forward: 1, reverse: 3 },
    { sensor: 5, name: "Passing loop", forward: 1, reverse: 3 },
  ],
  turnouts: [
    { address: 1, name: "East switch" },
    { address: 2, name: "West switch" },
  ],
};
