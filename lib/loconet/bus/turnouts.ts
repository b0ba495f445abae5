import { SignalboxError } from "../../core/errors";
import { Emitter, type Subscribable } from "../../core/emitter";
import { Deadline, type Timers } from "../../core/timers";
import { Ack, Opcode } from "../messages/opcodes";
import { DEFAULT_RETRIES, type Outgoing, type Priority, type SendQueue } from "./send-queue";

export const PULSE_MS = 100;
/** The gap between the requests of a burst. It lets a refusal arrive before the next request goes out. */
const ANSWER_GAP_MS = { echoed: 5, unechoed: 30 };
const UNECHOED_WINDOW_MS = 250;
export const REFUSAL_PAUSE_MS = 150;
export const MAX_REFUSALS = 5;

const ADDRESS_HIGH = 0x0f;
const OUTPUT_ON = 0x10;

interface Request extends Outgoing {
  readonly address: number;
  refusals: number;
  accepted(): void;
}

interface OffPulse {
  readonly bytes: Uint8Array;
  readonly due: number;
  readonly refusals: number;
}

export function isTurnoutRequest(bytes: Uint8Array): boolean {
  return bytes[0] === Opcode.turnoutRequest || bytes[0] === Opcode.acknowledgedTurnoutRequest;
}

/** Sees turnout requests through: the command station's refusals, and the off pulse that follows each. */
export class Turnouts {
  readonly #queue: SendQueue;
  readonly #timers: Timers;
  readonly #echoes: boolean;
  /** A command station says nothing when it takes a request, so this much silence means yes. */
  readonly #windowMs: number;
  readonly #window: Deadline;
  readonly #nextPulse: Deadline;
  /** By address, soonest first. */
  readonly #offPulses = new Map<number, OffPulse>();
  readonly #gaveUp = new Emitter<number>();
  readonly #refused = new Set<Request>();
  /** A refusal names no turnout: it belongs to the latest request on the bus. This is that request, if ours. */
  #latest: Request | undefined;

  /** @param echoTimeoutMs the transport's. What can delay an echo that long can delay a refusal too. */
  constructor(queue: SendQueue, echoTimeoutMs: number | undefined, timers: Timers) {
    this.#queue = queue;
    this.#timers = timers;
    this.#echoes = echoTimeoutMs !== undefined;
    this.#windowMs = echoTimeoutMs ?? UNECHOED_WINDOW_MS;
    this.#window = new Deadline(timers, () => this.#accept());
    this.#nextPulse = new Deadline(timers, () => this.#sendDuePulses());
  }

  /** The address of a turnout that was refused for the last time. */
  get gaveUp(): Subscribable<number> {
    return this.#gaveUp;
  }

  /** Resolves once the request is on the bus and has not been refused. */
  send(bytes: Uint8Array, withOffPulse: boolean): Promise<void> {
    return new Promise((accepted, failed) => {
      const request = this.#request(bytes, "normal", accepted, failed, () => {
        this.#queue.rest(this.#echoes ? ANSWER_GAP_MS.echoed : ANSWER_GAP_MS.unechoed);
        if (this.#refused.size > 0) this.#dropOvertaken(request);
        if (withOffPulse && isOn(bytes)) this.#planOffPulse(request.address, switchedOff(bytes), 0);
      });
      this.#queue.add(request);
    });
  }

  /** Any request on the bus, ours included. */
  hearRequest(bytes: Uint8Array, own: Outgoing | undefined): void {
    // This link has no real echo, so wait: the station may still refuse the previous command.
    if (!this.#echoes && own?.priority === "background" && this.#latest?.priority === "normal") return;
    this.#accept();
    if (isOn(bytes)) this.#cancelOffPulse(addressOf(bytes));
  }

  hearAcknowledgement(opcode: number, code: number): void {
    const request = this.#latest;
    if (!request || request.bytes[0] !== opcode) return;
    if (code !== Ack.refused) {
      this.#accept();
      return;
    }
    this.#latest = undefined;
    request.refusals++;
    if (request.priority === "normal") this.#tryAgain(request);
    else if (request.refusals < MAX_REFUSALS) this.#planOffPulse(request.address, request.bytes, request.refusals);
    else this.#gaveUp.emit(request.address);
  }

  /** Ends all waiting, and returns the off pulses that were still to be sent. */
  stop(): Uint8Array[] {
    this.#accept();
    this.#window.stop();
    this.#nextPulse.stop();
    const owed = [...this.#queue.withdraw("background", isOffPulse), ...this.#offPulses.values()];
    this.#offPulses.clear();
    return owed.map(({ bytes }) => bytes);
  }

  #request(
    bytes: Uint8Array,
    priority: Priority,
    accepted: () => void,
    failed: (error: SignalboxError) => void,
    onSent?: () => void,
  ): Request {
    const request: Request = {
      bytes,
      priority,
      retries: DEFAULT_RETRIES,
      givenAt: this.#timers.now(),
      place: 0,
      address: addressOf(bytes),
      refusals: 0,
      accepted,
      sent: () => {
        if (this.#latest) return;
        this.#latest = request;
        this.#window.set(this.#windowMs);
        onSent?.();
      },
      failed: (error) => {
        this.#refused.delete(request);
        failed(error);
      },
    };
    return request;
  }

  #accept(): void {
    this.#latest?.accepted();
    this.#latest = undefined;
  }

  #tryAgain(request: Request): void {
    this.#cancelOffPulse(request.address);
    if (request.refusals >= MAX_REFUSALS) {
      const message = `The command station refused turnout ${request.address} at all ${MAX_REFUSALS} tries: check that track power is on`;
      request.failed(new SignalboxError("refused", message));
      this.#gaveUp.emit(request.address);
      return;
    }
    this.#refused.add(request);
    this.#queue.hold(Opcode.turnoutRequest, REFUSAL_PAUSE_MS);
    this.#queue.hold(Opcode.acknowledgedTurnoutRequest, REFUSAL_PAUSE_MS);
    this.#queue.putBack(request);
  }

  /** A refused request must not undo a later one for the same turnout that was already on its way. */
  #dropOvertaken(sent: Request): void {
    this.#refused.delete(sent);
    for (const earlier of this.#refused) {
      if (earlier.address !== sent.address || earlier.place > sent.place) continue;
      this.#queue.withdraw("normal", (waiting) => waiting === earlier);
      earlier.failed(new SignalboxError("cancelled", `A refused request for turnout ${sent.address} was overtaken`));
    }
  }

  #planOffPulse(address: number, bytes: Uint8Array, refusals: number): void {
    this.#offPulses.delete(address);
    this.#offPulses.set(address, { bytes, refusals, due: this.#timers.now() + PULSE_MS });
    if (!this.#nextPulse.pending) this.#nextPulse.set(PULSE_MS);
  }

  /** An off pulse carries a position, and one that followed a newer request would tell others the old position. */
  #cancelOffPulse(address: number): void {
    if (this.#offPulses.delete(address)) return;
    this.#queue.withdraw("background", (waiting) => isOffPulse(waiting) && addressOf(waiting.bytes) === address);
  }

  #sendDuePulses(): void {
    const now = this.#timers.now();
    for (const [address, { bytes, due, refusals }] of this.#offPulses) {
      if (due > now) {
        this.#nextPulse.set(due - now);
        return;
      }
      this.#offPulses.delete(address);
      this.#queue.add(Object.assign(this.#request(bytes, "background", ignore, ignore), { refusals }));
    }
  }
}

function ignore(): void {
  // Nobody waits for an off pulse, and a link that loses one shows that in its state.
}

function isOffPulse(waiting: Outgoing): boolean {
  return "refusals" in waiting;
}

function isOn(bytes: Uint8Array): boolean {
  return ((bytes[2] ?? 0) & OUTPUT_ON) !== 0;
}

function addressOf(bytes: Uint8Array): number {
  return (bytes[1] ?? 0) + 128 * ((bytes[2] ?? 0) & ADDRESS_HIGH) + 1;
}

/** The checksum is an exclusive or, so it changes by the same bit. */
function switchedOff(bytes: Uint8Array): Uint8Array {
  return Uint8Array.of(bytes[0] ?? 0, bytes[1] ?? 0, (bytes[2] ?? 0) ^ OUTPUT_ON, (bytes[3] ?? 0) ^ OUTPUT_ON);
}
