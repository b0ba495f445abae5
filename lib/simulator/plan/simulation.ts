import { isMoving } from "../../core/dcc/speeds";
import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { every, type Timers } from "../../core/timers";
import type { Layout } from "../../layout/layout";
import { TrackGraph, type End, type Passage } from "../../layout/plans/graph";
import type { Piece } from "../../layout/plans/plan";
import type { ThingSettings } from "../../layout/settings/thing-settings";
import type { Direction, ThingReport } from "../../layout/values";
import type { Accidents } from "../loconet/track";
import { CRUISING_SPEED } from "../loconet/train";
import { PlanTrain, type Stretch } from "./plan-train";
import { startingPlace } from "./starting-place";
import type { Trackside } from "./trackside";

const TICK_MS = 100;
const SQUARES_IN_TICK_WHEN_CRUISING = 0.15;
/** How long a train that drives itself stands at the end of the track before it runs back. */
const TICKS_AT_END = 30;

export interface TrainStart {
  /** Without one, the train starts behind the first signal. */
  readonly block?: string | undefined;
  /** With one, the train runs as that locomotive is driven. Without, it drives itself and obeys the signals. */
  readonly locomotive?: string | undefined;
}

interface Running {
  readonly train: PlanTrain;
  readonly locomotive: string | undefined;
  /** The direction of its locomotive in which the train's present front leads. */
  leading: Direction;
  ticksAtEnd: number;
}

/** Runs trains over a layout's own plans: they follow its turnouts, see its signals and trip its detectors. */
export class PlanSimulation {
  readonly accidents: Accidents = { collisions: 0, turnoutsMovedUnderTrain: 0, signalsPassedAtStop: 0 };
  readonly #accident = new Emitter<string>();
  readonly #layout: Layout;
  readonly #trackside: Trackside;
  readonly #trains: Running[] = [];
  /** How many stretches of train each block holds. */
  readonly #inBlock = new Map<string, number>();
  /** What each sensor was last told. */
  readonly #detected = new Map<string, boolean>();
  readonly #subscriptions: Unsubscribe[];
  /** The places in `starts` of the trains for which there was no room. */
  readonly unplaced: number[] = [];
  #powers: string[] = [];

  constructor(layout: Layout, trackside: Trackside, starts: readonly TrainStart[], timers: Timers) {
    this.#layout = layout;
    this.#trackside = trackside;
    const { ends } = new TrackGraph(layout.plans);
    for (const [index, { block, locomotive }] of starts.entries()) {
      const start = startingPlace(ends, block, (piece) => this.#trainsOn(piece).length === 0);
      if (start) this.#place(start, locomotive);
      else this.unplaced.push(index);
    }
    this.#reportAll();
    for (const running of this.#trains) this.#introduce(running);
    this.#subscriptions = [
      every(timers, TICK_MS, () => this.#tick()),
      layout.configured.on(() => this.#reportAll()),
      layout.reported.on((report) => report.kind === "turnout" && this.#hearTurnout(report)),
    ];
  }

  /** Each accident as it happens, in words. */
  get accident(): Subscribable<string> {
    return this.#accident;
  }

  /** The trains vanish, and their blocks stay as they were until the next simulation reports on them. */
  close(): void {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

  #place(start: Stretch, locomotive: string | undefined): void {
    const train: PlanTrain = new PlanTrain(start, {
      wayOn: (end) => this.#wayOn(end, locomotive === undefined),
      entered: (stretch) => this.#enter(stretch, train),
      left: (stretch) => this.#count(stretch, -1),
    });
    this.#trains.push({ train, locomotive, leading: "forward", ticksAtEnd: 0 });
    this.#count(start, 1);
  }

  /** Tells the layout where a locomotive starts, as its owner would with `place`. */
  #introduce({ train, locomotive }: Running): void {
    const passage = train.under[0]?.passage;
    if (passage?.block === undefined || this.#layout.settingsOf(locomotive ?? "")?.kind !== "locomotive") return;
    this.#layout.train(locomotive ?? "").placeAt(passage.block, passage.exit);
  }

  #tick(): void {
    if (this.#powers.some((id) => this.#layout.get(id)?.value !== "on")) return;
    for (const running of this.#trains) {
      const { train, locomotive } = running;
      const motion = locomotive === undefined ? undefined : this.#trackside.motionOf(locomotive);
      running.ticksAtEnd = train.isAtEndOfTrack ? running.ticksAtEnd + 1 : 0;
      if (locomotive === undefined) {
        if (running.ticksAtEnd > TICKS_AT_END) train.turnRound();
        train.advance(SQUARES_IN_TICK_WHEN_CRUISING);
      } else if (motion && isMoving(motion.speed)) {
        if (motion.direction !== running.leading) train.turnRound();
        running.leading = motion.direction;
        train.advance((SQUARES_IN_TICK_WHEN_CRUISING * motion.speed) / CRUISING_SPEED);
      }
    }
  }

  /** Any train waits at a turnout that is set against it. */
  #wayOn(end: End, obeysSignals: boolean): Passage | undefined {
    if (obeysSignals && this.#signalAtStop(end)) return undefined;
    return end.passages.find(({ turnouts }) =>
      [...turnouts].every(([id, position]) => this.#layout.get(id)?.value === position),
    );
  }

  /** Of several heads at one place, any that shows proceed lets the train pass. */
  #signalAtStop({ signals }: End): ThingReport | undefined {
    const heads = signals.flatMap((id) => this.#layout.get(id) ?? []);
    return heads.every(({ value }) => value === "stop" || value === null) ? heads[0] : undefined;
  }

  #enter(stretch: Stretch, train: PlanTrain): void {
    const { entry, passage } = stretch;
    const signal = this.#signalAtStop(entry);
    if (signal) this.#note("signalsPassedAtStop", `a train passed ${signal.name} at stop`);
    if (this.#trainsOn(entry.piece).some((other) => other !== train)) {
      this.#note("collisions", `two trains met in ${this.#layout.get(passage.block ?? "")?.name ?? entry.plan.name}`);
    }
    this.#count(stretch, 1);
  }

  #trainsOn(piece: Piece): PlanTrain[] {
    return this.#trains
      .map(({ train }) => train)
      .filter(({ under }) => under.some(({ entry }) => entry.piece === piece));
  }

  #count({ passage: { block } }: Stretch, change: 1 | -1): void {
    if (block === undefined) return;
    const count = (this.#inBlock.get(block) ?? 0) + change;
    this.#inBlock.set(block, count);
    this.#detect(block, count > 0);
  }

  #hearTurnout({ id, name, value, commanded }: ThingReport): void {
    this.#moveFeedback(this.#layout.settingsOf(id));
    const isUnderTrain = this.#trains.some(({ train }) =>
      train.under.some(({ passage }) => (passage.turnouts.get(id) ?? commanded) !== commanded),
    );
    if (value === "moving" && isUnderTrain) this.#note("turnoutsMovedUnderTrain", `${name} moved under a train`);
  }

  #moveFeedback(turnout: ThingSettings | undefined): void {
    if (turnout?.kind !== "turnout" || typeof turnout.feedback !== "object") return;
    const position = this.#layout.get(turnout.id)?.commanded ?? "closed";
    for (const end of ["thrown", "closed"] as const) {
      const sensor = turnout.feedback[end];
      if (sensor !== undefined) this.#detect(sensor, end === position);
    }
  }

  /** At the start and after each edit. A sensor that is no block, such as a push button, is left to the user. */
  #reportAll(): void {
    const things = this.#layout.all();
    const blocks = new Set(
      this.#layout.plans.flatMap(({ pieces }) => pieces.flatMap((one) => [one.block, one.block2])),
    );
    // A virtual power switch starts off, and would keep every train standing for no visible reason.
    this.#powers = things.flatMap(({ id, kind }) => (kind === "power" && this.#layout.settingsOf(id)?.on ? id : []));
    for (const { id, value } of things) if (value !== this.#detected.get(id)) this.#detected.delete(id);
    for (const { id } of things) this.#moveFeedback(this.#layout.settingsOf(id));
    for (const { id, kind, value } of things) {
      if (kind !== "sensor" || this.#detected.has(id)) continue;
      if (blocks.has(id) || value === null) this.#detect(id, (this.#inBlock.get(id) ?? 0) > 0);
    }
  }

  #detect(sensor: string, active: boolean): void {
    if (this.#detected.get(sensor) === active) return;
    this.#detected.set(sensor, active);
    this.#trackside.detect(sensor, active);
  }

  #note(kind: keyof Accidents, words: string): void {
    this.accidents[kind]++;
    this.#accident.emit(words);
  }
}
