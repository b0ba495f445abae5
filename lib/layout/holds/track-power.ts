import type { Unsubscribe } from "../../core/emitter";
import type { Cancel, Timers } from "../../core/timers";
import type { Driver } from "../driver";
import { RETURN_MS, type Supply } from "./detector";

interface Station {
  /** There is none until the connection has told of its power. An outage changes nothing. */
  supply?: Supply | undefined;
  cancelReturn?: Cancel;
  stopListening?: Unsubscribe | undefined;
}

/** Whether each command station has its track power on. The layout needs no power thing to know that. */
export class TrackPower {
  readonly #timers: Timers;
  readonly #changed: () => void;
  #stations = new Map<Driver, Station>();

  constructor(timers: Timers, changed: () => void) {
    this.#timers = timers;
    this.#changed = changed;
  }

  /** @param drivers are in the order of the layout's connections. */
  configure(drivers: readonly Driver[]): void {
    const before = this.#stations;
    this.#stations = new Map(drivers.map((driver) => [driver, before.get(driver) ?? {}]));
    for (const [driver, station] of before) {
      if (this.#stations.has(driver)) continue;
      station.stopListening?.();
      station.cancelReturn?.();
    }
    for (const [driver, station] of this.#stations)
      station.stopListening ??= driver.trackPower?.on((isOn) => this.#hear(station, isOn));
  }

  /** A connection with no command station of its own follows the layout's first. */
  supplyOf(driver: Driver): Supply {
    const known = [this.#stations.get(driver), ...this.#stations.values()].find((station) => station?.supply);
    return known?.supply ?? "on";
  }

  #hear(station: Station, isOn: boolean | undefined): void {
    const before = station.supply;
    const settled = isOn === undefined ? undefined : "on";
    if (isOn === false) {
      station.cancelReturn?.();
      station.supply = "off";
    } else if (before === "off") {
      station.supply = "returning";
      station.cancelReturn = this.#timers.after(RETURN_MS, () => {
        station.supply = settled;
        this.#changed();
      });
    } else if (before !== "returning") {
      station.supply = settled;
    }
    if (station.supply !== before) this.#changed();
  }
}
