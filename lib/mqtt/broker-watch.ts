import { randomBytes } from "node:crypto";
import { SignalboxError } from "../core/errors";
import { Emitter } from "../core/emitter";
import type { Cancel, Timers } from "../core/timers";
import type { HasLinkState, LinkState } from "../link/link";

/** Node-RED waits at least 5 seconds before it reconnects to a broker, so at least one beat is lost in every outage. */
export const BEAT_MS = 4000;
const SEARCH_MS = 1000;
const OVERDUE_MS = 500;
/** The retained messages of a new subscription may still be arriving when the first beat comes back. */
const BEATS_TO_SETTLE = 2;
const START_PATIENCE_MS = 10_000;
const LABEL = "the MQTT broker";
const newBeatPath = (): string => `$signalbox/${randomBytes(4).toString("hex")}`;

/**
 * Tells whether the broker is there by sending it a beat and listening for it. Node-RED's MQTT nodes drop messages
 * in silence while they are disconnected, and tell the flow nothing when they are back.
 */
export class BrokerWatch implements HasLinkState {
  readonly stateChanged = new Emitter<LinkState>();
  readonly #subscription: string;
  readonly #started: number;
  readonly #timers: Timers;
  readonly #sendBeat: (path: string) => void;
  /** Beats use these topics in turn, so that two delayed beats do not look like copies of a single beat. */
  readonly #beatPaths: [string, string] = [newBeatPath(), newBeatPath()];
  #state: LinkState = { phase: "connecting", label: LABEL };
  #wasUp = false;
  #unansweredSince: number | undefined;
  #answered = 0;
  #lastMissed = -Infinity;
  #reachedSince = Infinity;
  #keepsRetainFlag = false;
  #heardLateAt = -Infinity;
  #cancel: Cancel;

  constructor(subscription: string, timers: Timers, sendBeat: (path: string) => void) {
    this.#subscription = subscription;
    this.#started = timers.now();
    this.#timers = timers;
    this.#sendBeat = sendBeat;
    this.#cancel = timers.after(0, () => this.#beat());
  }

  get state(): LinkState {
    return this.#state;
  }

  /** When the latest beat that never came back was sent. */
  get lastMissed(): number {
    return this.#lastMissed;
  }

  /** When we sent the first beat that came back after the outage. Whatever we sent later has reached the broker too. */
  get reachedSince(): number {
    return this.#reachedSince;
  }

  /** Whether the broker is away after having been there, or a beat is so late that it may be. */
  get interrupted(): boolean {
    if (this.#state.phase !== "up") return this.#wasUp;
    return this.#timers.now() - (this.#unansweredSince ?? Infinity) > OVERDUE_MS;
  }

  /** Whether beats that we had given up came back after all. The connection then only stood still, and lost nothing. */
  get wasStalled(): boolean {
    return this.#timers.now() - this.#heardLateAt < OVERDUE_MS;
  }

  /** Whether what arrives now was sent just now. */
  get isPrompt(): boolean {
    return this.#state.phase === "up" && !this.interrupted && !this.wasStalled;
  }

  /** Whether a message came from the broker's store. With MQTT 5, a live message may carry the retain flag too. */
  isStored(retain: boolean): boolean {
    return retain && (!this.#keepsRetainFlag || this.interrupted);
  }

  isOurBeat(path: string): boolean {
    return this.#beatPaths.includes(path);
  }

  /**
   * A beat has come back. Beats are sent empty with the retain flag set. The broker stores nothing for them, and
   * `retain` shows whether it leaves the flag on live messages.
   */
  heard(retain: boolean): void {
    if (this.#unansweredSince === undefined) this.#heardLateAt = this.#timers.now();
    if (this.#answered === 0) this.#reachedSince = this.#unansweredSince ?? this.#timers.now();
    this.#unansweredSince = undefined;
    if (this.#state.phase !== "up" && ++this.#answered >= BEATS_TO_SETTLE) {
      this.#keepsRetainFlag = retain;
      this.#wasUp = true;
      this.#enter({ phase: "up", label: LABEL });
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
      const overdue = this.#wasUp || this.#timers.now() - this.#started >= START_PATIENCE_MS;
      if (overdue && this.#state.phase !== "down") this.#enter({ phase: "down", label: LABEL, error: this.#silence() });
    }
    this.#unansweredSince = this.#timers.now();
    this.#cancel = this.#timers.after(this.#state.phase === "up" ? BEAT_MS : SEARCH_MS, () => this.#beat());
    this.#beatPaths.reverse();
    this.#sendBeat(this.#beatPaths[0]);
  }

  #silence(): SignalboxError {
    const cure = `check that it runs, and that an mqtt in node with the topic ${this.#subscription} is wired to this one`;
    return new SignalboxError("link-down", `The MQTT broker is not heard: ${cure}`);
  }

  #enter(state: LinkState): void {
    this.#state = state;
    this.stateChanged.emit(state);
  }
}
