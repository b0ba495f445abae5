/** What the widgets tell of a train, and what they offer to do with it. */
import { allOf, type Unsubscribe } from "../../../../lib/core/emitter";
import type { Layout } from "../../../../lib/layout/layout";
import type { Train } from "../../../../lib/layout/trains/train";
import { isMoving } from "../../../../lib/core/dcc/speeds";
import type { TrainCondition } from "../../../../lib/layout/values";

/** `clearWay` dismisses the hold that it waits for, and `withdraw` makes it forget its destination. */
export type TrainOrder = "stop" | "resume" | "timetable" | "clearWay" | "withdraw" | "remove";

export interface ShownTrain {
  readonly id: string;
  readonly name: string;
  readonly state: TrainCondition;
  /** The names of the block that its head is in, and of the one that it has been sent to. */
  readonly block: string | undefined;
  readonly destination: string | undefined;
  readonly why: string | undefined;
  /** A person has to look at it. */
  readonly isInTrouble: boolean;
  /** In fast minutes. It is given while the train keeps a timetable that has times. */
  readonly late: number | undefined;
  /** The one order that ends its stand, if any can. */
  readonly remedy: TrainOrder | undefined;
  /** All that it may be told now, the remedy included. */
  readonly orders: readonly TrainOrder[];
  /** The name of the block that `clearWay` is about. */
  readonly heldBlock: string | undefined;
}

export function showTrain(layout: Layout, train: Train): ShownTrain {
  const { state, trouble, destination } = train;
  const { id, settings, engine } = train.presence;
  const nameOf = (thing: string | undefined): string | undefined => layout.settingsOf(thing ?? "")?.name;
  const timetable = layout.timetables.of(id);
  const { late = 0, at = null, state: progress } = timetable?.status ?? {};
  const heldBlock = trouble?.reason === "obstructed" && layout.get(trouble.block)?.held ? trouble.block : undefined;
  const remedies: [TrainOrder, boolean][] = [
    ["remove", state === "lost"],
    ["resume", state === "interrupted" && !train.hasOrder],
    ["clearWay", heldBlock !== undefined],
    ["timetable", state === "standing" && timetable !== undefined],
  ];
  const [remedy] = remedies.find(([, applies]) => applies) ?? [];
  const others: [TrainOrder, boolean][] = [
    ["stop", train.hasOrder || state === "by-hand" || isMoving(engine.motion?.speed)],
    ["withdraw", state === "interrupted"],
    ["remove", state !== "unplaced" && remedy !== "remove"],
  ];
  const idle = progress !== undefined && !timetable?.isOn && state === "standing" && `Its timetable is ${progress}`;
  const outlook = state === "interrupted" && train.hasOrder && `${train.why}. It will go on by itself`;
  return {
    id,
    name: settings.name,
    state,
    block: nameOf(train.block),
    destination: nameOf(destination),
    why: outlook || (train.why ?? timetable?.status.why ?? (idle || undefined)),
    isInTrouble: trouble !== undefined,
    late: timetable?.isOn && (at !== null || late > 0) ? late : undefined,
    remedy,
    orders: [...(remedy ? [remedy] : []), ...others.flatMap(([order, applies]) => (applies ? order : []))],
    heldBlock: nameOf(heldBlock),
  };
}

/** Gives the listener the id of each train that would now be shown differently, or that has turned round. */
export function watchTrains(layout: Layout, listener: (id: string) => void): Unsubscribe {
  const seen = new WeakMap<Train, { readonly words: string; readonly leg: unknown }>();
  let subscriptions: Unsubscribe[] = [];

  function look(train: Train): void {
    const { id, footprint } = train.presence;
    const now = {
      words: JSON.stringify([showTrain(layout, train), footprint.facing, train.isShunting]),
      leg: footprint.head(),
    };
    const before = seen.get(train);
    seen.set(train, now);
    if (now.words !== before?.words || now.leg !== before.leg) listener(id);
  }

  function follow(trains: readonly Train[]): void {
    for (const unsubscribe of subscriptions) unsubscribe();
    subscriptions = trains.map((train) => train.changed.on(() => look(train)));
  }

  follow(layout.trains);
  return allOf(
    layout.configured.on(() => follow(layout.trains)),
    layout.timetables.changed.on(() => layout.trains.forEach(look)),
    () => follow([]),
  );
}
