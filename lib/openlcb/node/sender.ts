import { SignalboxError } from "../../core/errors";
import { linkDownError, whenUp, type HasLinkState } from "../../link/link";
import type { AliasClaim } from "../can/alias-claim";
import { messageFrames, type CanFrame } from "../can/frame";
import type { Priority } from "../can/send-queue";
import type { LocalSegment } from "../network/local-segment";

const MAX_WAITING_FOR_LINK = 1024;

export interface SendOptions {
  /** Runs just before the message is written to the wire, and withdraws it by throwing. A stop ignores it. */
  readonly check?: (() => void) | undefined;
}

/** A message, without the alias that it will leave under. */
export interface Unsent {
  readonly mti: number;
  readonly data: Uint8Array;
  readonly to?: number | undefined;
}

interface QueueOptions {
  /** Runs just before the write, and gives the messages to write after all. Throwing withdraws the message. */
  readonly prepare?: (() => readonly Unsent[]) | undefined;
  readonly settle?: ((error?: SignalboxError) => void) | undefined;
}

/** Turns one node's messages into frames under its alias, and puts them in the queue for the wire. */
export class Sender {
  readonly #node: HasLinkState;
  readonly #segment: LocalSegment;
  readonly #claim: AliasClaim;
  #waiting = 0;

  constructor(node: HasLinkState, segment: LocalSegment, claim: AliasClaim) {
    this.#node = node;
    this.#segment = segment;
    this.#claim = claim;
  }

  /** Resolves when a command can go out, or fails after 5 s. */
  ready(): Promise<void> {
    return this.limitWaiting(() => whenUp(this.#node, this.#segment.timers));
  }

  /** Counts a message that cannot be queued yet, and refuses it if there are too many. */
  async limitWaiting<R>(wait: () => Promise<R>): Promise<R> {
    if (this.#waiting >= MAX_WAITING_FOR_LINK) {
      const problem = `Not sent, because ${MAX_WAITING_FOR_LINK} messages are already waiting for the LCC bus`;
      throw new SignalboxError("limit", problem);
    }
    this.#waiting++;
    return wait().finally(() => this.#waiting--);
  }

  /** Resolves when the link has taken the command. If the link is lost first, it fails and is never sent. */
  async command(message: Unsent, prepare: () => readonly Unsent[]): Promise<void> {
    await new Promise<void>((resolve, reject) => {
      this.queue(message, "command", { prepare, settle: (error) => (error ? reject(error) : resolve()) });
    });
    // An addressed message has an answer of its own to wait for.
    if (message.to === undefined) await this.confirm();
  }

  /** After a quiet spell, waits until the link has proved to be alive, and fails if it is dead. */
  async confirm(): Promise<void> {
    await this.#segment.confirmSent();
  }

  queue(message: Unsent, priority: Priority, { prepare, settle }: QueueOptions = {}): void {
    const { alias, permitted } = this.#claim;
    if (alias === undefined || !permitted) {
      settle?.(linkDownError(this.#node.state));
      return;
    }
    const framesOf = ({ mti, data, to }: Unsent): CanFrame[] => messageFrames(mti, data, alias, to);
    const frames = framesOf(message);
    this.#segment.queue.add({
      frames,
      priority,
      prepare: prepare && (() => prepare().flatMap((one) => (one === message ? frames : framesOf(one)))),
      settle,
    });
  }
}
