/** How fast one locomotive really runs, as learnt from the time that it takes through blocks of known length. */
import { MOVING_SPEEDS } from "../../../core/dcc/speeds";
import { fromJson, isRecord } from "../../../core/values";
import type { Surroundings } from "../../things/thing";
import { settingsOf } from "./track-state";

/** A stall or a dropout spoils one lesson, so a lesson counts only if another gives the same speed within this factor. */
const AGREEMENT = 1.05;
const LESSONS_PER_STEP = 6;
const MAX_LESSONS = 48;
/** A motor runs faster when it is warm, so an older lesson is worth repeating. */
const FRESH_MS = 30 * 60_000;

/** A run through a block at one steady speed step. It holds no speed, so that it stays right when a length is corrected. */
interface Lesson {
  readonly step: number;
  readonly block: string;
  readonly ms: number;
  /** The centimetres that the train ran in that time beyond the block's length. */
  readonly beyond: number;
}

/** In centimetres a second. */
interface Bounds {
  readonly slowest: number;
  readonly fastest: number;
}

/** A `pace` is the throttle's part of full speed. Nothing is assumed of the speed curve, except that it rises. */
export class Speeds {
  readonly #layout: Surroundings;
  readonly #train: { readonly id: string };
  readonly #learntAt = new Map<number, number>();
  #read: { readonly saved: unknown; readonly decoder: string; readonly lessons: readonly Lesson[] } | undefined;

  constructor(layout: Surroundings, train: { readonly id: string }) {
    this.#layout = layout;
    this.#train = train;
  }

  learn(pace: number, run: Omit<Lesson, "step">): void {
    const step = stepAt(pace);
    const same = [...this.#lessons.filter((one) => one.step === step), { step, ...run, ms: Math.round(run.ms) }];
    const others = this.#lessons.filter((one) => one.step !== step);
    const lessons = [...others, ...same.slice(-LESSONS_PER_STEP)].slice(-MAX_LESSONS);
    this.#layout.memory.note(this.#train.id, "speeds", JSON.stringify({ decoder: this.#decoder, lessons }));
    this.#learntAt.set(step, this.#layout.timers.now());
  }

  /** The most that it runs at this very pace, if that has been learnt. */
  fastestAt(pace: number): number | undefined {
    return this.#boundsAt(stepAt(pace))?.fastest;
  }

  /** The least that it runs at this pace, going by the paces up to it that have been learnt. */
  slowestAt(pace: number): number {
    const steps = new Set(this.#lessons.map(({ step }) => step).filter((step) => step <= stepAt(pace)));
    return Math.max(0, ...[...steps].map((step) => this.#boundsAt(step)?.slowest ?? 0));
  }

  isFreshAt(pace: number): boolean {
    return this.#layout.timers.now() - (this.#learntAt.get(stepAt(pace)) ?? -Infinity) < FRESH_MS;
  }

  /** What was learnt at one address says nothing of the locomotive at another. */
  get #decoder(): string {
    return String(settingsOf(this.#layout, "locomotive", this.#train.id)?.saved.address);
  }

  get #lessons(): readonly Lesson[] {
    const [saved, decoder] = [this.#layout.memory.recall(this.#train.id, "speeds"), this.#decoder];
    if (!this.#read || this.#read.saved !== saved || this.#read.decoder !== decoder)
      this.#read = { saved, decoder, lessons: readLessons(fromJson(saved), decoder) };
    return this.#read.lessons;
  }

  #boundsAt(step: number): Bounds | undefined {
    const speeds = this.#lessons.flatMap((lesson) => {
      const length = lesson.step === step ? settingsOf(this.#layout, "sensor", lesson.block)?.length : undefined;
      return length === undefined ? [] : (1000 * (length + lesson.beyond)) / lesson.ms;
    });
    const agreed = speeds.filter(
      (one) => speeds.filter((other) => Math.max(one / other, other / one) <= AGREEMENT).length > 1,
    );
    if (agreed.length === 0) return undefined;
    // The latest lesson may be the first sign of a real change, so it counts until the next one.
    const believed = [...agreed, ...speeds.slice(-1)];
    return { slowest: Math.min(...believed), fastest: Math.max(...believed) };
  }
}

function stepAt(pace: number): number {
  return Math.round(pace * MOVING_SPEEDS);
}

/** The file may have been edited, so whatever is not a lesson is left out. */
function readLessons(saved: unknown, decoder: string): Lesson[] {
  if (!isRecord(saved) || saved.decoder !== decoder || !Array.isArray(saved.lessons)) return [];
  const isLesson = (one: unknown): one is Lesson =>
    isRecord(one) &&
    typeof one.block === "string" &&
    [one.step, one.ms, one.beyond].every((value) => typeof value === "number" && value >= 0) &&
    one.ms !== 0;
  return saved.lessons.filter(isLesson).slice(-MAX_LESSONS);
}
