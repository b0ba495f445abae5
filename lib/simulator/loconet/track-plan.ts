/**
 * Where a block leads: to one block, through a turnout to one of two exits, or nowhere. A train waits at a buffer stop,
 * and so it does at a trailing turnout that leads nowhere as it stands.
 */
export type Exit = number | { readonly turnout: number; readonly closed: Exit; readonly thrown: Exit } | undefined;

/** A stretch of track with an occupancy sensor. Blocks refer to each other by sensor address. */
export interface Block {
  readonly sensor: number;
  readonly name: string;
  readonly forward: Exit;
  readonly reverse: Exit;
  /** Track that trains come back over after a reversing loop is listed twice. This is the sensor of its first entry. */
  readonly sameTrackAs?: number;
}

export type Direction = "forward" | "reverse";

/** A DCC signal at one end of a block. Aspect 0 is stop, which it also shows until it is given another. */
export interface TrackSignal {
  readonly address: number;
  readonly name: string;
  /** It governs trains that leave this block in this direction. */
  readonly block: number;
  readonly direction: Direction;
}

export interface TrainStart {
  readonly locoAddress: number;
  readonly block: number;
  readonly direction?: Direction;
}

export interface TrackPlan {
  readonly blocks: readonly Block[];
  readonly turnouts: readonly { readonly address: number; readonly name: string; readonly block?: number }[];
  readonly signals?: readonly TrackSignal[];
  /** Without it, locomotive 3 starts in the first block. */
  readonly trains?: readonly TrainStart[];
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
    { address: 1, name: "East switch", block: 3 },
    { address: 2, name: "West switch", block: 1 },
  ],
};
