import { Emitter, type Subscribable } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import type { Driver } from "../../layout/driver";
import type { Layout } from "../../layout/layout";
import { LayoutMemory } from "../../layout/memory";
import type { Position } from "../../layout/values";
import { VirtualDriver } from "../../layout/virtual-driver";
import type { CommandStation } from "../loconet/command-station";
import type { StuckBlades } from "./faults";
import type { Order } from "./train";

/** Takes the place of a bus while a layout is simulated, so that nothing goes to real hardware. */
export function standInDriver(timers: Timers): Driver {
  const memory = new LayoutMemory(undefined, timers);
  const virtual = new VirtualDriver(memory);
  return {
    link: virtual.link,
    cab: (locomotive, listener) => virtual.cab(locomotive, listener),
    watch(thing, listener) {
      // A detector that is wired the other way round starts clear too, and the track starts live.
      const start = thing.kind === "sensor" ? thing.inverted : thing.kind === "power" ? "on" : undefined;
      memory.note(thing.id, "value", memory.recall(thing.id, "value") ?? start);
      return virtual.watch(thing, listener);
    },
  };
}

/** Gives each turnout that expects feedback contacts a pair that follows its commands, unless its blades are stuck. */
export function withContacts(driver: Driver, blades: StuckBlades): Driver {
  return {
    link: driver.link,
    outputsReset: driver.outputsReset,
    cab: driver.cab?.bind(driver),
    close: () => driver.close?.(),
    watch(thing, listener) {
      if (thing.kind !== "turnout" || typeof thing.feedback !== "string") return driver.watch(thing, listener);
      let value: Position = "closed";
      const address = driver.watch(thing, (report) => {
        listener(report);
        if (report.type !== "value") return;
        value = report.value === "thrown" ? "thrown" : "closed";
        if (!blades.stuckAt(thing.id)) listener({ type: "contacts", value, found: report.found });
      });
      const stop = blades.freed.on((id) => id === thing.id && listener({ type: "contacts", value, found: false }));
      return {
        ask: () => address.ask(),
        set: (position, options) => address.set(position, options),
        rename: (name) => address.rename?.(name),
        close() {
          stop();
          address.close();
        },
      };
    },
  };
}

/**
 * The detectors and decoders of a simulated layout. Those on a simulated LocoNet are on its wire at their own
 * addresses, where wire-level nodes and other programs see them too.
 */
export class Trackside {
  readonly blades: StuckBlades;
  readonly #layout: Layout;
  readonly #stations: ReadonlyMap<string | undefined, CommandStation>;
  readonly #failed = new Emitter<unknown>();

  /** @param stations by the names that things give in `on`. */
  constructor(layout: Layout, stations: ReadonlyMap<string, CommandStation>, blades: StuckBlades) {
    this.blades = blades;
    this.#layout = layout;
    this.#stations = stations;
  }

  get failed(): Subscribable<unknown> {
    return this.#failed;
  }

  get hasPower(): boolean {
    return [...this.#stations.values()].every(({ power }) => power !== "off");
  }

  /** A virtual sensor, a reed switch or a light beam works without track power. */
  needsPower(id: string): boolean {
    const sensor = this.#layout.settingsOf(id);
    return sensor?.on !== undefined && sensor.saved.detects !== "spot" && sensor.saved.detects !== "other";
  }

  detect(id: string, active: boolean): void {
    const sensor = this.#layout.settingsOf(id);
    if (sensor?.kind !== "sensor") return;
    const station = this.#stations.get(sensor.on);
    if (station) station.setSensor(Number(sensor.saved.address), active !== sensor.inverted);
    else this.#layout.set(id, active).catch((error: unknown) => this.#failed.emit(error));
  }

  /** Nothing, for a locomotive that nobody has driven. */
  orderFor(id: string): Order | undefined {
    const locomotive = this.#layout.settingsOf(id);
    const station = this.#stations.get(locomotive?.on);
    if (station) return station.orderFor(Number(locomotive?.saved.address));
    return locomotive?.kind === "locomotive" ? this.#layout.engine(id).motion : undefined;
  }
}
