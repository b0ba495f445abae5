/** What the trains cannot go on from without a person's help. */
import type { Accident } from "../../plan/railway";
import type { Stage } from "../stage";

export interface Harm {
  readonly kind: string;
  readonly words: string;
  readonly place: string;
}

export function harmOf({ kind, words, trains, section }: Accident, stage: Stage): Harm {
  const names = trains.flatMap(({ locomotive }) => (locomotive === undefined ? [] : stage.nameOf(locomotive)));
  const [name = "a wagon", other = "the wagon"] = names;
  const named = words.replace("two trains met", () => `${name} ran into ${other}`).replace("a train", () => name);
  return { kind, words: named, place: stage.placeOf(section) };
}

/** What would help, if the train was drawing up in a block and ran out of it. */
export function cureForOverrun({ kind, trains: [real] }: Accident, stage: Stage): string | undefined {
  const { train } = stage.actors.find((actor) => actor.real === real) ?? {};
  if (kind === "collision" || kind === "turnoutMoved" || train?.block === undefined) return undefined;
  const { intent, reservation } = train.presence;
  if (!intent || reservation.permitted > 0) return undefined;
  return `It could not stop within ${stage.nameOf(train.block)}: give that block its Length, or a shorter Stop after time`;
}

/** A train that the layout has stopped for one of these reasons. */
export function troubleOn({ actors }: Stage, reasons: readonly string[]): Harm | undefined {
  for (const { name, train } of actors) {
    const { trouble } = train;
    if (trouble && reasons.includes(trouble.reason))
      return { kind: trouble.reason, words: `${name} needed help. ${trouble.words}`, place: trouble.block };
  }
  return undefined;
}

/** Where the layout is still mistaken, well after a fault has been put right. */
export function mistakeOn(stage: Stage): Harm | undefined {
  const { actors, layout } = stage;
  for (const { id, name, real } of actors.filter((actor) => actor.real.velocity === 0)) {
    const { block } = real.under.find((one) => one.block !== undefined && layout.trainOn(one.block) !== id) ?? {};
    if (block === undefined) continue;
    const words = `${name} was left standing partly in ${stage.nameOf(block)}, and the layout took it to be clear of it`;
    return { kind: "misplaced", words, place: block };
  }
  return troubleOn(stage, ["lost", "obstructed"]);
}
