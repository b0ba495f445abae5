import { Emitter, type Unsubscribe } from "../../core/emitter";
import type { CommandStation } from "./command-station";
import type { Block, Direction, Exit, TrackPlan, TrackSignal } from "./track-plan";

export interface Accidents {
  /** A train entered a block that held another. */
  collisions: number;
  turnoutsMovedUnderTrain: number;
  signalsPassedAtStop: number;
}

/** The track that the simulated trains share: it trips the detectors, shows the signals, and counts what goes wrong. */
export class SimulatedTrack {
  readonly accidents: Accidents = { collisions: 0, turnoutsMovedUnderTrain: 0, signalsPassedAtStop: 0 };
  readonly accident = new Emitter<string>();
  readonly #station: CommandStation;
  readonly #plan: TrackPlan;
  readonly #blocks: ReadonlyMap<number, Block>;
  /** How many trains each sensor detects. */
  readonly #trains = new Map<number, number>();
  readonly #aspects = new Map<number, number>();
  #lifts = 0;

  constructor(station: CommandStation, plan: TrackPlan) {
    this.#station = station;
    this.#plan = plan;
    this.#blocks = new Map(plan.blocks.map((block) => [block.sensor, block]));
    for (const { sensor, sameTrackAs } of plan.blocks)
      if (sameTrackAs === undefined) station.presetSensor(sensor, false);
    station.obeyed.on((command) => {
      if (command.kind === "signalAspect") this.#aspects.set(command.address, command.aspect);
      else this.#noteMove(command.address);
    });
  }

  /** Until the result is called, the track reports nothing. Its detectors then report how they stand. */
  lift(): Unsubscribe {
    this.#lifts++;
    return () => {
      this.#lifts--;
      for (const { sensor, sameTrackAs } of this.#plan.blocks)
        if (sameTrackAs === undefined) this.#detect(sensor, (this.#trains.get(sensor) ?? 0) > 0);
    };
  }

  aspect(address: number): number {
    return this.#aspects.get(address) ?? 0;
  }

  sensorOf(block: number): number {
    return this.#blocks.get(block)?.sameTrackAs ?? block;
  }

  signalAt(block: number, direction: Direction): TrackSignal | undefined {
    return this.#plan.signals?.find((signal) => signal.block === block && signal.direction === direction);
  }

  showsStop(block: number, direction: Direction): boolean {
    const signal = this.signalAt(block, direction);
    return signal !== undefined && this.aspect(signal.address) === 0;
  }

  /** Where a train gets to as the turnouts stand. */
  blockAfter(block: number, direction: Direction): number | undefined {
    let exit: Exit = this.#blocks.get(block)?.[direction];
    while (typeof exit === "object") exit = exit[this.#station.turnout(exit.turnout)];
    return exit;
  }

  /** The head of a train passes from one block into the next. */
  pass(from: number, direction: Direction, into: number): void {
    if (this.showsStop(from, direction)) {
      this.#count(
        "signalsPassedAtStop",
        `a train passed ${this.signalAt(from, direction)?.name ?? "a signal"} at stop`,
      );
    }
    this.#enter(into);
  }

  /** Puts a train on the track before the simulation starts. */
  place(block: number): void {
    const sensor = this.sensorOf(block);
    this.#trains.set(sensor, (this.#trains.get(sensor) ?? 0) + 1);
    this.#station.presetSensor(sensor, true);
  }

  #enter(block: number): void {
    const sensor = this.sensorOf(block);
    const others = this.#trains.get(sensor) ?? 0;
    this.#trains.set(sensor, others + 1);
    if (others === 0) this.#detect(sensor, true);
    else this.#count("collisions", `two trains met in ${this.#blocks.get(sensor)?.name ?? sensor}`);
  }

  leave(block: number): void {
    const sensor = this.sensorOf(block);
    const others = (this.#trains.get(sensor) ?? 1) - 1;
    this.#trains.set(sensor, others);
    if (others === 0) this.#detect(sensor, false);
  }

  #detect(sensor: number, active: boolean): void {
    if (this.#lifts === 0) this.#station.setSensor(sensor, active);
  }

  #noteMove(address: number): void {
    const turnout = this.#plan.turnouts.find((candidate) => candidate.address === address);
    if (turnout?.block === undefined || !this.#trains.get(turnout.block)) return;
    this.#count("turnoutsMovedUnderTrain", `${turnout.name} moved under a train`);
  }

  #count(kind: keyof Accidents, words: string): void {
    if (this.#lifts > 0) return;
    this.accidents[kind]++;
    this.accident.emit(words);
  }
}
