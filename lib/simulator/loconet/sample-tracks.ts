/** The track plans that a simulated connection offers. The editor runs this file too. */
import { OVAL_WITH_LOOP, type Block, type Exit, type TrackPlan } from "./track-plan";

/** A turnout that a train may only run through from one side. */
function trailing(turnout: number, position: "closed" | "thrown", exit: Exit): Exit {
  return { turnout, closed: undefined, thrown: undefined, [position]: exit };
}

function oneWay(sensor: number, name: string, forward: Exit): Block {
  return { sensor, name, forward, reverse: undefined };
}

/** The oval, with a train for each direction. */
const PASSING_LOOP: TrackPlan = {
  blocks: [
    ...OVAL_WITH_LOOP.blocks.slice(0, 3),
    { sensor: 4, name: "Main platform", forward: trailing(2, "closed", 1), reverse: trailing(1, "closed", 3) },
    { sensor: 5, name: "Passing loop", forward: trailing(2, "thrown", 1), reverse: trailing(1, "thrown", 3) },
  ],
  turnouts: OVAL_WITH_LOOP.turnouts,
  signals: [
    { address: 11, name: "Main starter", block: 4, direction: "forward" },
    { address: 12, name: "East home", block: 2, direction: "forward" },
    { address: 13, name: "Loop starter", block: 5, direction: "reverse" },
    { address: 14, name: "West home", block: 2, direction: "reverse" },
  ],
  trains: [
    { locoAddress: 3, block: 4 },
    { locoAddress: 4, block: 5, direction: "reverse" },
  ],
};

/** In each ladder, the first turnout that is thrown leads to its track, and track 4 lies straight on. */
const STAGING_YARD: TrackPlan = {
  blocks: [
    oneWay(1, "Main line", 2),
    oneWay(2, "Approach", 3),
    oneWay(3, "Entry ladder", {
      turnout: 1,
      thrown: 4,
      closed: { turnout: 2, thrown: 5, closed: { turnout: 3, thrown: 6, closed: 7 } },
    }),
    oneWay(4, "Track 1", trailing(4, "thrown", 8)),
    oneWay(5, "Track 2", trailing(5, "thrown", trailing(4, "closed", 8))),
    oneWay(6, "Track 3", trailing(6, "thrown", trailing(5, "closed", trailing(4, "closed", 8)))),
    oneWay(7, "Track 4", trailing(6, "closed", trailing(5, "closed", trailing(4, "closed", 8)))),
    oneWay(8, "Exit ladder", 1),
  ],
  turnouts: [1, 2, 3].flatMap((number) => [
    { address: number, name: `Entry ${number}`, block: 3 },
    { address: 3 + number, name: `Exit ${number}`, block: 8 },
  ]),
  signals: [
    { address: 11, name: "Main line signal", block: 1, direction: "forward" },
    { address: 12, name: "Yard home", block: 2, direction: "forward" },
    ...[1, 2, 3, 4].map((track) => ({
      address: 12 + track,
      name: `Track ${track} starter`,
      block: 3 + track,
      direction: "forward" as const,
    })),
  ],
  trains: [
    { locoAddress: 3, block: 1 },
    { locoAddress: 4, block: 4 },
    { locoAddress: 5, block: 5 },
  ],
};

/** A single line with a loop at each end. Turnout 2 is the relay for the near loop's polarity; the far loop needs no help. */
const REVERSING_LOOP: TrackPlan = {
  blocks: [
    oneWay(1, "Line", 2),
    oneWay(2, "Points", trailing(1, "closed", trailing(2, "closed", 3))),
    oneWay(3, "Loop entry", 4),
    oneWay(4, "Loop exit", trailing(1, "thrown", trailing(2, "thrown", 102))),
    { ...oneWay(102, "Points", 101), sameTrackAs: 2 },
    { ...oneWay(101, "Line", 5), sameTrackAs: 1 },
    oneWay(5, "Far end", 1),
  ],
  turnouts: [
    { address: 1, name: "Loop switch", block: 2 },
    { address: 2, name: "Loop polarity", block: 2 },
  ],
  signals: [
    { address: 11, name: "Loop home", block: 1, direction: "forward" },
    { address: 12, name: "Loop starter", block: 4, direction: "forward" },
  ],
  trains: [{ locoAddress: 3, block: 3 }],
};

export const SAMPLE_TRACKS = {
  oval: OVAL_WITH_LOOP,
  "passing-loop": PASSING_LOOP,
  "staging-yard": STAGING_YARD,
  "reversing-loop": REVERSING_LOOP,
} as const;

export const TRACK_NAMES = Object.keys(SAMPLE_TRACKS) as readonly (keyof typeof SAMPLE_TRACKS)[];
