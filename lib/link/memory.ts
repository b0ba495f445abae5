import { SignalboxError } from "../core/errors";
import { systemTimers, type Timers } from "../core/timers";
import { Channel } from "./channel";
import { DialLink } from "./dial-link";
import type { Link } from "./link";

/** One direction of a pair. Like a socket, it never delivers inside the `write` that fed it. */
class Pipe {
  bytes = 0;
  readonly #reader: () => Channel;
  readonly #chunks: Buffer[] = [];
  #reading = true;
  #scheduled = false;
  #ended = false;

  constructor(reader: () => Channel) {
    this.#reader = reader;
  }

  push(chunk: Buffer): void {
    this.#chunks.push(Buffer.from(chunk));
    this.bytes += chunk.length;
    this.#schedule();
  }

  setReading(reading: boolean): void {
    this.#reading = reading;
    this.#schedule();
  }

  end(): void {
    this.#ended = true;
    this.#schedule();
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    queueMicrotask(() => this.#deliver());
  }

  #deliver(): void {
    const reader = this.#reader();
    while (this.#reading) {
      const chunk = this.#chunks.shift();
      if (!chunk) break;
      this.bytes -= chunk.length;
      reader.receive(chunk);
    }
    this.#scheduled = false;
    if (this.#ended) reader.fail(new SignalboxError("link-down", `${reader.label} closed the connection`));
  }
}

function pipeChannel(label: string, incoming: Pipe, outgoing: Pipe): Channel {
  return new Channel(label, {
    write: (bytes) => outgoing.push(bytes),
    backlog: () => outgoing.bytes,
    setReading: (reading) => incoming.setReading(reading),
    release() {
      outgoing.end();
      return Promise.resolve();
    },
  });
}

/** Two channels joined to each other. */
export function channelPair(label = "simulator"): [Channel, Channel] {
  const toNear: Pipe = new Pipe(() => near);
  const toFar: Pipe = new Pipe(() => far);
  const near = pipeChannel(label, toNear, toFar);
  const far = pipeChannel(label, toFar, toNear);
  return [near, far];
}

/** A link to a peer in this process. `accept` gets the far end at each connect, and may throw to refuse. */
export function memoryLink(accept: (far: Channel) => void, timers: Timers = systemTimers, label = "simulator"): Link {
  const dial = (): Promise<Channel> => {
    const [near, far] = channelPair(label);
    near.setReading(false);
    accept(far);
    return Promise.resolve(near);
  };
  const link = new DialLink(label, dial, timers);
  // A greeting written by `accept` must wait until the near side has its listeners.
  link.opened.on((near) => near.setReading(true));
  return link;
}
