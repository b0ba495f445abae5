import { Emitter } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import { readClockMessage, type ClockMessage } from "../clock";

export type ClockRole = "none" | "lead" | "follow";

/** The club's fast clock, on the topic `clock`. */
export class SharedClock {
  readonly toClock = new Emitter<ClockMessage>();
  readonly #role: ClockRole;
  readonly #publish: (payload: string) => void;
  #last: object | undefined;

  constructor(role: ClockRole, publish: (payload: string) => void) {
    this.#role = role;
    this.#publish = publish;
  }

  /** @param isLive is false for a time that the broker had stored, or that an outage has held up. */
  fromBroker(payload: unknown, isLive: boolean): void {
    if (this.#role === "follow") this.toClock.emit(readClockMessage(payload, !isLive));
  }

  /** Takes `msg.clock` and `msg.loconet` of a message whose topic is `clock`. */
  fromFlow(clock: unknown, loconet: unknown): void {
    // A command station's own clock messages come with the rest of LocoNet's traffic.
    if (clock === undefined && loconet !== undefined) return;
    if (this.#role === "none") {
      throw new SignalboxError("bad-input", "The fast clock is not shared: set this node to lead it or to follow it");
    }
    if (this.#role === "follow") return;
    const message = readClockMessage(clock);
    // `time` is there for displays that only want something to show.
    this.#last = { time: message.payload, ...message.clock };
    this.#publish(JSON.stringify(this.#last));
  }

  /** Tells the time again after an outage, marked so that no follower takes a jump for someone's setting. */
  restate(): void {
    if (this.#last) this.#publish(JSON.stringify({ ...this.#last, found: true }));
  }
}
