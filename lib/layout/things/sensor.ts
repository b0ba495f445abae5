import type { Cancel } from "../../core/timers";
import { readOnOff } from "../../core/values";
import type { BusReport } from "../driver";
import type { Supply } from "../holds/detector";
import { isToggle } from "../read-value";
import type { SensorSettings } from "../settings/thing-settings";
import type { Cause } from "../values";
import { BusThing } from "./bus-thing";
import type { CommandOptions } from "./thing";

/** A detector or a button. A change shows only once it has lasted for its delay. */
export class Sensor extends BusThing<SensorSettings> {
  /** What the bus last said, which the value follows after the delay. */
  #heard: boolean | null = null;
  /** Its last value that was known. */
  #known: boolean | undefined;
  #hasPower = true;
  #cancelDelay: Cancel | undefined;
  /** Counts the questions, so that silence after an old one is not taken for an answer. */
  #question = 0;
  #passingOnFound = false;

  read(given: unknown): boolean {
    return isToggle(given) ? this.#heard !== true : readOnOff(`the state of ${this.name}`, given);
  }

  async set(given: unknown, { check, found = false }: CommandOptions): Promise<void> {
    const active = this.read(given);
    // Other programs would take a report on the bus for a change, and might move something.
    if (found && this.settings.on !== undefined) return;
    this.commanded = active;
    this.#passingOnFound = found;
    const sent = this.address.set(active !== this.settings.inverted, { commandClass: "move", check });
    this.#passingOnFound = false;
    await sent;
  }

  /** A train counts from the moment that the bus reports it, even while `onDelay` holds the value back. */
  get reading(): boolean | null {
    return this.#heard;
  }

  /** A track detector without power cannot see a train. What it says once the power is back is found, and no change. */
  setSupply(supply: Supply): void {
    if (this.#hasPower === (supply === "on")) return;
    this.#hasPower = supply === "on";
    this.#cancelDelay?.();
    if (this.#hasPower) this.#settle(this.#heard, "found");
  }

  override linkReturned(): void {
    const question = ++this.#question;
    void this.address.ask().then(() => {
      const isSilent = question === this.#question && this.#heard === null;
      if (isSilent && this.settings.assumeClear) this.#take(false, "found");
    });
  }

  override linkLost(): void {
    this.#question++;
    this.#take(null, "lost");
  }

  override close(): void {
    this.#question++;
    this.#cancelDelay?.();
    super.close();
  }

  protected hear(report: BusReport): void {
    if (report.type !== "value") return;
    const active = report.value === null ? null : (report.value === true) !== this.settings.inverted;
    this.#take(active, report.found || this.#passingOnFound ? "found" : "changed");
  }

  #take(active: boolean | null, givenCause: Cause): void {
    if (active === this.#heard) return;
    // A button that says nothing until it is first pressed has not been found pressed.
    const isFirstAnswer = this.#heard === null && (this.#known !== undefined || !active);
    const cause = active !== null && (isFirstAnswer || !this.#hasPower) ? "found" : givenCause;
    this.#heard = active;
    this.#cancelDelay?.();
    this.#cancelDelay = undefined;
    const seconds = active ? this.settings.onDelay : this.settings.offDelay;
    const isAtOnce = active === null || seconds === 0 || !this.#hasPower || (this.value === null && cause === "found");
    const isBlinded = !this.#hasPower && active === false && this.#known === true;
    if (isAtOnce || active === this.value) {
      this.#settle(isBlinded ? (this.value as boolean | null) : active, cause);
      return;
    }
    this.#cancelDelay = this.layout.timers.after(seconds * 1000, () => this.#settle(active, cause));
    this.#settle(this.value as boolean | null, cause);
  }

  /** The record of holds must know before any signal or flow hears of the value. */
  #settle(value: boolean | null, cause: Cause): void {
    this.layout.reports.together(() => {
      this.#known = value ?? this.#known;
      this.layout.holds.blocks.hear(this, value, cause);
      if (value === this.value) this.showDetail(cause);
      else this.show(value, cause);
    });
  }
}
