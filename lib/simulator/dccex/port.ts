import { Deadline, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";

/** At 115,200 baud. */
const BYTE_MS = 0.087;
/** A Mega's time for one command, without its answer. */
const COMMAND_MS = 1;
const BUFFER_BYTES = 63;

/** One client of the simulated station. When paced, it is an Arduino's serial port, which loses what it cannot hold. */
export class Port {
  /** Bytes that came while the buffer was full. */
  lostBytes = 0;
  readonly #channel: Channel;
  readonly #isPaced: boolean;
  readonly #obey: (command: string) => void;
  readonly #done: Deadline;
  #received = "";
  #unsent = "";

  /** @param obey is given the text between the brackets. */
  constructor(channel: Channel, isPaced: boolean, timers: Timers, obey: (command: string) => void) {
    this.#channel = channel;
    this.#isPaced = isPaced;
    this.#obey = obey;
    this.#done = new Deadline(timers, () => this.#work());
    channel.data.on((bytes) => this.#receive(bytes.toString("latin1")));
    channel.closed.on(() => this.#done.stop());
  }

  say(text: string): void {
    this.#unsent += text;
    this.#wake();
  }

  /** Loses all that is under way, as in a reset. */
  clear(): void {
    this.#received = this.#unsent = "";
  }

  close(): void {
    void this.#channel.close();
  }

  #receive(text: string): void {
    const room = this.#isPaced ? BUFFER_BYTES - this.#received.length : text.length;
    this.#received += text.slice(0, room);
    this.lostBytes += Math.max(0, text.length - room);
    this.#wake();
  }

  #wake(): void {
    if (!this.#isPaced) this.#work();
    else if (!this.#done.pending && this.#channel.isOpen)
      this.#done.set(COMMAND_MS + BYTE_MS * (this.#unsent.length || this.#received.length));
  }

  /** Sends what it has to say, or else takes the next command. */
  #work(): void {
    const end = this.#received.indexOf(">");
    if (this.#unsent !== "") {
      this.#channel.write(Buffer.from(this.#unsent));
      this.#unsent = "";
    } else if (end >= 0) {
      const text = this.#received.slice(0, end);
      this.#received = this.#received.slice(end + 1);
      if (text.includes("<")) this.#obey(text.slice(text.lastIndexOf("<") + 1));
    } else if (this.#received.length >= BUFFER_BYTES) {
      this.#received = "";
    }
    if (this.#received.includes(">")) this.#wake();
  }
}
