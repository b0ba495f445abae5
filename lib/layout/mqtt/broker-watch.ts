import { Signal } from "../../core/signal";
import type { Cancel, Timers } from "../../core/timers";

/** Node-RED waits at least 5 seconds before it reconnects to a broker, so every outage swallows a beat. */
export const BEAT_MS = 4000;
const SEARCH_MS = 1000;
const OVERDUE_MS = 500;
/** The retained messages of a new subscription may still be arriving when the first beat comes back. */
const BEATS_TO_SETTLE = 2;

export type BrokerPhase = "starting" | "up" | "lost";

/**
 * Tells whether the broker is there by sending it a beat and listening for it. Node-RED's MQTT nodes drop messages
 * in silence while they are disconnected, and tell the flow nothing when they are back.
 */
export class BrokerWatch {
  readonly changed = new Signal<BrokerPhase>();
  readonly #timers: Timers;
  readonly #sendBeat: () => void;
  #phase: BrokerPhase = "starting";
  #unansweredSince: number | undefined;
  #answered = 0;
  #lastMissed = -Infinity;
  #keepsRetainFlag = false;
  #cancel: Cancel;

  constructor(timers: Timers, sendBeat: () => void) {
    this.#timers = timers;
    this.#sendBeat = sendBeat;
    this.#cancel = timers.after(0, () => this.#beat());
  }

  get phase(): BrokerPhase {
    return this.#phase;
  }

  /** When the latest beat that never came back was sent. */
  get lastMissed(): number {
    return this.#lastMissed;
  }

  /** The broker was there and then was not, though that may not be certain yet. */
  get interrupted(): boolean {
    if (this.#phase !== "up") return this.#phase === "lost";
    return this.#timers.now() - (this.#unansweredSince ?? Infinity) > OVERDUE_MS;
  }

  /** Whether a message came from the broker's store. With MQTT 5, a live message may carry the retain flag too. */
  isStored(retain: boolean): boolean {
    return retain && (!this.#keepsRetainFlag || this.interrupted);
  }

  /** Beats are sent as retained but empty, which stores nothing and shows what this subscription does with the flag. */
  heard(retain: boolean): void {
    this.#unansweredSince = undefined;
    if (this.#phase !== "up" && ++this.#answered >= BEATS_TO_SETTLE) {
      this.#keepsRetainFlag = retain;
      this.#enter("up");
    }
  }

  close(): void {
    this.#cancel();
  }

  #beat(): void {
    if (this.#unansweredSince !== undefined) {
      this.#lastMissed = this.#unansweredSince;
      this.#answered = 0;
      this.#keepsRetainFlag = false;
      if (this.#phase === "up") this.#enter("lost");
    }
    this.#unansweredSince = this.#timers.now();
    this.#cancel = this.#timers.after(this.#phase === "up" ? BEAT_MS : SEARCH_MS, () => this.#beat());
    this.#sendBeat();
  }

  #enter(phase: BrokerPhase): void {
    this.#phase = phase;
    this.changed.emit(phase);
  }
}
