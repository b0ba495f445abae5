/** What is unfinished in a drawing. */
import type { Identity } from "../settings/read-things";
import type { ThingKind } from "../values";
import { centreOf, pointOf } from "./geometry";
import { TrackGraph } from "./graph";
import type { Piece, PieceType, Plan, Point, TIES } from "./plan";

export const FAULTS = ["looseEnd", "lonelyLink", "offTrack", "noBlock", "noTurnout", "noThing"] as const;

export interface Fault {
  readonly plan: Plan;
  readonly piece: Piece;
  readonly at: Point;
  readonly fault: (typeof FAULTS)[number];
}

type Tie = readonly [setting: (typeof TIES)[number], kind: ThingKind | "any", fault: Fault["fault"]];

const BLOCK: Tie = ["block", "sensor", "noBlock"];
const TURNOUT: Tie = ["turnout", "turnout", "noTurnout"];
const NEEDED: Partial<Record<PieceType, readonly Tie[]>> = {
  track: [BLOCK],
  crossing: [BLOCK],
  turnout: [BLOCK, TURNOUT],
  slip: [BLOCK, TURNOUT, ["turnout2", "turnout", "noTurnout"]],
  signal: [["thing", "signal", "noThing"]],
  button: [["thing", "any", "noThing"]],
};

/** A piece that is tied to a deleted thing, or to one of the wrong kind, counts as tied to nothing. */
export function faultsOf(plans: readonly Plan[], things: readonly Identity[]): Fault[] {
  const graph = new TrackGraph(plans);
  const kinds = new Map<string | undefined, ThingKind>(things.map(({ id, kind }) => [id, kind]));
  const faults: Fault[] = [];
  for (const plan of plans) {
    for (const piece of plan.pieces) {
      const add = (fault: Fault["fault"], at: Point): number => faults.push({ plan, piece, at, fault });
      for (const { index, joined } of graph.endsOf(piece)) {
        if (joined || (piece.type === "buffer" && index === 1)) continue;
        add(piece.type === "link" && index === 1 ? "lonelyLink" : "looseEnd", pointOf(piece, index));
      }
      if (piece.type === "signal" && !graph.guardedBy(piece)) add("offTrack", pointOf(piece, 0));
      for (const [setting, kind, fault] of NEEDED[piece.type] ?? []) {
        const found = kinds.get(piece[setting]);
        if (found === undefined || (kind !== "any" && found !== kind)) add(fault, centreOf(piece));
      }
    }
  }
  return faults;
}
