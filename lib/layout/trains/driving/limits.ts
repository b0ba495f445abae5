/** Where the user does not want a train that drives itself to go, and where it must go slowly. */
import { SignalboxError } from "../../../core/errors";
import type { Surroundings } from "../../things/thing";
import type { Footprint } from "../following/footprint";
import { isTooShort } from "../following/measures";
import { leadsTowards } from "../following/placing";
import type { Hop, Leg } from "../following/track-map";
import { nameOf, settingsOf } from "../following/track-state";

export function mayBeSentTo(layout: Surroundings, train: string, block: string): boolean {
  return !keepsOutOf(layout, train, block) && !isTooShort(layout, train, block);
}

/** Throws if the train may not be sent to the block. */
export function checkDestination(layout: Surroundings, train: string, block: string): void {
  const refused = `${nameOf(layout, train)} cannot go to ${nameOf(layout, block)}, because`;
  if (keepsOutOf(layout, train, block))
    throw new SignalboxError("refused", `${refused} it is set to keep out of there`, { reason: "barred" });
  if (!isTooShort(layout, train, block)) return;
  const { length = 0, stopShort = 0 } = settingsOf(layout, "sensor", block) ?? {};
  const sizes = `it is ${settingsOf(layout, "locomotive", train)?.length} cm long, and there is room for`;
  throw new SignalboxError("refused", `${refused} ${sizes} ${Math.max(0, Math.floor(length - stopShort))} cm`, {
    reason: "too-short",
  });
}

/** A train that stands in a block which it should keep out of may still leave it. */
export function isBarred(layout: Surroundings, train: string, { from, to }: Hop): boolean {
  return keepsOutOf(layout, train, to.block) || isWrongWay(layout, from) || isWrongWay(layout, to);
}

export function isWrongWay(layout: Surroundings, leg: Leg): boolean {
  const towards = settingsOf(layout, "sensor", leg.block)?.onlyTowards;
  return towards !== undefined && leadsTowards(leg.back, towards);
}

/** The lowest limit, in percent, on the track under the train and on these hops ahead of it. */
export function speedLimit(layout: Surroundings, footprint: Footprint, ahead: readonly Hop[]): number {
  const blocks = [...footprint.blocks, ...footprint.unseen.keys(), ...ahead.map(({ to }) => to.block)];
  const turnouts = [footprint.turnouts, ...ahead.map((hop) => hop.turnouts)].flatMap((some) => [...some.keys()]);
  const thrown = turnouts.filter((id) => layout.thing(id)?.value !== "closed");
  return Math.min(
    ...blocks.map((id) => settingsOf(layout, "sensor", id)?.speedLimit ?? 100),
    ...thrown.map((id) => settingsOf(layout, "turnout", id)?.speedLimit ?? 100),
  );
}

function keepsOutOf(layout: Surroundings, train: string, block: string): boolean {
  return settingsOf(layout, "locomotive", train)?.keepsOutOf?.includes(block) === true;
}
