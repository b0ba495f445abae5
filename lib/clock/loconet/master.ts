import type { Unsubscribe } from "../../core/emitter";
import { Deadline } from "../../core/timers";
import type { LocoNetBus } from "../../loconet/bus/bus";
import { clockClosed, type ClockUpdate, type DriveOptions, type FastClock } from "../fast-clock";
import { fromSlot, toSlot, writeSlot, type ClockSlot } from "./slot";
import { minutesBetween, toTimeOfDay } from "../time-of-day";

/** A running clock is written again at the first new minute after this long. */
const RESYNC_MS = 60_000;
/** Bounds the clock's share of the bus, at any rate and under any flood of commands. */
const MIN_WRITE_GAP_MS = 500;
/** When another device writes a time that we do not accept, we write ours again at most this often. */
const OVERRULE_MS = 5000;

/** Keeps the command station's clock, and so every throttle's, in step with this one. */
export function driveLocoNet(clock: FastClock, bus: LocoNetBus, options: DriveOptions = {}): Unsubscribe {
  const master = new ClockMaster(clock, bus, options.remoteControl ?? true);
  return () => master.stop();
}

class ClockMaster {
  readonly #clock: FastClock;
  readonly #bus: LocoNetBus;
  readonly #remoteControl: boolean;
  readonly #due: Deadline;
  readonly #subscriptions: Unsubscribe[];
  #isJoined = true;
  #writtenAt = -Infinity;
  /** A write restarts the station's minute. If we wrote partway through our minute, we write again at the next. */
  #outOfPhase = false;
  /** What a device last set our clock to. */
  #adopted: { readonly slot: ClockSlot; readonly at: number } | undefined;

  constructor(clock: FastClock, bus: LocoNetBus, remoteControl: boolean) {
    this.#clock = clock;
    this.#bus = bus;
    this.#remoteControl = remoteControl;
    this.#due = new Deadline(clock.timers, () => this.#write());
    this.#subscriptions = [
      clock.updated.on((update) => this.#updated(update)),
      bus.stateChanged.on(() => this.#writeAfter(MIN_WRITE_GAP_MS)),
      bus.on("clock", ({ message, own }) => this.#heard(message, message.write, own)),
    ];
    this.#writeAfter(MIN_WRITE_GAP_MS);
  }

  stop(): void {
    this.#isJoined = false;
    this.#due.stop();
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

  readonly #check = (): void => {
    if (!this.#isJoined) throw clockClosed();
  };

  #updated({ now, change }: ClockUpdate): void {
    const slot = toSlot(now);
    const time = this.#clock.timers.now();
    // Writing back what a device has just written would set two masters answering each other for ever.
    if (this.#adopted && time - this.#adopted.at < OVERRULE_MS && isSame(slot, this.#adopted.slot)) return;
    this.#adopted = undefined;
    if (change || slot.rate !== now.rate || this.#outOfPhase || time - this.#writtenAt >= RESYNC_MS) {
      this.#writeAfter(MIN_WRITE_GAP_MS);
    }
  }

  #heard(slot: ClockSlot, isWrite: boolean, own: boolean): void {
    if (own || !this.#clock.known) return;
    const ours = toSlot(this.#clock.now);
    const apart = Math.abs(minutesBetween(toTimeOfDay(ours), toTimeOfDay(slot)));
    if (isWrite && this.#remoteControl) {
      const { time, rate, running } = fromSlot(slot);
      // A throttle that sets the time also writes back the rate that it read. That may be our own rate, rounded, so
      // take the rate only if it differs from the rate that we wrote.
      const change = { ...(apart > 0 && { time }), ...(slot.rate !== ours.rate && { rate, running }) };
      this.#adopted = { slot, at: this.#clock.timers.now() };
      this.#clock.request(change, { nearestRate: true, check: this.#check }).catch(() => this.#writeAfter(OVERRULE_MS));
    } else if (slot.rate !== ours.rate || apart > (isWrite || ours.rate === 0 ? 0 : 1)) {
      this.#writeAfter(OVERRULE_MS);
    }
  }

  /** Writes as soon as the last write is this old. Whatever changes meanwhile goes in the same write. */
  #writeAfter(gapMs: number): void {
    this.#due.set(Math.max(0, this.#writtenAt + gapMs - this.#clock.timers.now()));
  }

  #write(): void {
    if (this.#bus.state.phase !== "up" || !this.#clock.known) return;
    this.#writtenAt = this.#clock.timers.now();
    this.#outOfPhase = this.#clock.progress > 0.25;
    // A command station may restart without the link dropping. A stopped clock has no new minute to prompt the next
    // write, so set a timer.
    if (!this.#clock.moving) this.#due.set(RESYNC_MS);
    // The bus shows its own faults, and the next minute tries again.
    writeSlot(this.#bus, () => this.#clock.now, this.#check).catch(() => (this.#outOfPhase = true));
  }
}

function isSame(a: ClockSlot, b: ClockSlot): boolean {
  return a.hour === b.hour && a.minute === b.minute && a.rate === b.rate;
}
