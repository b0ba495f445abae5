import type { Cancel } from "../../core/timers";
import { readOnOff } from "../../core/values";
import type { BusReport } from "../driver";
import { isToggle } from "../read-value";
import type { Obstacle } from "../refusal";
import type { SensorSettings } from "../settings/thing-settings";
import type { Cause } from "../values";
import { BusThing } from "./bus-thing";
import type { CommandOptions } from "./thing";

/** A detector or a button. A change shows only once it has lasted for its delay. */
export class Sensor extends BusThing<SensorSettings> {
  /** What the bus last said, which the value follows after the delay. */
  #heard: boolean | null = null;
  #heardAt = 0;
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
  override occupancy(): Obstacle | undefined {
    if (this.value === true || this.#heard === true) return { reason: "occupied", words: `${this.name} is occupied` };
    return this.value === false ? undefined : super.occupancy();
  }

  override get isDetecting(): boolean {
    return this.#heard === true;
  }

  override get steadyMs(): number {
    return this.layout.timers.now() - this.#heardAt;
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

  #take(active: boolean | null, cause: Cause): void {
    if (active === this.#heard) return;
    this.#heard = active;
    this.#heardAt = this.layout.timers.now();
    this.#cancelDelay?.();
    this.#cancelDelay = undefined;
    const seconds = active ? this.settings.onDelay : this.settings.offDelay;
    const isFirstAnswer = this.value === null && cause === "found";
    if (active !== this.value && (active === null || seconds === 0 || isFirstAnswer)) {
      this.show(active, cause);
      return;
    }
    if (active !== this.value)
      this.#cancelDelay = this.layout.timers.after(seconds * 1000, () => this.show(active, cause));
    this.showDetail(cause);
  }
}
