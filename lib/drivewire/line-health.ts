import { SignalboxError } from "../core/errors";
import { Emitter } from "../core/emitter";

/** Switching a Color Computer on or off puts a few stray bytes on the line. */
const NOISE_TOLERATED = 16;

const TURBO = "Turbo ROM detected: turbo mode is not supported, so use a standard HDB-DOS ROM (hdbdw3)";
const NOISE = "Garbage on the line: check the baud rate (CoCo 1: 38400, CoCo 2: 57600, CoCo 3: 115200)";

/** Tells what is wrong with a line that carries bytes but no sectors. A sector with a good checksum clears it. */
export class LineHealth {
  readonly changed = new Emitter<SignalboxError | undefined>();
  problem: SignalboxError | undefined;
  #noise = 0;

  heardTurbo(): void {
    if (this.problem?.reason !== "turbo") this.#set(new SignalboxError("unsupported", TURBO, { reason: "turbo" }));
  }

  heardNoise(): void {
    if (++this.#noise <= NOISE_TOLERATED || this.problem) return;
    this.#set(new SignalboxError("bad-reply", NOISE, { reason: "noise" }));
  }

  clear(): void {
    this.#noise = 0;
    if (this.problem) this.#set(undefined);
  }

  #set(problem: SignalboxError | undefined): void {
    this.problem = problem;
    this.changed.emit(problem);
  }
}
