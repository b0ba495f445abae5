import { Emitter } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import { Deadline, type Timers } from "../../core/timers";
import { Ack, Opcode } from "../messages/opcodes";
import type { LocoNetMessage, MessageOf } from "../messages/table";
import { Outgoing, type SendOptions } from "./outgoing";
import { MAX_REFUSALS, REFUSAL_PAUSE_MS, type Echo, type SendQueue } from "./send-queue";

const PULSE_MS = 100;
/** The gap between the requests of a burst. It lets a refusal arrive before the next request goes out. */
const ANSWER_GAP_MS = { echoed: 5, unechoed: 30 };
const UNECHOED_WINDOW_MS = 250;

const ADDRESS_HIGH = 0x0f;
const OUTPUT_ON = 0x10;
const CLOSED = 0x20;

/** How far a turnout command has got, whoever gave it. */
export interface TurnoutProgress {
  readonly address: number;
  readonly position: "thrown" | "closed";
  /** Each `commanded` is followed by `taken` or `refused`. On a slow link a refusal can still follow `taken`. */
  readonly stage: "commanded" | "taken" | "refused";
  readonly own: boolean;
  /** With `refused`: it is our command, and will be tried again. If it is withdrawn first, another `refused` follows. */
  readonly willRetry: boolean;
}

/** A request that is tried again if the command station refuses it. */
class Request extends Outgoing {
  readonly turnout = readTurnoutRequest(this.bytes);
  needsOffPulse = false;
  /** How many writes need no further off pulse: they were refused, or their off pulse is already queued. */
  writesCovered = 0;
  /** How many writes have been echoed. Only for those do we learn whether the station took them. */
  writesFollowed = 0;
  taken: (() => void) | undefined;
}

/** The off pulse that must follow an on pulse. We keep sending it until the command station takes it. */
export class OffPulse extends Request {}

/** The latest turnout request on the bus. A refusal names no turnout, and so belongs to this request. */
interface Latest {
  readonly bytes: Uint8Array;
  readonly request: Request | undefined;
  /** JMRI resends anyone's refused request. If this is such a copy, our original, which waits for another try. */
  readonly copyOf: Request | undefined;
  readonly own: boolean;
  /** True for an on pulse, whose progress is told to listeners. */
  readonly isCommand: boolean;
  /** The off pulse that we queued for this request, and the waiting off pulses that we withdrew because of it. */
  offPulse?: OffPulse;
  replaced: Outgoing[];
  isTaken: boolean;
  /** We wrote a client's request more than once. The client cannot know that an earlier write may have been taken. */
  readonly isResent: boolean;
}

export function isTurnoutRequest(bytes: Uint8Array): boolean {
  return bytes[0] === Opcode.turnoutRequest || bytes[0] === Opcode.acknowledgedTurnoutRequest;
}

/** Unlike `decode`, this never takes turnouts 1017 to 1020 for an interrogation. */
export function readTurnoutRequest([opcode, low = 0, high = 0]: Uint8Array): MessageOf<"turnout"> {
  const address = low + 128 * (high & ADDRESS_HIGH) + 1;
  const [position, on] = [high & CLOSED ? "closed" : "thrown", (high & OUTPUT_ON) !== 0] as const;
  return { kind: "turnout", address, position, on, withAck: opcode !== Opcode.turnoutRequest };
}

/** Sees turnout requests through: the command station's refusals, and the off pulse that follows each. */
export class Turnouts {
  readonly progress = new Emitter<TurnoutProgress>();
  /** The address of a turnout whose command listeners have heard, although it was refused in the end. */
  readonly inDoubt = new Emitter<number>();
  /** The address of a turnout that may or may not have moved: an echo is missing, or a refusal may be another's. */
  readonly lostTrack = new Emitter<number>();
  readonly #queue: SendQueue;
  readonly #timers: Timers;
  readonly #echoes: boolean;
  /** A command station says nothing when it takes a request, so this much silence means yes. */
  readonly #windowMs: number;
  readonly #window: Deadline;
  /** Commands that were refused, and wait for another try. */
  readonly #refused = new Set<Request>();
  /** Turnouts that had an on pulse from us whose sender, such as JMRI, gives the off pulse itself. */
  readonly #leftOn = new Set<number>();
  #latest: Latest | undefined;

  /** @param echoTimeoutMs of the transport. A refusal can be held up for as long as an echo can. */
  constructor(queue: SendQueue, echoTimeoutMs: number | undefined, timers: Timers) {
    this.#queue = queue;
    this.#timers = timers;
    this.#echoes = echoTimeoutMs !== undefined;
    this.#windowMs = echoTimeoutMs ?? UNECHOED_WINDOW_MS;
    this.#window = new Deadline(timers, () => this.#accept());
  }

  /** Resolves once the request is on the bus and has not been refused. */
  send(bytes: Uint8Array, options: SendOptions, withOffPulse: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const failed = (error: SignalboxError): void => {
        if (request.turnout.on && request.writes > request.writesFollowed) this.lostTrack.emit(request.turnout.address);
        if (this.#refused.delete(request)) {
          this.#tell({ bytes, own: !options.forwarded, isCommand: request.turnout.on }, "refused");
          this.inDoubt.emit(request.turnout.address);
        }
        // A write that had no echo may still have reached the coil.
        if (request.needsOffPulse && request.writes > request.writesCovered) this.#oweOffPulse(bytes);
        reject(error);
      };
      const request = new Request(bytes, options, { sent: ignore, failed });
      request.needsOffPulse = withOffPulse && request.turnout.on;
      request.taken = resolve;
      this.#queue.add(request);
    });
  }

  /** A request that was given as bytes has failed. If it was the off pulse for a live coil, we send our own. */
  rawRequestFailed(bytes: Uint8Array): void {
    const { address, on } = readTurnoutRequest(bytes);
    if (!on && this.#leftOn.delete(address)) this.#oweOffPulse(bytes);
  }

  /**
   * Any request on the bus, ours included.
   * @param isRepeat it is a late echo that tells nothing new.
   */
  hearRequest(bytes: Uint8Array, message: LocoNetMessage, echo: Echo | undefined, isRepeat: boolean): void {
    const outgoing = echo?.outgoing;
    if (outgoing instanceof Request) outgoing.writesFollowed++;
    const isHousekeeping = outgoing instanceof OffPulse || outgoing?.priority === "background";
    // This link has no real echo, so wait: the station may still refuse the previous command.
    if (!this.#echoes && isHousekeeping && this.#latest?.isCommand && !this.#latest.isTaken) return;
    this.#accept();
    const request = outgoing instanceof Request && !echo?.isLate ? outgoing : undefined;
    if (request && !(request instanceof OffPulse)) this.#sent(request);
    const { address, on } = readTurnoutRequest(bytes);
    const isCommand = on && !isRepeat && (message.kind === "turnout" || request !== undefined);
    const own = outgoing !== undefined && !outgoing.options.forwarded;
    const isResent = outgoing?.options.forwarded === true && outgoing.writes > 1;
    const copyOf = outgoing ? undefined : this.#awaitingRetry(bytes);
    const latest: Latest = { bytes, request, copyOf, own, isCommand, isResent, replaced: [], isTaken: false };
    this.#latest = latest;
    this.#window.set(this.#windowMs);
    if (on && outgoing && !request?.needsOffPulse) this.#leftOn.add(address);
    else this.#leftOn.delete(address);
    if (on) {
      // An off pulse carries a position, so an old pulse after a newer command would tell others the old position.
      latest.replaced = this.#queue.withdraw("urgent", (each) => isOffPulseFor(each, address));
      // A gateway resends by itself, so a command that seems someone else's may be a copy of our refused request.
      const isOwed = [request, copyOf, ...this.#refused].some((ours) => ours?.needsOffPulse && isSame(ours, bytes));
      if (isOwed || isResent || latest.replaced.length > 0) latest.offPulse = this.#oweOffPulse(bytes);
    }
    this.#tell(latest, "commanded");
  }

  hearAcknowledgement(opcode: number, code: number): void {
    const latest = this.#latest;
    if (latest?.bytes[0] !== opcode) return;
    if (code !== Ack.refused) this.#accept();
    this.#latest = undefined;
    if (code === Ack.refused) this.#refuse(latest);
  }

  /** The link has gone, and no refusal can be heard any more. */
  stop(): void {
    const latest = this.#latest;
    this.#accept();
    this.#latest = undefined;
    this.#window.stop();
    if (latest?.request instanceof OffPulse && !latest.isTaken) this.#oweOffPulse(latest.bytes);
  }

  #awaitingRetry(bytes: Uint8Array): Request | undefined {
    return this.#queue.all.find(
      (each): each is Request => each instanceof Request && each.writes > 0 && isSame(each, bytes),
    );
  }

  #sent(request: Request): void {
    this.#queue.rest(this.#echoes ? ANSWER_GAP_MS.echoed : ANSWER_GAP_MS.unechoed);
    this.#refused.delete(request);
    // A refused request must not undo a later one for the same turnout that was already on its way.
    const { address } = request.turnout;
    const overtaken = [...this.#refused].filter(
      (each) => each.turnout.address === address && each.place < request.place,
    );
    if (overtaken.length === 0) return;
    const explain = (): SignalboxError =>
      new SignalboxError("cancelled", `A refused request for turnout ${address} was overtaken`);
    this.#queue.cancel((each) => each instanceof Request && overtaken.includes(each), explain);
  }

  #accept(): void {
    const latest = this.#latest;
    if (!latest || latest.isTaken) return;
    this.#latest = { ...latest, isTaken: true };
    const done = latest.request ?? this.#withdrawOriginal(latest);
    if (done) this.#queue.accepted(done);
    done?.taken?.();
    this.#tell(latest, "taken");
  }

  /** A copy has been taken, so our own request needs no further try. */
  #withdrawOriginal({ copyOf }: Latest): Request | undefined {
    if (!copyOf || this.#queue.withdraw(copyOf.priority, (each) => each === copyOf).length === 0) return undefined;
    this.#refused.delete(copyOf);
    return copyOf;
  }

  #refuse(latest: Latest): void {
    const { request, copyOf, offPulse, replaced } = latest;
    // JMRI will resend its copy again. Hold our own tries, since each refused try would start another series of copies.
    if (copyOf) this.#queue.hold(copyOf.sort, REFUSAL_PAUSE_MS);
    if (request instanceof OffPulse) {
      this.#queue.refused(request);
      return;
    }
    // Nothing was switched on, unless we did not hear how another write of this request went, or the refusal is
    // really for a later request whose echo was lost.
    const hasLaterRequest = latest.isTaken || this.#queue.inFlight.some(({ bytes }) => isTurnoutRequest(bytes));
    const mayBeOn =
      hasLaterRequest || latest.isResent || (request !== undefined && request.writes > request.writesCovered + 1);
    if (request) request.writesCovered = request.writes;
    const kept = mayBeOn ? offPulse : undefined;
    if (!kept) this.#queue.withdraw("urgent", (each) => each === offPulse);
    const mayRetry = request !== undefined && !latest.isTaken;
    if (hasLaterRequest && mayRetry) request.writesFollowed--;
    else if (hasLaterRequest && latest.isCommand) this.lostTrack.emit(readTurnoutRequest(latest.bytes).address);
    if (mayRetry) this.#tryAgain(request);
    for (const earlier of replaced) if (!kept || !isSame(earlier, kept.bytes)) this.#queue.putBack(earlier);
    if (request && latest.isTaken) this.inDoubt.emit(request.turnout.address);
    // A request that has used up its tries has already told the listeners, in its `failed`.
    if (!mayRetry || this.#refused.has(request)) this.#tell(latest, "refused", mayRetry || copyOf !== undefined);
  }

  #tryAgain(request: Request): void {
    this.#refused.add(request);
    if (this.#queue.refused(request)) return;
    // A light or a signal is sent as a turnout too, but never as a move.
    const problem = `The command station refused ${request.priority === "move" ? "turnout" : "address"} ${request.turnout.address} at all ${MAX_REFUSALS} tries`;
    request.outcome.failed(new SignalboxError("refused", `${problem}: check that track power is on`));
  }

  #oweOffPulse([opcode = 0, low = 0, high = 0, sum = 0]: Uint8Array): OffPulse {
    // The checksum is an exclusive or, so it changes by the same bit.
    const bytes = Uint8Array.of(opcode, low, high & ~OUTPUT_ON, sum ^ (high & OUTPUT_ON));
    const offPulse = new OffPulse(bytes, { priority: "urgent", lasting: true }, { sent: ignore, failed: ignore });
    offPulse.notBefore = this.#timers.now() + PULSE_MS;
    this.#queue.withdraw("urgent", (each) => each instanceof OffPulse && isSame(each, bytes));
    this.#queue.add(offPulse);
    return offPulse;
  }

  #tell(
    { bytes, own, isCommand }: Pick<Latest, "bytes" | "own" | "isCommand">,
    stage: TurnoutProgress["stage"],
    willRetry = false,
  ): void {
    if (!isCommand) return;
    const { address, position } = readTurnoutRequest(bytes);
    this.progress.emit({ address, position, stage, own, willRetry });
  }
}

function ignore(): void {
  // An echo is dealt with in `hearRequest`, and nobody waits for an off pulse.
}

function isSame(outgoing: Outgoing, bytes: Uint8Array): boolean {
  return Buffer.compare(outgoing.bytes, bytes) === 0;
}

function isOffPulseFor(outgoing: Outgoing, address: number): boolean {
  return outgoing instanceof OffPulse && outgoing.turnout.address === address;
}
