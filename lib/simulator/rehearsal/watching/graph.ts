/** The data of a time-and-distance graph. */
import type { Section } from "../../plan/sections";
import type { SimulatedTrain } from "../../plan/train";

/** Between two railways that are not joined. */
const APART_CM = 100;
/** No train runs this far between two looks. Its place jumps where a ring has been cut open. */
const JUMP_CM_A_SECOND = 120;
/** A line may stray this far from where its train was. */
const TOLERANCE_CM = 4;
/** Of one train. A longer rehearsal looks at it less often. */
const MAX_POINTS = 7200;

/** Where a section begins on the axis, and whether it runs up or down. */
interface Span {
  readonly from: number;
  readonly sign: number;
}

/** Lays the track out along one line. Tracks that run side by side, as in a passing loop, share their part of it. */
export class Axis {
  /** The middle of each block. */
  readonly blocks = new Map<string, number>();
  readonly #spans = new Map<Section, Span>();

  /** Only track that is joined to one of these sections is laid out. */
  constructor(starts: readonly Section[]) {
    let end = -APART_CM;
    for (const start of starts) if (!this.#spans.has(start)) end = this.#layOut(start, end + APART_CM);
    const middles = new Map<string, number[]>();
    for (const [{ block, length }, { from, sign }] of this.#spans)
      if (block !== undefined) middles.set(block, [...(middles.get(block) ?? []), from + (sign * length) / 2]);
    for (const [block, all] of middles) this.blocks.set(block, all.reduce((sum, at) => sum + at) / all.length);
  }

  /** Of the middle of the train, which stays where it is when the train reverses. */
  placeOf({ under, front, build }: SimulatedTrain): number {
    const { from = 0, sign = 0 } = this.#spans.get(under.at(-1) as Section) ?? {};
    return from + sign * (front - build.length / 2);
  }

  /** Gives where this railway ends. */
  #layOut(start: Section, offset: number): number {
    const spans = new Map<Section, Span>();
    const put = (section: Section, from: number, sign: number): void => {
      if (spans.has(section)) return;
      spans.set(section, { from, sign }).set(section.back(), { from: from + sign * section.length, sign: -sign });
    };
    put(start, 0, 1);
    for (const [section, { from, sign }] of spans)
      for (const { into } of section.waysOn()) put(into, from + sign * section.length, sign);
    const ends = [...spans.values()].map(({ from }) => from).sort((one, other) => one - other);
    const shift = offset - (ends[0] ?? 0);
    for (const [section, { from, sign }] of spans) this.#spans.set(section, { from: from + shift, sign });
    return (ends.at(-1) ?? 0) + shift;
  }
}

/** A train's line. It keeps a point only where the line bends. */
export class Trace {
  readonly lines: number[][] = [];
  readonly #step: number;
  #line: number[] = [];
  /** In centimetres a second, from the last bend to the first point after it. */
  #slope = 0;

  constructor(seconds: number) {
    this.#step = Math.ceil(seconds / MAX_POINTS);
  }

  breakOff(): void {
    this.#line = [];
  }

  add(second: number, exactly: number): void {
    const at = Math.round(exactly);
    const [lastSecond = -Infinity, last = at] = this.#line.slice(-2);
    if (second - lastSecond < this.#step) return;
    if (Math.abs(at - last) > JUMP_CM_A_SECOND * this.#step) this.breakOff();
    const line = this.#line;
    if (line.length === 0) this.lines.push(line);
    const [bendSecond = 0, bend = 0] = line.slice(-4);
    if (line.length >= 4 && Math.abs(bend + this.#slope * (second - bendSecond) - at) <= TOLERANCE_CM) line.length -= 2;
    else this.#slope = (at - last) / (second - lastSecond);
    line.push(second, at);
  }
}
