/** Lays the track that a `TrackPlan` describes. Its blocks, turnouts and signals have their addresses as ids. */
import type { Position } from "../../layout/values";
import type { Section, WayOn } from "../plan/sections";
import type { Direction, Exit, TrackPlan } from "./track-plan";

/** A train at half speed takes three seconds through a block. */
export const BLOCK_CM = 90;

export function sectionOf(plan: TrackPlan, address: number, direction: Direction): Section {
  const block = plan.blocks.find(({ sensor }) => sensor === address);
  const sensor = block?.sameTrackAs ?? address;
  const waysThrough = (exit: Exit, needs: readonly [string, Position][]): WayOn[] => {
    if (exit === undefined) return [];
    if (typeof exit === "number") return [{ needs: new Map(needs), into: sectionOf(plan, exit, direction) }];
    return (["closed", "thrown"] as const).flatMap((position) =>
      waysThrough(exit[position], [...needs, [String(exit.turnout), position]]),
    );
  };
  const turnouts = plan.turnouts.filter((turnout) => turnout.block === sensor);
  const signals = plan.signals?.filter((signal) => signal.block === address && signal.direction === direction) ?? [];
  return {
    piece: sensor,
    length: BLOCK_CM,
    block: String(sensor),
    turnouts: new Map(turnouts.map((turnout) => [String(turnout.address), undefined])),
    signals: signals.map((signal) => String(signal.address)),
    back: () => sectionOf(plan, address, direction === "forward" ? "reverse" : "forward"),
    waysOn: () => waysThrough(block?.[direction], []),
  };
}
