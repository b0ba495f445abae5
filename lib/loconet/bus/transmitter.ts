import { Deadline, type Timers } from "../../core/timers";
import { LINK_WAIT_MS } from "../../link/link";
import { wireTimeMs, type LocoNetTransport } from "../transports/transport";
import type { Outgoing } from "./outgoing";

/** A stop waits this long for the echo of the message before it, and is then written regardless. */
const STOP_PATIENCE_MS = 50;
/** A timer this late means that the process was held up, and the echo may be waiting unread. */
const STALL_MS = 50;

interface Write {
  readonly outgoing: Outgoing;
  readonly bytes: Uint8Array;
  readonly at: number;
  echoDue: number;
}

/** Writes one message at a time, and recognises its echo, even one that comes late or twice. */
export class Transmitter {
  readonly #transport: LocoNetTransport;
  readonly #timers: Timers;
  readonly #overdue: (outgoing: Outgoing) => void;
  readonly #deadline: Deadline;
  /** The writes whose echo is awaited: one, and perhaps a stop that could not wait for it. */
  #inFlight: Write[] = [];
  /** Every recent write whose echo has not come, oldest first, including those that are no longer awaited. */
  #unechoed: Write[] = [];

  /** @param overdue hears of a message whose echo has not come in time, and must then `release` that message. */
  constructor(transport: LocoNetTransport, timers: Timers, overdue: (outgoing: Outgoing) => void) {
    this.#transport = transport;
    this.#timers = timers;
    this.#overdue = overdue;
    this.#deadline = new Deadline(timers, () => this.#echoMissed());
  }

  get inFlight(): Outgoing[] {
    return this.#inFlight.map(({ outgoing }) => outgoing);
  }

  get isIdle(): boolean {
    return this.#inFlight.length === 0;
  }

  /** The time from which a stop may be written. */
  get freeForStopAt(): number {
    const latest = this.#inFlight.at(-1);
    if (!latest) return 0;
    return latest.outgoing.priority === "stop" ? Infinity : latest.at + STOP_PATIENCE_MS;
  }

  write(outgoing: Outgoing): void {
    const { bytes } = outgoing;
    const at = this.#timers.now();
    // On a link with no echo, messages are paced by the time that they take on the wire.
    const patience = this.#transport.echoTimeoutMs ?? wireTimeMs(bytes);
    const write = { outgoing, bytes, at, echoDue: at + patience };
    outgoing.writes++;
    outgoing.written = bytes;
    this.#forgetOld();
    this.#unechoed.push(write);
    this.#inFlight.push(write);
    this.#watch();
    this.#transport.write(bytes);
  }

  /** The message of ours that these bytes are the echo of, if any. */
  matchEcho(bytes: Uint8Array): Outgoing | undefined {
    const isSame = (write: Write): boolean => Buffer.compare(write.bytes, bytes) === 0;
    this.#forgetOld();
    // Echoes come in order, so those of the writes before this one are lost.
    const oldest = this.#unechoed.splice(0, this.#unechoed.findIndex(isSame) + 1).at(-1);
    return (this.#inFlight.find(isSame) ?? oldest)?.outgoing;
  }

  /** Stops waiting for this message's echo, and tells whether it was awaited. */
  release(outgoing: Outgoing): boolean {
    const before = this.#inFlight.length;
    this.#inFlight = this.#inFlight.filter((write) => write.outgoing !== outgoing);
    this.#watch();
    return this.#inFlight.length < before;
  }

  /** Releases and returns the latest write, which the peer says did not reach the bus. */
  takeRejected(): Outgoing | undefined {
    const latest = this.#inFlight.at(-1);
    if (!latest || latest !== this.#unechoed.at(-1)) return undefined;
    this.#unechoed.pop();
    this.release(latest.outgoing);
    return latest.outgoing;
  }

  /** The link has gone, so no more echoes will come. Returns what was in flight. */
  reset(): Outgoing[] {
    const { inFlight } = this;
    [this.#inFlight, this.#unechoed] = [[], []];
    this.#deadline.stop();
    return inFlight;
  }

  /** A link that pauses for longer than this is dropped, so a message that is heard later is someone else's. */
  #forgetOld(): void {
    const cutOff = this.#timers.now() - LINK_WAIT_MS;
    while ((this.#unechoed[0]?.echoDue ?? Infinity) < cutOff) this.#unechoed.shift();
  }

  #watch(): void {
    const [first] = this.#inFlight;
    if (first) this.#deadline.set(first.echoDue - this.#timers.now());
    else this.#deadline.clear();
  }

  #echoMissed(): void {
    const [first] = this.#inFlight;
    if (!first) return;
    const now = this.#timers.now();
    if (this.#transport.echoTimeoutMs !== undefined && now - first.echoDue > STALL_MS) {
      first.echoDue = now + STALL_MS;
      this.#watch();
    } else {
      this.#overdue(first.outgoing);
    }
  }
}
