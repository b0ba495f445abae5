import { Emitter } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import { readClockMessage, type ClockMessage } from "../clock";

export type ClockRole = "none" | "lead" | "follow";

/** The club's fast clock, on the topic `clock`. */
export class SharedClock {
  readonly toClock = new Emitter<ClockMessage>();
  readonly #role: ClockRole;
  readonly #publish: (payload: string) => void;
  #last: string | undefined;

  constructor(role: ClockRole, publish: (payload: string) => void) {
    this.#role = role;
    this.#publish = publish;
  }

  fromBroker(payload: unknown): void {
    if (this.#role === "follow") this.toClock.emit(readClockMessage(payload));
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
    this.#last = JSON.stringify({ time: message.payload, ...message.clock });
    this.restate();
  }

  restate(): void {
    if (this.#last !== undefined) this.#publish(this.#last);
  }
}
