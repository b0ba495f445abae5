import type { Timers } from "../../core/timers";

const TASK_MS = 300;
const LONG_ADDRESS = 0x20;
const LAST_SHORT_ADDRESS = 127;

/** The simulated station's programming track, with one decoder on it. */
export class ProgrammingTrack {
  /** The decoder's CVs. Without them the track is empty. */
  cvs: Map<number, number> | undefined = new Map([
    [1, 3],
    [7, 1],
    [8, 13],
    [29, 6],
  ]);
  readonly #timers: Timers;
  #isBusy = false;

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  /** Starts an `R` or `W` command, and answers later. Returns false if it is busy, or does not know the form. */
  start(opcode: string, words: readonly string[], reply: (text: string) => void): boolean {
    if (this.#isBusy || words.length > (opcode === "R" ? 1 : 2)) return false;
    this.#isBusy = true;
    this.#timers.after(TASK_MS, () => {
      this.#isBusy = false;
      reply(this.#answer(opcode, words));
    });
    return true;
  }

  #answer(opcode: string, [first, second]: readonly string[]): string {
    const { cvs } = this;
    const number = Number(first);
    if (opcode === "W" && second !== undefined)
      return `<r ${number} ${cvs?.set(number, Number(second)).get(number) ?? -1}>`;
    if (opcode === "W") return `<w ${cvs ? writeAddress(cvs, number) : -1}>`;
    if (Number.isNaN(number)) return `<r ${first ? `${first} ` : ""}${cvs ? addressIn(cvs) : -1}>`;
    return `<v ${number} ${cvs ? (cvs.get(number) ?? 0) : -1}>`;
  }
}

function addressIn(cvs: ReadonlyMap<number, number>): number {
  const cv = (number: number): number => cvs.get(number) ?? 0;
  return cv(29) & LONG_ADDRESS ? ((cv(17) & 0x3f) << 8) | cv(18) : cv(1);
}

function writeAddress(cvs: Map<number, number>, address: number): number {
  const configuration = cvs.get(29) ?? 0;
  if (address <= LAST_SHORT_ADDRESS) cvs.set(1, address).set(29, configuration & ~LONG_ADDRESS);
  else
    cvs
      .set(17, 0xc0 | (address >> 8))
      .set(18, address & 0xff)
      .set(29, configuration | LONG_ADDRESS);
  cvs.set(19, 0);
  return address;
}
