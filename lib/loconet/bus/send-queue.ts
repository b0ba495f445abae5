import { SignalboxError } from "../../core/errors";
import { toHex } from "../../core/hex";
import { Deadline, type Timers } from "../../core/timers";
import { LINK_WAIT_MS, linkDownError, type LinkState } from "../../link/link";

export const MAX_QUEUED = 1000;
/** Places beyond the limit for each kind of urgent message, so that power off always gets through. */
export const URGENT_RESERVE = 100;
export const DEFAULT_RETRIES = 2;
/** Background messages give way to commands for this long, and no longer: an off pulse protects a coil. */
const BACKGROUND_PATIENCE_MS = 100;
/** A timer this late means that the process was held up, and the echo may be waiting unread. */
const STALL_MS = 50;

export type Priority = "urgent" | "normal" | "background";

/** One message on its way. The queue calls exactly one of `sent` and `failed`. */
export interface Outgoing {
  readonly bytes: Uint8Array;
  readonly priority: Priority;
  /** Resends when no echo comes. */
  readonly retries: number;
  /** When it was first asked for, which fixes how long it may wait for the link. */
  readonly givenAt: number;
  /** Its place in line, which the queue fills in. */
  place: number;
  readonly origin?: unknown;
  sent(): void;
  failed(error: SignalboxError): void;
}

export interface Wire {
  /** Writes the message, and returns how long its echo may take. */
  write(bytes: Uint8Array): number;
  /** Gives a way of confirming to wires that have no echo. Returns false when the echo is really missing. */
  echoOverdue(bytes: Uint8Array): boolean;
}

/** Keeps one message in flight, each confirmed by its echo. */
export class SendQueue {
  readonly #wire: Wire;
  readonly #timers: Timers;
  readonly #lanes: Record<Priority, Outgoing[]> = { urgent: [], normal: [], background: [] };
  /** Opcodes that must wait, and until when. Messages with other opcodes pass them. */
  readonly #held = new Map<number, number>();
  readonly #echoDeadline: Deadline;
  readonly #wake: Deadline;
  readonly #expiry: Deadline;
  #state: LinkState;
  #inFlight: Outgoing | undefined;
  #places = 0;
  #tries = 0;
  #echoDue = 0;
  #restUntil = 0;

  constructor(wire: Wire, state: LinkState, timers: Timers) {
    this.#wire = wire;
    this.#state = state;
    this.#timers = timers;
    this.#echoDeadline = new Deadline(timers, () => this.#echoMissed());
    this.#wake = new Deadline(timers, () => this.pump());
    this.#expiry = new Deadline(timers, () => this.#expire());
  }

  get inFlight(): Uint8Array | undefined {
    return this.#inFlight?.bytes;
  }

  get commands(): readonly Outgoing[] {
    return this.#lanes.normal;
  }

  /** Writes at once when the line is free. */
  add(message: Outgoing): void {
    const lane = this.#lanes[message.priority];
    const isUrgent = message.priority === "urgent";
    const limit = isUrgent ? URGENT_RESERVE : MAX_QUEUED;
    const rivals = isUrgent ? lane.filter(({ bytes }) => bytes[0] === message.bytes[0]) : lane;
    if (this.#state.phase === "closed") {
      message.failed(linkDownError(this.#state));
    } else if (rivals.length >= limit) {
      const advice = "look for a flow that loops, or that sends faster than the bus can carry";
      message.failed(new SignalboxError("limit", `Not sent, because ${limit} LocoNet messages are waiting: ${advice}`));
    } else {
      message.place = ++this.#places;
      lane.push(message);
      this.#proceed();
    }
  }

  /** Puts a refused message back ahead of those asked for after it. */
  putBack(message: Outgoing): void {
    if (this.#state.phase === "closed") {
      message.failed(linkDownError(this.#state));
      return;
    }
    const lane = this.#lanes[message.priority];
    lane.splice(lane.findLastIndex(({ place }) => place < message.place) + 1, 0, message);
    this.#proceed();
  }

  /** Takes out waiting messages that no longer make sense. The caller settles them. */
  withdraw(priority: Priority, isUnwanted: (message: Outgoing) => boolean): Outgoing[] {
    const lane = this.#lanes[priority];
    const unwanted = lane.filter(isUnwanted);
    if (unwanted.length > 0) this.#lanes[priority] = lane.filter((message) => !isUnwanted(message));
    return unwanted;
  }

  /** Holds back messages with this opcode for a time, or with 0 lets them go at the next `pump`. */
  hold(opcode: number, ms: number): void {
    if (ms > 0) this.#held.set(opcode, this.#timers.now() + ms);
    else this.#held.delete(opcode);
  }

  /** Leaves room for an answer before the next of a burst of commands. One given later is not delayed. */
  rest(ms: number): void {
    if (this.#lanes.normal.length > 0) this.#restUntil = this.#timers.now() + ms;
  }

  /** The message in flight, if this is its echo. The caller then calls its `sent`, and `pump`. */
  confirm(bytes: Uint8Array): Outgoing | undefined {
    const message = this.#inFlight;
    if (!message || Buffer.compare(message.bytes, bytes) !== 0) return undefined;
    this.#inFlight = undefined;
    this.#echoDeadline.clear();
    return message;
  }

  /** The peer says that the message in flight did not reach the bus. */
  reject(reason: string): void {
    this.#retry((hex) => new SignalboxError("refused", `${this.#state.label} could not send ${hex}: ${reason}`));
  }

  pump(): void {
    if (this.#inFlight || this.#state.phase !== "up") return;
    const message = this.#takeNext();
    if (!message) return;
    this.#inFlight = message;
    this.#tries = 0;
    this.#write(message);
  }

  setState(state: LinkState): void {
    const wasUp = this.#state.phase === "up";
    if (state.phase === "up") {
      if (!wasUp) this.#expire();
      this.#state = state;
      this.#expiry.clear();
      this.pump();
      return;
    }
    this.#state = state;
    this.#held.clear();
    for (const deadline of [this.#echoDeadline, this.#wake, this.#expiry]) deadline.stop();
    // It may have reached the bus, so sending it again after the reconnect could repeat it.
    const unconfirmed = this.#inFlight;
    this.#inFlight = undefined;
    unconfirmed?.failed(linkDownError(state));
    this.#expire();
  }

  #proceed(): void {
    if (this.#state.phase === "up") this.pump();
    else if (!this.#expiry.pending) this.#expire();
  }

  #takeNext(): Outgoing | undefined {
    const { urgent, normal, background } = this.#lanes;
    if (urgent.length > 0) return urgent.shift();
    if (normal.length === 0 && background.length === 0) return undefined;
    const now = this.#timers.now();
    if (now < this.#restUntil) {
      this.#wake.set(this.#restUntil - now);
      return undefined;
    }
    const overdue = now - (background[0]?.givenAt ?? now) >= BACKGROUND_PATIENCE_MS;
    const [first, second] = overdue ? [background, normal] : [normal, background];
    this.#reviewHolds(now);
    return this.#takeUnheld(first) ?? this.#takeUnheld(second);
  }

  #reviewHolds(now: number): void {
    for (const [opcode, until] of this.#held) if (until <= now) this.#held.delete(opcode);
    if (this.#held.size > 0) this.#wake.set(Math.min(...this.#held.values()) - now);
  }

  #takeUnheld(lane: Outgoing[]): Outgoing | undefined {
    const index = lane.findIndex(({ bytes }) => !this.#held.has(bytes[0] ?? 0));
    return index < 0 ? undefined : lane.splice(index, 1)[0];
  }

  #write(message: Outgoing): void {
    this.#tries++;
    const patience = this.#wire.write(message.bytes);
    if (this.#inFlight === message) this.#awaitEcho(patience);
  }

  #awaitEcho(ms: number): void {
    this.#echoDue = this.#timers.now() + ms;
    this.#echoDeadline.set(ms);
  }

  #echoMissed(): void {
    if (!this.#inFlight || this.#wire.echoOverdue(this.#inFlight.bytes)) return;
    if (this.#timers.now() - this.#echoDue > STALL_MS) {
      this.#awaitEcho(STALL_MS);
      return;
    }
    this.#retry((hex) => {
      const message = `LocoNet did not confirm ${hex}: check that ${this.#state.label} is joined to a powered bus`;
      return new SignalboxError("timeout", message, { reason: "no-echo" });
    });
  }

  #retry(explain: (hex: string) => SignalboxError): void {
    const message = this.#inFlight;
    if (!message) return;
    if (this.#tries <= message.retries) {
      this.#write(message);
      return;
    }
    this.#inFlight = undefined;
    this.#echoDeadline.clear();
    message.failed(explain(toHex(message.bytes)));
    this.pump();
  }

  /** While the link is down, fails what has waited long enough. Once it is closed, that is everything. */
  #expire(): void {
    const now = this.#timers.now();
    const cutOff = this.#state.phase === "closed" ? Infinity : now - LINK_WAIT_MS;
    const priorities = Object.keys(this.#lanes) as Priority[];
    const stale = priorities.flatMap((priority) => this.withdraw(priority, ({ givenAt }) => givenAt <= cutOff));
    const oldest = Math.min(...priorities.flatMap((priority) => this.#lanes[priority].map(({ givenAt }) => givenAt)));
    if (oldest < Infinity) this.#expiry.set(oldest + LINK_WAIT_MS - now);
    for (const message of stale) message.failed(linkDownError(this.#state));
  }
}
