import { sentence, type Findings } from "./findings";
import { Trace, type Axis } from "./graph";
import { timeAt, type RehearsalClock, type TrainReport } from "../report";
import type { Actor, Stage } from "../stage";
import { LONG_SECONDS, type Standstills, type Wait } from "./standstills";

/** A shorter wait is part of running. */
const BRIEF_SECONDS = 10;

interface LateDeparture {
  readonly minutes: number;
  readonly service: string;
  readonly second: number;
  readonly cause: string;
  readonly places: readonly string[];
}

/** How one train has run, over all the stages of a rehearsal. */
export class TrainRecord {
  readonly #name: string;
  readonly #clock: RehearsalClock;
  readonly #trace: Trace;
  #arrivals = 0;
  #timed = 0;
  #late = 0;
  #worst: LateDeparture | undefined;
  #longest: Wait | undefined;
  /** The longest wait since it last left on time. */
  #delay: Wait | undefined;
  #longestPlace = "";

  constructor(name: string, clock: RehearsalClock, seconds: number) {
    this.#name = name;
    this.#clock = clock;
    this.#trace = new Trace(seconds);
  }

  /** Gives what is to be called every second. */
  follow(actor: Actor, stage: Stage, standstills: Standstills, axis: Axis): () => void {
    let hasLeft = false;
    this.#trace.breakOff();
    actor.train.presence.happened.on(({ type }) => {
      if (type === "arrived") this.#arrivals++;
      if (type === "departed" && !hasLeft) this.#depart(actor, stage);
      if (type === "arrived" || type === "departed") hasLeft = type === "departed";
    });
    let before: Wait | undefined;
    return () => {
      const wait = standstills.waitOf(actor);
      if (lengthOf(wait) > lengthOf(this.#delay)) this.#delay = wait;
      // A wait that never ends is no lateness, but a deadlock.
      if (before && !wait && lengthOf(before) > lengthOf(this.#longest)) {
        this.#longest = before;
        this.#longestPlace = stage.nameOf(before.block);
      }
      before = wait;
      this.#trace.add(stage.second, axis.placeOf(actor.real));
    };
  }

  report(findings: Findings): TrainReport {
    const [worst, longest, name] = [this.#worst, this.#longest, this.#name];
    if (worst) {
      const { minutes, service, cause, second, places } = worst;
      const text = `${name} left late at ${this.#late} of ${this.#timed} timed departures. The worst was ${service}, by ${minutes} min. ${cause}`;
      findings.add({ kind: "late", text, second, places });
    } else if (longest && lengthOf(longest) >= LONG_SECONDS) {
      const text = `${name} ${this.#waited(longest, this.#longestPlace)}`;
      findings.add({ kind: "late", text, second: longest.since, places: [longest.block] });
    }
    return { name, arrivals: this.#arrivals, lines: this.#trace.lines };
  }

  #depart({ timetable, train }: Actor, stage: Stage): void {
    const { at = null, late = 0, to = "" } = timetable?.status ?? {};
    if (at === null) return;
    this.#timed++;
    if (late === 0) this.#delay = undefined;
    else this.#late++;
    if (late <= (this.#worst?.minutes ?? 0)) return;
    const [block = "", delay] = [train.block, lengthOf(this.#delay) >= BRIEF_SECONDS ? this.#delay : undefined];
    const cause = delay
      ? `It ${this.#waited(delay, stage.nameOf(delay.block))}`
      : "No other train held it up, so its timetable leaves it too little time.";
    const service = `the ${at} from ${stage.nameOf(block)} to ${to}`;
    this.#worst = { minutes: late, service, second: stage.second, cause, places: [block, delay?.block ?? block] };
  }

  #waited({ since, until, reasons }: Wait, where: string): string {
    const [[why] = [""]] = [...reasons].sort(([, one], [, other]) => other - one);
    return `waited in ${where} from ${timeAt(this.#clock, since)} to ${timeAt(this.#clock, until)}. ${sentence(why)}`;
  }
}

function lengthOf(wait: Wait | undefined): number {
  return wait ? wait.until - wait.since : 0;
}
