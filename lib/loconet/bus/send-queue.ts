import { Emitter } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import { toHex } from "../../core/hex";
import { Deadline, type Timers } from "../../core/timers";
import { LINK_WAIT_MS, linkDownError, type LinkState } from "../../link/link";
import { Opcode } from "../messages/opcodes";
import type { LocoNetTransport } from "../transports/transport";
import { PRIORITIES, type Outgoing } from "./outgoing";
import { isStop } from "./stops";
import { Transmitter } from "./transmitter";

export const MAX_QUEUED = 1000;
/** Room for a light or a signal on every address. */
const MAX_LEVELS = 4096;
export const MAX_REFUSALS = 5;
export const REFUSAL_PAUSE_MS = 150;
/** Some stations refuse everything while track power is off, and what must get through should not flood the bus. */
const SLOW_RETRY_MS = 1000;
/** Enough tries to outlast a dying link. There is a limit because a peer may never pass on one particular message. */
const LASTING_RETRIES = { noEcho: 50, rejected: 10 };
/** Background messages give way to moves for this long. */
const BACKGROUND_PATIENCE_MS = 100;

/** A message of ours, heard back. */
export interface Echo {
  readonly outgoing: Outgoing;
  /** The message was already confirmed or given up, as when a slow link made us write it twice. */
  readonly isLate: boolean;
}

/** The station has refused one sort of message since this time, and has taken none. */
interface Refusing {
  readonly since: number;
  readonly tries: Map<Outgoing, number>;
}

/** Decides which message is written next, and what becomes of one that does not get through. */
export class SendQueue {
  /** Fires when a queue that is closing has nothing left. */
  readonly emptied = new Emitter();
  readonly #timers: Timers;
  readonly #transmitter: Transmitter;
  readonly #lanes: Record<Outgoing["priority"], Outgoing[]> = {
    stop: [],
    urgent: [],
    move: [],
    background: [],
    level: [],
  };
  /** The sorts of message that must wait, and until when. Other sorts pass them, and so do stops. */
  readonly #held = new Map<number, number>();
  readonly #refusing = new Map<number, Refusing>();
  readonly #wake: Deadline;
  readonly #expiry: Deadline;
  #state: LinkState;
  #isClosing = false;
  #places = 0;
  #restUntil = 0;
  #lastEchoAt = -Infinity;

  /** @param overdue hears of a message whose echo is late, and must then call `confirm` or `echoMissed`. */
  constructor(transport: LocoNetTransport, timers: Timers, overdue: (outgoing: Outgoing) => void) {
    this.#timers = timers;
    this.#state = { phase: "connecting", label: transport.state.label };
    this.#transmitter = new Transmitter(transport, timers, overdue);
    this.#wake = new Deadline(timers, () => this.pump());
    this.#expiry = new Deadline(timers, () => this.#expire());
  }

  get inFlight(): Outgoing[] {
    return this.#transmitter.inFlight;
  }

  /** Everything that is in flight or waiting. */
  get all(): Outgoing[] {
    return this.inFlight.concat(...Object.values(this.#lanes));
  }

  /** Writes at once when the wire is free. */
  add(outgoing: Outgoing): void {
    const limit = outgoing.priority === "level" ? MAX_LEVELS : MAX_QUEUED;
    if (this.#lanes[outgoing.priority].length >= limit && !mustArrive(outgoing)) {
      const advice = "look for a flow that loops, or that sends faster than the bus can carry";
      const message = `Not sent, because ${limit} LocoNet messages are waiting: ${advice}`;
      outgoing.outcome.failed(new SignalboxError("limit", message));
      return;
    }
    outgoing.givenAt = this.#timers.now();
    outgoing.place = ++this.#places;
    this.putBack(outgoing);
  }

  /** Puts a message in its old place, ahead of those that were given after it. */
  putBack(outgoing: Outgoing): void {
    if (this.#state.phase === "closed" || (this.#isClosing && !mustArrive(outgoing))) {
      outgoing.outcome.failed(this.#closedError());
      return;
    }
    const lane = this.#lanes[outgoing.priority];
    lane.splice(lane.findLastIndex(({ place }) => place < outgoing.place) + 1, 0, outgoing);
    if (!this.#expiry.pending) this.#expiry.set(Math.min(LINK_WAIT_MS, this.#expiresAt(outgoing) - this.#timers.now()));
    this.pump();
  }

  /** Takes waiting messages out of the queue. The caller settles them. */
  withdraw(priority: Outgoing["priority"], isUnwanted: (outgoing: Outgoing) => boolean): Outgoing[] {
    const unwanted = new Set(this.#lanes[priority].filter(isUnwanted));
    if (unwanted.size > 0) this.#lanes[priority] = this.#lanes[priority].filter((each) => !unwanted.has(each));
    return [...unwanted];
  }

  /** Fails the waiting messages that no longer make sense. Such a message in flight is not written again. */
  cancel(isUnwanted: (outgoing: Outgoing) => boolean, explain: (outgoing: Outgoing) => SignalboxError): void {
    for (const outgoing of this.inFlight.filter(isUnwanted)) outgoing.cancelled = explain(outgoing);
    this.#failWaiting(isUnwanted, explain);
  }

  /** Holds back one sort of message for a time, or with 0 lets it go at the next `pump`. */
  hold(sort: number, ms: number): void {
    this.#held.set(sort, this.#timers.now() + ms);
  }

  /** Pauses a burst of commands, to leave room for an answer. There is no pause if no command is waiting. */
  rest(ms: number): void {
    const { stop, move, level } = this.#lanes;
    if (stop.length + move.length + level.length > 0) this.#restUntil = this.#timers.now() + ms;
  }

  /** Recognises an echo. The bus must then call `outcome.sent` of a message that is not late, and `pump` always. */
  confirm(bytes: Uint8Array): Echo | undefined {
    const outgoing = this.#transmitter.matchEcho(bytes);
    if (!outgoing) return undefined;
    this.#lastEchoAt = this.#timers.now();
    outgoing.misses = 0;
    const wasAwaited =
      this.#transmitter.release(outgoing) || this.withdraw(outgoing.priority, (each) => each === outgoing).length > 0;
    // A stop has passed a message that it cancelled. A gateway drops such a message, so no echo will come.
    for (const passed of wasAwaited ? this.inFlight : []) {
      if (!passed.cancelled || passed.place > outgoing.place) continue;
      this.#transmitter.release(passed);
      this.#fail(passed, passed.cancelled);
    }
    return { outgoing, isLate: !wasAwaited };
  }

  echoMissed(outgoing: Outgoing): void {
    this.#transmitter.release(outgoing);
    this.#retry(outgoing, LASTING_RETRIES.noEcho, () => this.#noEchoError(outgoing));
  }

  /** The peer says that the latest write did not reach the bus. */
  reject(reason: string): void {
    const outgoing = this.#transmitter.takeRejected();
    if (!outgoing) return;
    const message = `${this.#state.label} could not send ${toHex(outgoing.bytes)}: ${reason}`;
    this.#retry(outgoing, LASTING_RETRIES.rejected, () => new SignalboxError("refused", message));
  }

  /** The command station refused this message. Tries again after a pause, or returns false after the last try. */
  refused(outgoing: Outgoing): boolean {
    const now = this.#timers.now();
    const refusing = this.#refusing.get(outgoing.sort) ?? { since: now, tries: new Map<Outgoing, number>() };
    const tries = (refusing.tries.get(outgoing) ?? 0) + 1;
    this.#refusing.set(outgoing.sort, refusing);
    if (tries >= MAX_REFUSALS && !outgoing.lasting) {
      refusing.tries.delete(outgoing);
      return false;
    }
    refusing.tries.set(outgoing, tries);
    outgoing.notBefore = now + (tries < MAX_REFUSALS ? REFUSAL_PAUSE_MS : SLOW_RETRY_MS);
    // `hold` does not delay stops, so delay the stops behind a refused stop here, to keep their order.
    for (const later of outgoing.priority === "stop" ? this.#lanes.stop : []) {
      if (later.sort === outgoing.sort && !isStop(later.message)) later.notBefore = outgoing.notBefore;
    }
    this.hold(outgoing.sort, REFUSAL_PAUSE_MS);
    this.putBack(outgoing);
    return true;
  }

  /** A station that takes a message was only busy, so the refused messages of that sort get all their tries again. */
  accepted(outgoing: Outgoing): void {
    this.#refusing.delete(outgoing.sort);
  }

  /** Writes the next message, if the wire is free for it. */
  pump(): void {
    for (let next = this.#takeNext(); next; next = this.#takeNext()) {
      try {
        if (this.#expiresAt(next) <= this.#timers.now()) throw this.#expiryError(next);
        if (next.cancelled) throw next.cancelled;
        next.options.check?.();
      } catch (error) {
        this.#fail(next, error as SignalboxError);
        continue;
      }
      this.#transmitter.write(next);
    }
    if (this.#isClosing && this.all.length === 0) this.emptied.emit();
  }

  setState(state: LinkState): void {
    if (state.phase === "up") {
      this.#expire();
      this.#state = state;
      this.pump();
      return;
    }
    this.#state = state;
    this.#held.clear();
    this.#wake.stop();
    // A move that was in flight may have reached the bus, so sending it after the reconnect could repeat it.
    for (const outgoing of this.#transmitter.reset()) {
      if (outgoing.lasting) this.putBack(outgoing);
      else this.#fail(outgoing, linkDownError(state));
    }
    const isOver = ({ priority }: Outgoing): boolean => state.phase === "closed" || priority === "background";
    this.#failWaiting(isOver, () => linkDownError(state));
    this.#expire();
  }

  /** From now on only stops and off pulses are sent, and they go without delay. */
  beginClosing(): void {
    this.#isClosing = true;
    this.#restUntil = 0;
    this.#failWaiting(
      (outgoing) => !mustArrive(outgoing),
      () => this.#closedError(),
    );
    for (const outgoing of this.inFlight.filter((each) => !mustArrive(each))) {
      this.#transmitter.release(outgoing);
      this.#fail(outgoing, this.#closedError());
    }
    for (const outgoing of this.all) outgoing.notBefore = 0;
    this.pump();
  }

  #takeNext(): Outgoing | undefined {
    if (this.#state.phase !== "up") return undefined;
    const now = this.#timers.now();
    let wakeAt = Infinity;
    for (const lane of this.#lanesInOrder(now)) {
      for (const [index, outgoing] of lane.entries()) {
        const readyAt = this.#readyAt(outgoing);
        if (readyAt <= now) return lane.splice(index, 1)[0];
        wakeAt = Math.min(wakeAt, readyAt);
      }
    }
    if (wakeAt < Infinity) this.#wake.set(wakeAt - now);
    return undefined;
  }

  #lanesInOrder(now: number): Outgoing[][] {
    const { stop, urgent, move, background, level } = this.#lanes;
    if (!this.#transmitter.isIdle) return [stop];
    const hasWaited = now - (background[0]?.givenAt ?? now) >= BACKGROUND_PATIENCE_MS;
    return hasWaited && !move[0]?.misses
      ? [stop, urgent, background, move, level]
      : [stop, urgent, move, background, level];
  }

  #readyAt({ priority, notBefore, sort }: Outgoing): number {
    if (priority !== "stop") return Math.max(notBefore, this.#restUntil, this.#held.get(sort) ?? 0);
    // The turnout requests that take a signal to stop must not pass one that the station is about to refuse.
    return Math.max(notBefore, this.#transmitter.freeForStopAt, sort === Opcode.turnoutRequest ? this.#restUntil : 0);
  }

  #retry(outgoing: Outgoing, lastingRetries: number, explain: () => SignalboxError): void {
    if (++outgoing.misses <= (outgoing.lasting ? lastingRetries : outgoing.retries)) this.putBack(outgoing);
    else this.#fail(outgoing, explain());
    this.pump();
  }

  /** A message may wait behind any number of others, but for only 5 seconds in which nothing gets through. */
  #expiresAt({ lasting, givenAt, sort }: Outgoing): number {
    if (lasting) return Infinity;
    const progressAt = Math.min(this.#lastEchoAt, this.#refusing.get(sort)?.since ?? Infinity);
    return (this.#state.phase === "up" ? Math.max(givenAt, progressAt) : givenAt) + LINK_WAIT_MS;
  }

  #expire(): void {
    const now = this.#timers.now();
    this.#failWaiting(
      (outgoing) => this.#expiresAt(outgoing) <= now,
      (outgoing) => this.#expiryError(outgoing),
    );
    const next = Math.min(
      ...Object.values(this.#lanes)
        .flat()
        .map((outgoing) => this.#expiresAt(outgoing)),
    );
    if (next < Infinity) this.#expiry.set(next - now);
    else this.#expiry.stop();
  }

  #failWaiting(isUnwanted: (outgoing: Outgoing) => boolean, explain: (outgoing: Outgoing) => SignalboxError): void {
    const unwanted = PRIORITIES.flatMap((priority) => this.withdraw(priority, isUnwanted));
    for (const outgoing of unwanted) this.#fail(outgoing, explain(outgoing));
  }

  #fail(outgoing: Outgoing, error: SignalboxError): void {
    this.#refusing.get(outgoing.sort)?.tries.delete(outgoing);
    outgoing.outcome.failed(error instanceof Error ? error : toError(error));
  }

  #expiryError(outgoing: Outgoing): SignalboxError {
    if (this.#state.phase !== "up") return linkDownError(this.#state);
    if (!this.#refusing.has(outgoing.sort)) return this.#noEchoError(outgoing);
    const message = "Not sent, because the command station has refused every command for 5 seconds: check track power";
    return new SignalboxError("refused", message, { reason: "busy" });
  }

  #noEchoError({ bytes }: Outgoing): SignalboxError {
    const message = `LocoNet did not confirm ${toHex(bytes)}: check that ${this.#state.label} is joined to a powered bus`;
    return new SignalboxError("timeout", message, { reason: "no-echo" });
  }

  #closedError(): SignalboxError {
    return linkDownError({ phase: "closed", label: this.#state.label });
  }
}

function mustArrive({ priority, lasting }: Outgoing): boolean {
  return lasting || priority === "stop";
}
