import { SignalboxError } from "../../core/errors";
import { Deadline } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { mtiOf, NO_DATA, sourceAliasOf, type CanFrame } from "../can/frame";
import type { LocalNode } from "../node/local-node";
import { REPLY_TIMEOUT_MS } from "../node/requests";
import type { LocalSegment } from "./local-segment";
import { isVerified, Mti } from "../messages/mti";

const QUIET_MS = 15_000;
/** A command sent after this much quiet is done only once a node has shown that the link works. */
const TRUST_MS = 5000;
/** Nodes have 750 ms to answer. */
const WITNESS_MS = 1000;
/** A layout that is switched off for the night needs no new connection at every roll call. */
const ROLL_CALLS_PER_CONNECTION = 10;

/**
 * Notices an uplink that has died without closing. After a quiet spell it asks one node, then all, and hangs up if
 * none answers. It never hangs up on a bus where no other node is known, since such a bus is always silent.
 */
export class SilenceWatch {
  readonly #node: LocalNode;
  readonly #segment: LocalSegment;
  readonly #recovered: () => void;
  readonly #deadline: Deadline;
  #channel: Channel | undefined;
  /** The alias of a node that has answered on this channel. */
  #witness: number | undefined;
  #heardAt = 0;
  /** How many questions have been asked since anything was heard. */
  #asked = 0;
  /** Shared by the commands that wait to learn whether the link is alive. */
  #verdict: Promise<void> | undefined;
  #settle: ((error?: SignalboxError) => void) | undefined;
  #error: SignalboxError | undefined;

  constructor(node: LocalNode, segment: LocalSegment, recovered: () => void) {
    this.#node = node;
    this.#segment = segment;
    this.#recovered = recovered;
    this.#deadline = new Deadline(node.timers, () => this.#expire());
  }

  /** Set from when the peer fell silent until a frame is heard again, through any number of reconnects. */
  get error(): SignalboxError | undefined {
    return this.#error;
  }

  watch(channel: Channel): void {
    this.#channel = channel;
    channel.closed.on((cause) => {
      this.#channel = this.#witness = undefined;
      this.#deadline.stop();
      // If we closed the channel ourselves there is no cause, and the commands count as sent.
      this.#conclude(cause && new SignalboxError("link-down", `Sent, but it may not have arrived. ${cause.message}`));
    });
    if (this.#error) this.#deadline.set(REPLY_TIMEOUT_MS);
  }

  heard(frames: readonly CanFrame[]): void {
    const answer = this.#witness === undefined ? frames.find((frame) => isVerified(mtiOf(frame))) : undefined;
    if (answer) this.#witness = sourceAliasOf(answer);
    this.#heardAt = this.#node.timers.now();
    this.#conclude();
    this.#deadline.set(QUIET_MS);
    if (!this.#error) return;
    this.#error = undefined;
    this.#recovered();
  }

  /** For a command that has just been written: if the link is in doubt, settles once it has proved alive or dead. */
  confirm(): Promise<void> | undefined {
    const quiet = this.#witness !== undefined && this.#node.timers.now() - this.#heardAt >= TRUST_MS;
    if (quiet && this.#asked === 0 && !this.#segment.isSilenceExcused) this.#ask(this.#witness);
    if (this.#asked === 0) return undefined;
    return (this.#verdict ??= new Promise((resolve, reject) => {
      this.#settle = (error) => (error ? reject(error) : resolve());
    }));
  }

  #conclude(error?: SignalboxError): void {
    this.#asked = 0;
    this.#segment.queue.setInDoubt(false);
    this.#settle?.(error);
    this.#verdict = this.#settle = undefined;
  }

  #expire(): void {
    if (this.#error) {
      if (this.#asked < ROLL_CALLS_PER_CONNECTION) this.#ask(undefined);
      else this.#channel?.fail(this.#error);
    } else if (this.#asked === 0) {
      if (this.#segment.isSilenceExcused) this.#deadline.set(QUIET_MS);
      else if (this.#witness === undefined) this.#node.post(Mti.verifyNode);
      else this.#ask(this.#witness);
    } else if (this.#witness !== undefined) {
      this.#witness = undefined;
      this.#ask(undefined);
    } else {
      this.#giveUp();
    }
  }

  /** The question overtakes the waiting commands, which are held back until the link has proved to be alive. */
  #ask(witness: number | undefined): void {
    const number = ++this.#asked;
    this.#deadline.clear();
    this.#segment.queue.setInDoubt(true);
    const question = {
      mti: witness === undefined ? Mti.verifyNode : Mti.verifyNodeAddressed,
      data: NO_DATA,
      to: witness,
    };
    const settle = (): void => {
      if (this.#asked === number) this.#deadline.set(witness === undefined ? REPLY_TIMEOUT_MS : WITNESS_MS);
    };
    this.#node.sender.queue(question, "emergency", { settle });
  }

  #giveUp(): void {
    const expected = [...this.#node.directory].some(({ own, alias }) => !own && alias !== undefined);
    if (!expected || !this.#channel) {
      this.#conclude();
      return;
    }
    const problem = `No LCC node answers on ${this.#channel.label}: check the layout's power and cables`;
    this.#error = new SignalboxError("link-down", problem, { reason: "silent" });
    this.#channel.fail(this.#error);
  }
}
