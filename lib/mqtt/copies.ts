import type { Timers } from "../core/timers";
import { ANNOUNCEMENTS } from "./convention";
import { ROLL_CALL } from "./notes";

const COPY_MS = 500;

/**
 * Spots the further copies of a message, which arrive where two subscriptions overlap. The copy of a state that we
 * published would otherwise pass for someone's command.
 */
export class Copies {
  readonly #timers: Timers;
  /** The latest message on each topic, oldest first, for as long as a copy of it may follow. */
  readonly #recent = new Map<string, { readonly text: string; readonly at: number }>();

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  /** Call it for each message that arrives. */
  isCopy(path: string, text: string): boolean {
    const now = this.#timers.now();
    for (const [old, { at }] of this.#recent) {
      if (now - at < COPY_MS) break;
      this.#recent.delete(old);
    }
    // Two computers may call the roll in the same words.
    if (this.#recent.get(path)?.text === text && path !== ROLL_CALL) return true;
    // An announcement covers one state message, so the next announcement is new even if its text is the same.
    for (const used of [path, ANNOUNCEMENTS + path]) this.#recent.delete(used);
    this.#recent.set(path, { text, at: now });
    return false;
  }

  /** What we publish comes back as a new message, even if it repeats the last. */
  published(path: string, text: string): void {
    if (this.#recent.get(path)?.text === text) this.#recent.delete(path);
  }
}
