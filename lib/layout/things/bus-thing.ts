import type { BusReport, Driver, WatchedAddress } from "../driver";
import type { ThingSettings } from "../settings/thing-settings";
import { Thing, type Surroundings } from "./thing";

/** A thing on a driver. It is unknown while the driver's link is down. */
export abstract class LinkedThing<S extends ThingSettings = ThingSettings> extends Thing<S> {
  readonly driver: Driver;
  #started = false;

  constructor(settings: S, layout: Surroundings, driver: Driver) {
    super(settings, layout);
    this.driver = driver;
  }

  protected get isLinked(): boolean {
    return this.driver.link.state.phase === "up";
  }

  start(): void {
    if (!this.#started && this.isLinked) this.linkReturned();
    this.#started = true;
  }

  abstract linkReturned(): void;

  linkLost(): void {
    this.show(null, "lost");
  }

  /** Outputs on this driver may have missed their commands. */
  outputsReset(): void {
    // Only a level may be sent again unasked.
  }
}

/** A thing that watches one address on its driver. */
export abstract class BusThing<S extends ThingSettings = ThingSettings> extends LinkedThing<S> {
  protected readonly address: WatchedAddress;

  /** Throws if the driver does not accept the address. */
  constructor(settings: S, layout: Surroundings, driver: Driver) {
    super(settings, layout, driver);
    this.address = driver.watch(settings, (report) => {
      if (this.isLinked) this.hear(report);
    });
  }

  override rename(settings: S): void {
    if (settings.name !== this.name) this.address.rename?.(settings.name);
    super.rename(settings);
  }

  linkReturned(): void {
    void this.address.ask();
  }

  close(): void {
    this.address.close();
  }

  protected abstract hear(report: BusReport): void;
}
