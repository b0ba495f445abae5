import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { every, type Timers } from "../../core/timers";
import type { Position } from "../../layout/values";
import { Detectors, type DetectorWiring } from "./detectors";
import type { Section } from "./sections";
import { sensorsUnder, type SpotSettings } from "./spots";
import { SimulatedTrain, USUAL_BUILD, type Build, type Line, type Order } from "./train";

const TICK_MS = 100;
/** Half speed, at which trains run until somebody drives them. */
export const CRUISING_SPEED = 64;

/** All that joins a simulated railway to whatever controls it. */
export interface Wiring extends DetectorWiring {
  hasPower(): boolean;
  orderFor(locomotive: string, train: SimulatedTrain): Order | undefined;
  liesAt(turnout: string, position: Position): boolean;
  showsStop(signal: string): boolean;
  /** Where the block has reed or infrared sensors. */
  spotsOf?(block: string): SpotSettings | undefined;
  nameOf(kind: "sensor" | "turnout" | "signal", id: string): string;
}

export interface Accident {
  readonly kind: "collision" | "buffers" | "turnoutMoved" | "runThrough" | "signalPassed";
  readonly words: string;
  /** The train that it happened to, and then any that it met. */
  readonly trains: readonly SimulatedTrain[];
  readonly section: Section;
}

/** Trains on track, with their detectors. It knows nothing of what a layout believes, and tells of each accident. */
export class Railway {
  readonly detectors: Detectors;
  readonly trains = new Set<SimulatedTrain>();
  readonly close: Unsubscribe;
  readonly #wiring: Wiring;
  readonly #accident = new Emitter<Accident>();
  readonly #cuts = new Set<{ readonly blocks: readonly string[] | undefined }>();
  readonly #line: Line = {
    showsStop: (section) => this.showsStop(section),
    leave: (section, train) => this.#leave(section, train),
  };
  readonly #track = {
    settingsOf: (block: string): SpotSettings | undefined => this.#wiring.spotsOf?.(block),
    after: (section: Section): Section | undefined => this.after(section),
  };

  constructor(wiring: Wiring, timers: Timers) {
    this.#wiring = wiring;
    this.detectors = new Detectors(wiring, timers);
    this.close = every(timers, TICK_MS, () => this.#tick());
  }

  get accident(): Subscribable<Accident> {
    return this.#accident;
  }

  /**
   * Puts a train on a section, with its locomotive facing the far end. It reaches back over the plain track of that
   * block, and is cut to fit there. Its detector reports no change.
   */
  add(locomotive: string, section: Section, build: Partial<Build> = {}, front = section.length): SimulatedTrain {
    const [wanted, under] = [build.length ?? USUAL_BUILD.length, [section]];
    let room = front;
    while (room < wanted) {
      const behind = (under[0] ?? section).back().waysOn()[0]?.into.back();
      if (!behind || behind.block !== section.block || behind.turnouts.size > 0 || under.includes(behind)) break;
      under.unshift(behind);
      room += behind.length;
    }
    const length = Math.min(room, wanted);
    const train = new SimulatedTrain(locomotive, { under, front }, { ...USUAL_BUILD, ...build, length });
    this.trains.add(train);
    if (section.block !== undefined) this.detectors.preset(section.block);
    return train;
  }

  /** The train's wagons come off, and stay where they are. */
  uncouple(train: SimulatedTrain): SimulatedTrain {
    const wagons = train.uncouple();
    this.trains.add(wagons);
    return wagons;
  }

  lift(train: SimulatedTrain): void {
    this.trains.delete(train);
  }

  /** A booster trips, and tells nobody. These blocks, or all the track, are dead until the result is called. */
  cutPower(blocks?: readonly string[]): Unsubscribe {
    const cut = { blocks };
    this.#cuts.add(cut);
    return () => void this.#cuts.delete(cut);
  }

  /** Call it when a turnout's blades start to move. */
  moveTurnout(id: string, to: unknown): void {
    for (const train of this.trains) {
      const section = train.under.find(({ turnouts }) => turnouts.has(id) && turnouts.get(id) !== to);
      if (section)
        this.#tell("turnoutMoved", `${this.#wiring.nameOf("turnout", id)} moved under a train`, section, train);
    }
  }

  /** Of several heads at the end of a section, any that shows proceed lets a train pass. */
  showsStop({ signals }: Section): boolean {
    return signals.length > 0 && signals.every((id) => this.#wiring.showsStop(id));
  }

  /** Where a section leads, as the turnouts stand. */
  after(section: Section): Section | undefined {
    return section.waysOn().find(({ needs }) => [...needs].every(([id, way]) => this.#wiring.liesAt(id, way)))?.into;
  }

  trainsOn({ piece }: Section): SimulatedTrain[] {
    return [...this.trains].filter(({ under }) => under.some((section) => section.piece === piece));
  }

  #tick(): void {
    const hasPower = this.#wiring.hasPower();
    const cuts = [...this.#cuts];
    const isLive = (block: string | undefined): boolean =>
      hasPower && cuts.every(({ blocks }) => blocks && !blocks.some((dead) => dead === block));
    const occupied = new Set<string>();
    for (const train of this.trains) {
      const { locomotive } = train;
      const canRun = locomotive !== undefined && train.underLocomotive.some(({ block }) => isLive(block));
      train.run(TICK_MS / 1000, canRun ? this.#wiring.orderFor(locomotive, train) : undefined, this.#line);
      for (const sensor of sensorsUnder(train, this.#track)) occupied.add(sensor);
    }
    this.detectors.sense(occupied, isLive);
  }

  #leave(section: Section, train: SimulatedTrain): Section | undefined {
    const next = this.after(section);
    if (!next) {
      // A driver who watches the signals also sees the end of the line in time.
      if (!train.isBlocked && train.build.waitsBeforeSignal === undefined) this.#runIntoEnd(section, train);
      return undefined;
    }
    if (this.showsStop(section)) {
      const signal = this.#wiring.nameOf("signal", section.signals[0] ?? "");
      this.#tell("signalPassed", `a train passed ${signal} at stop`, section, train);
    }
    const others = this.trainsOn(next).filter((other) => other !== train);
    if (others.length > 0) this.#tell("collision", `two trains met ${this.#where(next)}`, next, train, ...others);
    return next;
  }

  #runIntoEnd(section: Section, train: SimulatedTrain): void {
    const needs = section.waysOn().flatMap((way) => [...way.needs]);
    const [turnout] = needs.find(([id, position]) => !this.#wiring.liesAt(id, position)) ?? [];
    if (turnout === undefined) {
      this.#tell("buffers", `a train hit the end of the track ${this.#where(section)}`, section, train);
      return;
    }
    const name = this.#wiring.nameOf("turnout", turnout);
    this.#tell("runThrough", `a train ran into ${name}, which was not set for it`, section, train);
  }

  #where({ block }: Section): string {
    return block === undefined ? "where there is no detector" : `in ${this.#wiring.nameOf("sensor", block)}`;
  }

  #tell(kind: Accident["kind"], words: string, section: Section, ...trains: SimulatedTrain[]): void {
    this.#accident.emit({ kind, words, section, trains });
  }
}
