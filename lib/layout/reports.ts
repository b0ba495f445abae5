import { Emitter, KeyedEmitter, type Listener, type Subscribable, type Unsubscribe } from "../core/emitter";
import type { ThingReport } from "./values";

/**
 * Delivers the things' reports in the order that they were made. A listener may change other things: their reports
 * wait until every listener has heard the present one, so a long line of signals needs no deep stack.
 */
export class Reports {
  readonly #values = new Emitter<ThingReport>();
  readonly #valuesByThing = new KeyedEmitter<string, ThingReport>();
  readonly #updates = new Emitter<ThingReport>();
  readonly #updatesByThing = new KeyedEmitter<string, ThingReport>();
  readonly #failed: Listener<unknown>;
  readonly #waiting: { readonly report: ThingReport; readonly isNewValue: boolean }[] = [];
  readonly #whenSettled = new Set<() => void>();
  #isHeld = false;

  /** @param failed hears what a listener throws. The other reports are still delivered. */
  constructor(failed: Listener<unknown>) {
    this.#failed = failed;
  }

  /** Each new value of any thing. */
  get all(): Subscribable<ThingReport> {
    return { on: (listener) => this.#values.on(this.#guarded(listener)) };
  }

  /** Each new value or detail of any thing. */
  get updates(): Subscribable<ThingReport> {
    return { on: (listener) => this.#updates.on(this.#guarded(listener)) };
  }

  /** Each new value of one thing. */
  watch(id: string, listener: Listener<ThingReport>): Unsubscribe {
    return this.#valuesByThing.on(id, this.#guarded(listener));
  }

  /** Each new value or detail of the things that a route or signal depends on. */
  dependOn(ids: Iterable<string>, listener: Listener<ThingReport>): Unsubscribe {
    const stops = [...new Set(ids)].map((id) => this.#updatesByThing.on(id, this.#guarded(listener)));
    return () => {
      for (const stop of stops) stop();
    };
  }

  publish(report: ThingReport): void {
    this.#waiting.push({ report, isNewValue: true });
    if (!this.#isHeld) this.#deliver();
  }

  publishDetail(report: ThingReport): void {
    this.#waiting.push({ report, isNewValue: false });
    if (!this.#isHeld) this.#deliver();
  }

  /** Runs the action once, when no report is left to deliver. A signal thus writes only the aspect that it settles on. */
  whenSettled(action: () => void): void {
    this.#whenSettled.add(action);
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
    while (this.#waiting.length > 0 || this.#whenSettled.size > 0) {
      // Each loop also takes what is added while it runs.
      for (const { report, isNewValue } of this.#waiting) {
        this.#updatesByThing.emit(report.id, report);
        this.#updates.emit(report);
        if (!isNewValue) continue;
        this.#valuesByThing.emit(report.id, report);
        this.#values.emit(report);
      }
      this.#waiting.length = 0;
      for (const action of this.#whenSettled) {
        this.#whenSettled.delete(action);
        this.#guarded(action)(undefined);
      }
    }
    this.#isHeld = false;
  }

  #guarded<T>(listener: Listener<T>): Listener<T> {
    return (value) => {
      try {
        listener(value);
      } catch (error) {
        this.#failed(error);
      }
    };
  }
}
