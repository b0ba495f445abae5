import type { BusReport } from "../driver";
import { isToggle, readPower } from "../read-value";
import type { PowerSettings } from "../settings/thing-settings";
import type { PowerState } from "../values";
import { BusThing } from "./bus-thing";
import type { CommandOptions } from "./thing";

/** Track power. Switching it on is a move; anything else is a stop. */
export class Power extends BusThing<PowerSettings> {
  read(given: unknown): PowerState {
    return isToggle(given) ? this.#toggled() : readPower(`the state of ${this.name}`, given);
  }

  async set(given: unknown, { check, found }: CommandOptions): Promise<void> {
    const state = this.read(given);
    if (found && state === "on") return;
    this.commanded = state;
    await this.address.set(state, state === "on" ? { commandClass: "move", check } : { commandClass: "stop" });
  }

  protected hear(report: BusReport): void {
    if (report.type === "value") this.show(report.value, report.found ? "found" : "changed");
  }

  /** Power that is unknown may be on, so it is switched off. */
  #toggled(): PowerState {
    return this.value === "on" || this.value === null ? "off" : "on";
  }
}
