import type { Unsubscribe } from "../../core/emitter";
import { Deadline } from "../../core/timers";
import type { LocoNetBus } from "../../loconet/bus/bus";
import type { ClockUpdate, DriveOptions, FastClock } from "../fast-clock";
import { fromSlot, toSlot, writeSlot, type ClockSlot } from "./slot";
import { minutesBetween, toTimeOfDay } from "../time-of-day";

/** A running clock is written again at the first new minute after this long. */
export const RESYNC_MS = 60_000;
/** Bounds the clock's share of the bus, at any rate and under any flood of commands. */
export const MIN_WRITE_GAP_MS = 500;
/** Two masters that each insist on their own time take turns no faster than this. */
const OVERRULE_MS = 5000;

/** Keeps the command station's clock, and so every throttle's, in step with this one. */
export function driveLocoNet(clock: FastClock, bus: LocoNetBus, options: DriveOptions = {}): Unsubscribe {
  const driver = new Driver(clock, bus, options.remoteControl ?? true);
  return () => driver.stop();
}

class Driver {
  readonly #clock: FastClock;
  readonly #bus: LocoNetBus;
  readonly #remoteControl: boolean;
  readonly #due: Deadline;
  readonly #subscriptions: Unsubscribe[];
  #writtenAt = -Infinity;
  /** A write restarts the station's minute, so one made partway through ours is repeated at the next. */
  #outOfPhase = false;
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
    this.#due.stop();
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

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
      // A throttle that sets the time repeats the rate that it was given, which may be only the nearest to ours.
      const change = { ...(apart > 0 && { time }), ...(slot.rate !== ours.rate && { rate, running }) };
      this.#adopted = { slot, at: this.#clock.timers.now() };
      this.#clock.request(change, { nearestRate: true }).catch(() => this.#writeAfter(OVERRULE_MS));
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
    // A stopped clock has no new minutes, and a command station may restart without the link dropping.
    if (!this.#clock.moving) this.#due.set(RESYNC_MS);
    // The bus shows its own faults, and the next minute tries again.
    writeSlot(this.#bus, () => this.#clock.now).catch(() => (this.#outOfPhase = true));
  }
}

function isSame(a: ClockSlot, b: ClockSlot): boolean {
  return a.hour === b.hour && a.minute === b.minute && a.rate === b.rate;
}
