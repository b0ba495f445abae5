import { SignalboxError } from "../../core/errors";
import { NO_STREAM } from "./codec";

/** Hands out ids in rotation, so that a late frame of a closed stream does not land in a new one. */
export class StreamIdPool {
  readonly #taken = new Set<number>();
  #last = 0;

  take(): number {
    if (this.#taken.size >= NO_STREAM) throw new SignalboxError("limit", `All ${NO_STREAM} streams are in use`);
    do this.#last = (this.#last + 1) % NO_STREAM;
    while (this.#taken.has(this.#last));
    this.#taken.add(this.#last);
    return this.#last;
  }

  release(id: number): void {
    this.#taken.delete(id);
  }
}
