import { SignalboxError } from "../core/errors";
import { Deadline, type Timers } from "../core/timers";
import type { Channel } from "../link/channel";
import { RECEIPT } from "./send-queue";

/** Longer than an Arduino's boot loader listens, so that our questions do not keep it from starting the firmware. */
const ASK_AGAIN_MS = 2000;
/** A station that sets up its Wi-Fi can take half a minute to start. So many questions still fit its buffer. */
const MAX_QUESTIONS = 20;
/** A station that was busy answers all our questions at once. No such answer may pass for that of a later command. */
const STRAGGLERS_MS = 200;

/** Asks until the station answers: on a new channel, after its restart, and after it has fallen silent. */
export class Greeting {
  readonly #channel: Channel;
  readonly #deadline: Deadline;
  readonly #mayBeOwedAnswers: boolean;
  #questions = 0;
  #isAnswered = false;

  constructor(channel: Channel, timers: Timers, mayBeOwedAnswers: boolean, done: () => void) {
    this.#channel = channel;
    this.#mayBeOwedAnswers = mayBeOwedAnswers;
    this.#deadline = new Deadline(timers, () => (this.#isAnswered ? done() : this.#ask()));
    this.#ask();
  }

  hearAnswer(): void {
    this.#isAnswered = true;
    this.#deadline.set(this.#mayBeOwedAnswers || this.#questions > 1 ? STRAGGLERS_MS : 0);
  }

  stop(): void {
    this.#deadline.stop();
  }

  #ask(): void {
    // A network connection that has died stays silent for ever, so a station that did answer is soon dialled again.
    if (this.#questions++ < (this.#mayBeOwedAnswers ? 2 : MAX_QUESTIONS)) {
      this.#deadline.set(ASK_AGAIN_MS);
      this.#channel.write(RECEIPT);
    } else {
      this.#channel.fail(
        new SignalboxError("link-down", `No DCC-EX command station answers at ${this.#channel.label}`),
      );
    }
  }
}
