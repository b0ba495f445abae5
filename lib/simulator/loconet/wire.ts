import { Deadline, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { BYTE_MS } from "../../loconet/transports/transport";

/** The silence before a message. The command station's is the shorter, so its answer always comes next. */
const BACKOFF_MS = { station: 1.2, others: 1.56 };

export interface Transmission {
  readonly bytes: Uint8Array;
  /** The peer that sent it, the command station with an answer, or any device on the layout. */
  readonly from: Channel | "station" | "device";
}

/** The simulated LocoNet itself, which carries one message at a time. */
export class Wire {
  readonly #timing: { readonly paced: boolean };
  readonly #deliver: (transmission: Transmission) => void;
  readonly #waiting: Transmission[] = [];
  readonly #lastByte: Deadline;
  #current: Transmission | undefined;

  constructor(timing: { readonly paced: boolean }, deliver: (transmission: Transmission) => void, timers: Timers) {
    this.#timing = timing;
    this.#deliver = deliver;
    this.#lastByte = new Deadline(timers, () => this.#carryWaiting(this.#finish()));
  }

  get waiting(): readonly Transmission[] {
    return this.#waiting;
  }

  carry(transmission: Transmission): void {
    this.#waiting.push(transmission);
    if (!this.#current) this.#carryWaiting(undefined);
  }

  close(): void {
    this.#waiting.length = 0;
    this.#current = undefined;
    this.#lastByte.stop();
  }

  #carryWaiting(lastSender: Transmission["from"] | undefined): void {
    while (!this.#timing.paced && (this.#current = this.#waiting.shift())) this.#finish();
    if (this.#waiting.length === 0) return;
    // Senders take turns, so that a burst of sensor reports does not shut a computer out.
    const answer = this.#waiting.findIndex(({ from }) => from === "station");
    const index = answer >= 0 ? answer : this.#waiting.findIndex(({ from }) => from !== lastSender);
    [this.#current] = this.#waiting.splice(Math.max(0, index), 1);
    const backoff = answer >= 0 ? BACKOFF_MS.station : BACKOFF_MS.others;
    this.#lastByte.set(backoff + BYTE_MS * (this.#current?.bytes.length ?? 0));
  }

  /** Returns the sender. */
  #finish(): Transmission["from"] | undefined {
    const transmission = this.#current;
    try {
      if (transmission) this.#deliver(transmission);
    } finally {
      this.#current = undefined;
    }
    return transmission?.from;
  }
}
