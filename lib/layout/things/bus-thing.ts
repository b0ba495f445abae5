import type { BusReport, Driver, WatchedAddress } from "../driver";
import type { ThingSettings } from "../settings/thing-settings";
import { Thing, type Surroundings } from "./thing";

/** A thing that has an address on a driver. It is unknown while the driver's link is down. */
export abstract class BusThing<S extends ThingSettings = ThingSettings> extends Thing<S> {
  readonly driver: Driver;
  protected readonly address: WatchedAddress;
  #started = false;

  /** Throws if the driver does not accept the address. */
  constructor(settings: S, layout: Surroundings, driver: Driver) {
    super(settings, layout);
    this.driver = driver;
    this.address = driver.watch(settings, (report) => {
      if (this.isLinked) this.hear(report);
    });
  }

  protected get isLinked(): boolean {
    return this.driver.link.state.phase === "up";
  }

  override rename(settings: S): void {
    if (settings.name !== this.name) this.address.rename?.(settings.name);
    super.rename(settings);
  }

  start(): void {
    if (!this.#started && this.isLinked) this.linkReturned();
    this.#started = true;
  }

  linkReturned(): void {
    void this.address.ask();
  }

  linkLost(): void {
    this.show(null, "lost");
  }

  /** Outputs on this driver may have missed their commands. */
  outputsReset(): void {
    // Only a level may be sent again unasked.
  }

  close(): void {
    this.address.close();
  }

  protected abstract hear(report: BusReport): void;
}
