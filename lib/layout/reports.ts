import { Emitter, KeyedEmitter, type Listener, type Subscribable, type Unsubscribe } from "../core/emitter";
import type { ThingReport } from "./values";

/**
 * Delivers the things' reports in the order that they were made. A listener may change other things: their reports
 * wait until every listener has heard the present one, so a long chain of causes needs no deep stack.
 */
export class Reports {
  readonly #all = new Emitter<ThingReport>();
  readonly #byThing = new KeyedEmitter<string, ThingReport>();
  readonly #failed: Listener<unknown>;
  readonly #waiting: ThingReport[] = [];
  #isHeld = false;

  /** @param failed hears what a listener throws. The other reports are still delivered. */
  constructor(failed: Listener<unknown>) {
    this.#failed = failed;
  }

  get all(): Subscribable<ThingReport> {
    return { on: (listener) => this.#all.on(this.#guarded(listener)) };
  }

  watch(id: string, listener: Listener<ThingReport>): Unsubscribe {
    return this.#byThing.on(id, this.#guarded(listener));
  }

  publish(report: ThingReport): void {
    this.#waiting.push(report);
    if (!this.#isHeld) this.#deliver();
  }

  /** Holds back the reports of several changes, so that no listener sees the layout with only some of them made. */
  together(change: () => void): void {
    const wasHeld = this.#isHeld;
    this.#isHeld = true;
    try {
      change();
    } finally {
      if (!wasHeld) this.#deliver();
    }
  }

  #deliver(): void {
    this.#isHeld = true;
    // The loop also takes the reports that are added while it runs.
    for (const report of this.#waiting) {
      this.#byThing.emit(report.id, report);
      this.#all.emit(report);
    }
    this.#waiting.length = 0;
    this.#isHeld = false;
  }

  #guarded(listener: Listener<ThingReport>): Listener<ThingReport> {
    return (report) => {
      try {
        listener(report);
      } catch (error) {
        this.#failed(error);
      }
    };
  }
}
