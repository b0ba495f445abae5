/** "Things go wrong": one fault at a time, each put right after a while, as a person at the railway would. */
import type { Unsubscribe } from "../../core/emitter";
import type { Fault } from "../plan/fault";
import type { Section } from "../plan/sections";
import { SimulatedTrain } from "../plan/train";
import type { Actor, Stage } from "./stage";

/** The railway runs undisturbed for this long before each fault. */
const QUIET_SECONDS = 90;
/** What happens this soon after a fault has been put right is still put down to it. */
const AFTERMATH_SECONDS = 20;
const WAGON_CM = 10;

export interface Mishap {
  /** Faults with the same key are of one kind, in one place. */
  readonly key: string;
  readonly words: string;
  /** What would have let the layout cope. */
  readonly cure: string;
  readonly places: readonly string[];
  readonly seconds: number;
  /** Gives what puts it right. */
  begin(): Unsubscribe;
}

/** What could go wrong for this moving train, just where it is. */
type Chance = (actor: Actor, stage: Stage) => Mishap | undefined;

const CHANCES: readonly Chance[] = [leftWagon, stuckTurnout, dropout, stall, blink, short];

/** Tries each kind of fault in turn, and each in as many places as the time allows. There is no dice, so a rehearsal repeats. */
export class Mishaps {
  count = 0;
  readonly #tried = new Map<string, number>();
  #current: { readonly mishap: Mishap; readonly mendAt: number; mend: Unsubscribe | undefined } | undefined;
  #quietSince = 0;

  /** The fault that is to blame for whatever goes wrong now. */
  get current(): Mishap | undefined {
    return this.#current?.mishap;
  }

  /** When that fault began. It is endless while there is none. */
  get since(): number {
    return this.#current ? this.#current.mendAt - this.#current.mishap.seconds : Infinity;
  }

  /** The fault has been put right, and the layout has had time to recover. */
  isOver(second: number): boolean {
    return second >= (this.#current?.mendAt ?? Infinity) + AFTERMATH_SECONDS;
  }

  /** The stage has been replaced, and its fault has gone with it. */
  forget(second: number): void {
    this.#current = undefined;
    this.#quietSince = second;
  }

  /** Call it every second. */
  look(stage: Stage): void {
    const [current, { second }] = [this.#current, stage];
    if (!current) {
      this.#begin(stage);
    } else if (this.isOver(second)) {
      for (const { train, timetable } of stage.actors) if (train.state === "interrupted") timetable?.start();
      this.forget(second);
    } else if (second >= current.mendAt) {
      current.mend?.();
      current.mend = undefined;
    }
  }

  #begin(stage: Stage): void {
    const overdue = stage.second - this.#quietSince - QUIET_SECONDS;
    if (overdue < 0) return;
    // The longer no train comes to a new place for the fault whose turn it is, the less choosy this gets.
    const patience = Math.floor(overdue / 30);
    const chances = [...CHANCES, ...CHANCES].slice(this.count % CHANCES.length).slice(0, 1 + patience);
    const moving = stage.actors.filter(({ real }) => real.velocity > 0);
    const timesOf = ({ key }: Mishap): number => this.#tried.get(key) ?? 0;
    const [mishap] = chances
      .flatMap((chance) => moving.flatMap((actor) => chance(actor, stage) ?? []))
      .filter((one) => timesOf(one) <= patience)
      .sort((one, other) => timesOf(one) - timesOf(other));
    if (!mishap) return;
    this.#tried.set(mishap.key, timesOf(mishap) + 1);
    this.count++;
    this.#current = { mishap, mendAt: stage.second + mishap.seconds, mend: mishap.begin() };
  }
}

/** A detected wagon in a block holds that block, so only the places where none would be seen are tried. */
function leftWagon({ name, real }: Actor, stage: Stage): Mishap | undefined {
  const { railway } = stage.simulation;
  const [tail] = real.under as [Section];
  const { block } = tail;
  if (block !== undefined && real.build.wagonsDetected) return undefined;
  const place = { under: [tail], front: Math.min(tail.length, WAGON_CM) };
  const wagon = new SimulatedTrain(undefined, place, { ...real.build, length: place.front });
  return {
    key: `wagon ${block === undefined ? stage.placeOf(tail) : "unseen"}`,
    words: `A wagon came off ${name} ${whereIs(tail, stage)}`,
    cure: block === undefined ? cureAt(tail, stage) : "Only wagons that trip the detectors can prevent that",
    places: [stage.placeOf(tail)],
    seconds: 120,
    begin() {
      railway.trains.add(wagon);
      return () => railway.lift(wagon);
    },
  };
}

function stuckTurnout({ real }: Actor, stage: Stage): Mishap | undefined {
  const [thing] = real.under.flatMap(({ turnouts }) => [...turnouts.keys()]);
  const turnout = stage.layout.settingsOf(thing ?? "");
  if (turnout?.kind !== "turnout") return undefined;
  return {
    key: `stuck ${turnout.id}`,
    words: `${turnout.name} stuck`,
    cure: turnout.feedback
      ? "Check its feedback"
      : "Feedback on that turnout would hold trains until it has really moved",
    places: [turnout.id],
    seconds: 120,
    begin: () => cause({ kind: "stuck", thing: turnout.id }, stage),
  };
}

function dropout({ name, real }: Actor, stage: Stage): Mishap | undefined {
  const block = real.detectable[0]?.block;
  // Dirty wheels do not trouble a reed switch or a light beam.
  if (block === undefined || stage.layout.settingsOf(block)?.saved.detects === "spot") return undefined;
  const cure = `Give ${stage.nameOf(block)} an off delay of a few seconds`;
  const words = `${stage.nameOf(block)} lost sight of ${name} for 3 s, as with dirty wheels`;
  return { key: `dropout ${block}`, words, cure, ...misreading(stage, block, false, 3) };
}

function blink({ train }: Actor, stage: Stage): Mishap | undefined {
  const block = train.presence.reservation.ahead[0]?.hop.to.block;
  if (block === undefined) return undefined;
  const words = `${stage.nameOf(block)} blinked with no train in it`;
  return { key: `blink ${block}`, words, cure: "Check its wiring", ...misreading(stage, block, true, 0.3) };
}

function stall({ id, name, real }: Actor, stage: Stage): Mishap {
  const head = real.under.at(-1) as Section;
  return {
    key: `stall ${stage.placeOf(head)}`,
    words: `${name} stalled for 15 s ${whereIs(head, stage)}`,
    cure: cureAt(head, stage),
    places: [stage.placeOf(head)],
    seconds: 15,
    begin: () => cause({ kind: "stall", thing: id }, stage),
  };
}

function short({ name, real }: Actor, stage: Stage): Mishap {
  const head = real.under.at(-1) as Section;
  return {
    key: `short ${stage.placeOf(head)}`,
    words: `A short cut the power for 5 s while ${name} was ${whereIs(head, stage)}`,
    cure: cureAt(head, stage),
    places: [stage.placeOf(head)],
    seconds: 5,
    begin: () => cause({ kind: "short", thing: "" }, stage),
  };
}

function misreading(
  stage: Stage,
  block: string,
  active: boolean,
  seconds: number,
): Pick<Mishap, "places" | "seconds" | "begin"> {
  const begin = (): Unsubscribe => {
    stage.simulation.railway.detectors.misread(block, active, seconds * 1000);
    return () => undefined;
  };
  return { places: [block], seconds, begin };
}

function cause(fault: Fault, { simulation: { faults } }: Stage): Unsubscribe {
  faults.cause(fault);
  return () => faults.mend(fault);
}

function cureAt({ block }: Section, stage: Stage): string {
  if (block === undefined) return "Give that track a detector";
  return `One more detector, near the end of ${stage.nameOf(block)}, would show how far a train has really come`;
}

function whereIs(section: Section, stage: Stage): string {
  if (section.block !== undefined) return `in ${stage.nameOf(section.block)}`;
  const reached = new Set([section, section.back()]);
  for (const one of reached) if (one.block === undefined) for (const { into } of one.waysOn()) reached.add(into);
  const [next] = [...reached].flatMap(({ block }) => block ?? []);
  return `on the track with no detector${next === undefined ? "" : ` next to ${stage.nameOf(next)}`}`;
}
