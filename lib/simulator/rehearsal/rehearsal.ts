import { SignalboxError } from "../../core/errors";
import { isRecord } from "../../core/values";
import { enteredLength } from "../plan/simulation";
import type { Accident } from "../plan/railway";
import { Findings, sentence } from "./watching/findings";
import { Axis } from "./watching/graph";
import { cureForOverrun, harmOf, mistakeOn, troubleOn, type Harm } from "./watching/harm";
import { Mishaps } from "./mishaps";
import { TrainRecord } from "./watching/record";
import type { RehearsalClock, Report } from "./report";
import { STOPWATCH, type Script } from "./script";
import { Stage } from "./stage";
import { Standstills } from "./watching/standstills";

const MAX_TRAINS = 50;
const MAX_SIZE = { things: 5000, pieces: 20_000 };
/** How long the railway may run, by an ordinary clock. */
const MAX_RUNNING_HOURS = 24;
/** How long a rehearsal may really take. */
const MAX_WORKING_MS = 15 * 60_000;
const MAX_ACCIDENTS = { withFaults: 500, without: 20 };

/**
 * Runs timetables on a copy of a layout, on virtual time. After an accident it sets a new stage, with each train back at
 * its last stop, so that one accident does not hide the rest of the day.
 */
export class Rehearsal {
  readonly #script: Script;
  readonly #clock: RehearsalClock;
  readonly #seconds: number;
  readonly #findings = new Findings();
  readonly #mishaps = new Mishaps();
  readonly #records = new Map<string, TrainRecord>();
  #stage: Stage;
  #isCancelled = false;

  /** Throws if the script is beyond the limits, or names a locomotive that cannot be used. */
  constructor(script: Script) {
    this.#script = script;
    this.#clock = script.clock ?? STOPWATCH;
    this.#seconds = Math.ceil((script.hours * 3600) / this.#clock.rate);
    checkLimits(script, this.#seconds);
    this.#stage = new Stage(script, 0);
  }

  /** From 0 to 1. */
  get progress(): number {
    return this.#stage.second / this.#seconds;
  }

  /** It ends in a moment, and reports what it has found so far. */
  cancel(): void {
    this.#isCancelled = true;
  }

  async run(): Promise<Report> {
    const giveUpAt = performance.now() + MAX_WORKING_MS;
    const first = this.#stage;
    const starts = first.actors.map(({ real }) => first.simulation.sections.findIndex((one) => one === real.under[0]));
    // Every stage has sections of its own, in the same order.
    const axisOn = ({ simulation }: Stage): Axis =>
      new Axis(starts.flatMap((index) => simulation.sections[index] ?? []));
    let ending = await this.#play(axisOn(first), giveUpAt);
    for (let accidents = 1; !ending; accidents++) {
      if (accidents >= MAX_ACCIDENTS[this.#script.thingsGoWrong ? "withFaults" : "without"]) break;
      this.#stage = new Stage({ ...this.#script, trains: this.#stage.partsFromHere() }, this.#stage.second);
      ending = await this.#play(axisOn(this.#stage), giveUpAt);
    }
    const trains = [...this.#records.values()].map((record) => record.report(this.#findings));
    const stops = new Set(
      this.#script.trains.flatMap(({ timetable }) => timetable?.stops.flatMap(({ to }) => to) ?? []),
    );
    return {
      ending: ending ?? "limit",
      seconds: this.#stage.second,
      clock: this.#clock,
      mishaps: this.#mishaps.count,
      findings: this.#findings.list,
      trains,
      blocks: [...axisOn(first).blocks].map(([id, at]) => ({ name: first.nameOf(id), at, isStop: stops.has(id) })),
    };
  }

  /** Gives nothing if the stage has ended in an accident. */
  async #play(axis: Axis, giveUpAt: number): Promise<Report["ending"] | undefined> {
    const stage = this.#stage;
    const standstills = new Standstills(stage);
    const looks = stage.actors.map((actor) => {
      const record = this.#records.get(actor.id) ?? new TrainRecord(actor.name, this.#clock, this.#seconds);
      this.#records.set(actor.id, record);
      return record.follow(actor, stage, standstills, axis);
    });
    const accidents: Accident[] = [];
    stage.simulation.railway.accident.on((accident) => accidents.push(accident));
    this.#noteSetting(stage);
    this.#mishaps.forget(stage.second);
    for (;;) {
      await stage.time.pass(1000);
      standstills.look();
      for (const look of looks) look();
      const harm = accidents[0] ? harmOf(accidents[0], stage) : this.#trouble(stage);
      if (harm) this.#noteHarm(harm, accidents[0] && cureForOverrun(accidents[0], stage));
      else if (this.#script.thingsGoWrong) this.#mishaps.look(stage);
      const ending = this.#ending(standstills.isSettled && !this.#mishaps.current && !harm, giveUpAt);
      if (!ending && !harm) continue;
      standstills.report(this.#findings, this.#mishaps.since);
      return ending;
    }
  }

  #ending(isSettled: boolean, giveUpAt: number): Report["ending"] | undefined {
    if (this.#isCancelled) return "cancelled";
    if (this.#stage.second >= this.#seconds) return "complete";
    if (isSettled) return "settled";
    return performance.now() > giveUpAt ? "limit" : undefined;
  }

  /** While a fault lasts, a train that is stopped for being lost or overdue shows that the layout has coped. */
  #trouble(stage: Stage): Harm | undefined {
    if (!this.#mishaps.current) return troubleOn(stage, ["astray", "lost", "overdue"]);
    return troubleOn(stage, ["astray"]) ?? (this.#mishaps.isOver(stage.second) ? mistakeOn(stage) : undefined);
  }

  #noteHarm({ kind, words, place }: Harm, cure: string | undefined): void {
    const [mishap, { second }] = [this.#mishaps.current, this.#stage];
    if (!mishap) {
      const text = (cure === undefined ? [words] : [words, cure]).map(sentence).join(" ");
      this.#findings.add({ kind: "accident", text, second, places: [place] }, `${kind} ${place}`);
      return;
    }
    const text = [mishap.words, words, mishap.cure].map(sentence).join(" ");
    this.#findings.add({ kind: "detection", text, second, places: [...mishap.places, place] }, mishap.key);
  }

  /** Tells where the stage differs from what was asked for. */
  #noteSetting(stage: Stage): void {
    const { second, layout } = stage;
    const note = (text: string, ...places: string[]): void =>
      this.#findings.add({ kind: "note", text, second, places });
    for (const { error } of layout.problems) note(sentence(error.message));
    for (const { locomotive, block } of stage.leftOut) {
      const why = block === undefined ? "it has no free block to start in" : `${stage.nameOf(block)} is on no plan`;
      note(`${stage.nameOf(locomotive)} was left out, because ${why}.`);
    }
    for (const { id, name, real, lastStop } of stage.actors) {
      if (real.build.length >= (enteredLength(layout, id) ?? 0) - 1) continue;
      const cut = `so it was cut to ${Math.round(real.build.length)} cm`;
      note(`${name} is longer than ${stage.nameOf(lastStop)}, where it starts, ${cut}.`, lastStop);
    }
  }
}

function checkLimits({ trains, layout: { things, plans } }: Script, seconds: number): void {
  const refuse = (message: string): never => {
    throw new SignalboxError("limit", message);
  };
  if (!trains.some(({ timetable }) => timetable))
    throw new SignalboxError("bad-input", "There is no timetable to rehearse");
  if (new Set(trains.map(({ locomotive }) => locomotive)).size < trains.length)
    throw new SignalboxError("bad-input", "A locomotive can run only one timetable in a rehearsal");
  if (trains.length > MAX_TRAINS) refuse(`A rehearsal takes at most ${MAX_TRAINS} trains`);
  const countOf = (list: unknown): number => (Array.isArray(list) ? list.length : 0);
  const pieces = (Array.isArray(plans) ? plans : [])
    .filter(isRecord)
    .reduce((sum, plan) => sum + countOf(plan.pieces), 0);
  if (countOf(things) > MAX_SIZE.things || pieces > MAX_SIZE.pieces)
    refuse(`A rehearsal takes at most ${MAX_SIZE.things} things, and ${MAX_SIZE.pieces} pieces on the plans`);
  if (!(seconds > 0 && seconds <= MAX_RUNNING_HOURS * 3600))
    refuse(
      `A rehearsal covers at most ${MAX_RUNNING_HOURS} real hours: choose fewer, or give the fast clock a higher rate`,
    );
}
