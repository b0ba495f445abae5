import { SignalboxError } from "../../core/errors";
import { Replies } from "../../core/replies";
import { Emitter } from "../../core/emitter";
import { TaskQueue } from "../../core/task-queue";
import { pause, type Timers } from "../../core/timers";
import { Answer, Command, hasGoodSum, PACKET_BYTES, type WireBugTarget } from "./packets";

const MAX_WIREBUG_REQUESTS = 64;
const WIREBUG_TRIES = 3;
/** The document allows 250 ms, but an emulator on a busy computer takes longer. */
const LEAST_TIMEOUT_MS = 1000;
const LONG_REPLIES = new Set<number | undefined>([Command.readRegisters, Command.readMemory, Command.writeMemory]);

export interface Exchange {
  readonly request: Buffer;
  /** `packet` starts with the request's own first byte. With `none`, only a refusal is answered. */
  readonly reply: "packet" | "byte" | "none";
  /** Whether a refusal fills a packet, or is one byte. */
  readonly longRefusals: boolean;
}

export interface HaltedMachine {
  readonly target: WireBugTarget;
  readonly write: (bytes: Buffer) => void;
  /**
   * The reply to a request from an interrupt handler, if this byte is one. NitrOS-9 lets interrupts run while it
   * copies memory for WireBug, and they wait for their answer.
   */
  readonly answerInterrupt: (opcode: number | undefined) => Buffer | undefined;
}

/** One stop of a Color Computer in WireBug, during which the server asks and the Color Computer answers. */
export class Halt {
  readonly target: WireBugTarget;
  readonly write: (bytes: Buffer) => void;
  readonly #answerInterrupt: HaltedMachine["answerInterrupt"];
  readonly #timers: Timers;
  readonly #timeoutMs: number;
  readonly #replies: Replies<Buffer>;
  /** The reply so far, while an exchange is waiting for one. */
  #heard: Buffer | undefined;
  #ended: SignalboxError | undefined;
  #skipped = 0;

  constructor({ target, write, answerInterrupt }: HaltedMachine, timeoutMs: number, timers: Timers) {
    this.target = target;
    this.write = write;
    this.#answerInterrupt = answerInterrupt;
    this.#timers = timers;
    this.#timeoutMs = Math.max(timeoutMs, LEAST_TIMEOUT_MS);
    this.#replies = new Replies(timers);
  }

  /** Takes the bytes if they answer an exchange. Others are requests from a Color Computer that was reset. */
  offer(chunk: Buffer): boolean {
    if (!this.#heard) return this.#skipLateReply(chunk);
    const aside = this.#heard.length === 0 && chunk.length === 1 && this.#answerInterrupt(chunk[0]);
    if (aside) {
      this.write(aside);
      return true;
    }
    this.#heard = Buffer.concat([this.#heard, chunk], Math.min(this.#heard.length + chunk.length, PACKET_BYTES));
    this.#replies.offer(this.#heard);
    return true;
  }

  async exchange(exchange: Exchange): Promise<Buffer> {
    try {
      let answerOwed = false;
      for (let tries = 1; ; tries++) {
        const reply = await this.#ask(exchange);
        const accepted = isAccepted(reply, exchange);
        answerOwed ||= !accepted && !isRefusal(reply, exchange);
        // A reply does not say which request it answers, so let any late one arrive before asking again.
        if (answerOwed) await pause(this.#timers, this.#timeoutMs);
        if (accepted) return reply;
        if (tries === WIREBUG_TRIES || (isRefusal(reply, exchange) && reply[0] === Answer.illegalNumber)) {
          throw failure(reply);
        }
      }
    } finally {
      this.#heard = undefined;
    }
  }

  end(): void {
    this.#ended = new SignalboxError("cancelled", "The Color Computer left WireBug before the request was done");
    this.#heard = undefined;
    this.#replies.failAll(this.#ended);
  }

  /** Swallows a reply that came too late. If the server answered it as a request, WireBug would lose step for good. */
  #skipLateReply(chunk: Buffer): boolean {
    if (this.#skipped === 0 && !LONG_REPLIES.has(chunk[0])) return false;
    this.#skipped = (this.#skipped + chunk.length) % PACKET_BYTES;
    return true;
  }

  /** The whole reply, or as much as came in time. */
  async #ask(exchange: Exchange): Promise<Buffer> {
    if (this.#ended) throw this.#ended;
    this.#heard = Buffer.alloc(0);
    const reply = this.#replies.expect({
      match: (heard) => (heard.length >= replyLength(heard, exchange) ? heard : undefined),
      timeoutMs: this.#timeoutMs,
      silence: "WireBug did not answer",
    });
    this.write(exchange.request);
    return reply.catch((error: unknown) => {
      if (!this.#heard) throw error;
      return this.#heard;
    });
  }
}

function replyLength(heard: Buffer, { request, reply, longRefusals }: Exchange): number {
  return longRefusals || (reply === "packet" && heard[0] === request[0]) ? PACKET_BYTES : 1;
}

function isAccepted(heard: Buffer, { request, reply }: Exchange): boolean {
  if (reply === "none") return heard.length === 0;
  if (reply === "byte") return heard.length === 1 && heard[0] === Answer.ok;
  return heard.length === PACKET_BYTES && heard[0] === request[0] && hasGoodSum(heard);
}

function isRefusal(heard: Buffer, exchange: Exchange): boolean {
  return (
    heard.length === replyLength(heard, exchange) && (heard[0] === Answer.checksum || heard[0] === Answer.illegalNumber)
  );
}

function failure(heard: Buffer): SignalboxError {
  if (heard[0] === Answer.illegalNumber) return new SignalboxError("refused", "WireBug refused the number of bytes");
  const advice = `in ${WIREBUG_TRIES} tries: check the cable, and that the layout setting matches the client`;
  return heard.length === 0
    ? new SignalboxError("timeout", `WireBug did not answer ${advice}`)
    : new SignalboxError("bad-reply", `WireBug gave no good answer ${advice}`);
}

/** Knows whether the Color Computer is in WireBug, and lets one request use the line at a time. */
export class WireBugLine {
  /** The target on entry, and `undefined` when it runs again or is lost. */
  readonly changed = new Emitter<WireBugTarget | undefined>();
  readonly #queue = new TaskQueue("WireBug requests", MAX_WIREBUG_REQUESTS);
  #halt: Halt | undefined;

  get halt(): Halt | undefined {
    return this.#halt;
  }

  enter(halt: Halt): void {
    this.#halt?.end();
    this.#halt = halt;
    this.changed.emit(halt.target);
  }

  leave(): void {
    if (!this.#halt) return;
    this.#halt.end();
    this.#halt = undefined;
    this.changed.emit(undefined);
  }

  /** Queues a task. It is refused if the computer has run on since it was queued, even if it has stopped again. */
  use<R>(task: (halt: Halt) => R | Promise<R>): Promise<R> {
    const halt = this.#halt;
    return this.#queue.run(() => {
      if (halt && halt === this.#halt) return task(halt);
      const problem = "The Color Computer is not in WireBug: it must reach a breakpoint or call F$Debug first";
      throw new SignalboxError("refused", problem, { reason: "not-halted" });
    });
  }
}
