/** Where a train stands on the drawing, and which ways one can face in a block. */
import type { Layout } from "../../lib/layout/layout";
import { headingFrom, pointOf } from "../../lib/layout/plans/geometry";
import type { End } from "../../lib/layout/plans/graph";
import type { Point } from "../../lib/layout/plans/plan";
import type { Leg } from "../../lib/layout/trains/following/track-map";
import type { Train } from "../../lib/layout/trains/train";
import { showTrain, type ShownTrain } from "../common/widget/trains/shown-train";

export interface PanelTrain extends ShownTrain {
  /** The ids of the block that its head is in, and of its destination. */
  readonly at: string | undefined;
  readonly to: string | undefined;
  /** What the front of its locomotive points to, if that is known. */
  readonly facing: string | undefined;
  /** Each piece of its way through that block, with the end that it runs to, or last ran to. */
  readonly way: readonly { readonly points: readonly Point[]; readonly end: number }[];
}

/** In the order of their buttons. */
const ARROWS = ["left", "up", "down", "right"] as const;

/** One end of a block. */
export interface Facing {
  /** The block beyond that end, or the block itself where the track ends. */
  readonly towards: string;
  readonly words: string;
  readonly arrow: (typeof ARROWS)[number];
}

export function trainOnPanel(layout: Layout, train: Train): PanelTrain {
  const { footprint } = train.presence;
  const [head, front] = footprint.facing === "unknown" ? [] : [footprint.head(), footprint.head("forward")];
  return {
    ...showTrain(layout, train),
    at: train.block,
    to: train.destination,
    facing: front && facingOf(layout, front).words,
    way: head?.stretch.exits.map(({ piece, index }) => ({ points: piece.points, end: index })) ?? [],
  };
}

export function facingsOf(layout: Layout, legs: readonly Leg[]): Facing[] {
  const facings = legs.map((leg) => facingOf(layout, leg));
  return [...new Map(facings.map((facing) => [facing.towards, facing])).values()].sort(
    (one, other) => ARROWS.indexOf(one.arrow) - ARROWS.indexOf(other.arrow),
  );
}

function facingOf(layout: Layout, { block, hops, stretch }: Leg): Facing {
  const beyond = [...new Set(hops.map(({ to }) => to.block))];
  const words = beyond.map((id) => layout.settingsOf(id)?.name ?? id).join(" or ") || "the end of the track";
  return { towards: beyond[0] ?? block, words, arrow: arrowOutOf(stretch.exit) };
}

function arrowOutOf({ piece, index }: End): Facing["arrow"] {
  const [[fromX, fromY], [toX, toY]] = [headingFrom(piece, index), pointOf(piece, index)];
  if (Math.abs(toX - fromX) >= Math.abs(toY - fromY)) return toX < fromX ? "left" : "right";
  return toY < fromY ? "up" : "down";
}
