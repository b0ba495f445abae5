import { SignalboxError } from "../../core/errors";
import { Deadline } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { fieldOf, Format, formatOf, isControl, sourceAliasOf, type CanFrame } from "../can/frame";
import { REPLY_TIMEOUT_MS, type Messenger } from "../node/messenger";
import { Mti } from "../messages/mti";

const QUIET_MS = 15_000;
/** After this much quiet, a command is not taken on trust. */
const TRUST_MS = 5000;
/** Nodes have 750 ms to answer. */
const WITNESS_MS = 1000;
/** A layout that is switched off for the night needs no new connection at every roll call. */
const ROLL_CALLS_PER_CONNECTION = 10;

function isVerified(frame: CanFrame): boolean {
  const mti = !isControl(frame) && formatOf(frame) === Format.message ? fieldOf(frame) : undefined;
  return mti === Mti.verified || mti === Mti.verifiedSimple;
}

/**
 * Notices an uplink that has died without closing. After a quiet spell it asks one node, then all, and hangs up if
 * none answers. Silence proves nothing where no node has ever answered or all have left, so there it only asks.
 */
export class SilenceWatch {
  readonly #node: Messenger;
  readonly #recovered: () => void;
  readonly #deadline: Deadline;
  #channel: Channel | undefined;
  /** The alias of a node that has answered on this channel. */
  #witness: number | undefined;
  #heardAt = 0;
  /** Questions since anything was heard. */
  #asked = 0;
  /** Shared by the commands that wait to learn whether the link is alive. */
  #verdict: Promise<void> | undefined;
  #settle: ((error?: SignalboxError) => void) | undefined;
  #error: SignalboxError | undefined;

  constructor(node: Messenger, recovered: () => void) {
    this.#node = node;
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
      // A connection that this side closes has no reason to doubt what it sent.
      this.#conclude(cause && new SignalboxError("link-down", `Sent, but it may not have arrived. ${cause.message}`));
    });
    if (this.#error) this.#deadline.set(REPLY_TIMEOUT_MS);
  }

  heard(frames: readonly CanFrame[]): void {
    const answer = this.#witness === undefined ? frames.find(isVerified) : undefined;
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
    if (quiet && this.#asked === 0 && !this.#node.segment.isSilenceExcused) this.#ask(this.#witness);
    if (this.#asked === 0) return undefined;
    return (this.#verdict ??= new Promise((resolve, reject) => {
      this.#settle = (error) => (error ? reject(error) : resolve());
    }));
  }

  #conclude(error?: SignalboxError): void {
    this.#asked = 0;
    this.#settle?.(error);
    this.#verdict = this.#settle = undefined;
  }

  #expire(): void {
    if (this.#error) {
      if (this.#asked < ROLL_CALLS_PER_CONNECTION) this.#ask(undefined);
      else this.#channel?.fail(this.#error);
    } else if (this.#asked === 0) {
      if (this.#node.segment.isSilenceExcused) this.#deadline.set(QUIET_MS);
      else if (this.#witness === undefined) this.#node.post(Mti.verifyNode);
      else this.#ask(this.#witness);
    } else if (this.#witness !== undefined) {
      this.#witness = undefined;
      this.#ask(undefined);
    } else {
      this.#giveUp();
    }
  }

  /** The wait starts when the question leaves, which on a slow adapter may be after a long backlog. */
  #ask(witness: number | undefined): void {
    const number = ++this.#asked;
    this.#deadline.clear();
    this.#node.post(witness === undefined ? Mti.verifyNode : Mti.verifyNodeAddressed, undefined, witness, () => {
      if (this.#asked === number) this.#deadline.set(witness === undefined ? REPLY_TIMEOUT_MS : WITNESS_MS);
    });
  }

  #giveUp(): void {
    const expected = [...this.#node.segment.directory].some(({ own, alias }) => !own && alias !== undefined);
    if (!expected || !this.#channel) {
      this.#conclude();
      return;
    }
    const problem = `No LCC node answers on ${this.#channel.label}: check the layout's power and cables`;
    this.#error = new SignalboxError("link-down", problem, { reason: "silent" });
    this.#channel.fail(this.#error);
  }
}
