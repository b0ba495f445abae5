import { SignalboxError } from "../../core/errors";
import type { Driver } from "../driver";
import type { LocomotiveSettings } from "../settings/thing-settings";
import { Engine, type EngineContext } from "./engine";

const MAX_VISITORS = 100;
/** The layout's memory notes under this id which visitors it is driving, by their addresses. */
export const VISITORS_ID = "$visitors";

/** Locomotives that are not in the roster and are driven by address alone, such as one that a guest has brought. */
export class Visitors {
  readonly #layout: EngineContext;
  readonly #engines = new Map<Engine, Driver>();
  /** The addresses that were being driven when the layout last stopped, until there is a connection to stop them on. */
  readonly #leftRunning: number[];
  #driver: Driver | Error | undefined;

  constructor(layout: EngineContext) {
    this.#layout = layout;
    this.#leftRunning = layout.memory.factsOf(VISITORS_ID).map(Number).slice(0, MAX_VISITORS);
  }

  /** New visitors go on the first connection that drives locomotives. One that is broken is not passed over. */
  configure(drivers: readonly (Driver | Error | undefined)[]): void {
    this.#driver = drivers.find((driver) => driver instanceof Error || driver?.cab !== undefined);
    for (const [engine, driver] of this.#engines) if (!drivers.includes(driver)) void this.remove(engine);
    if (!this.#driver || this.#driver instanceof Error) return;
    for (const address of this.#leftRunning.splice(0)) this.#stopLeftRunning(address).catch(() => undefined);
  }

  /** The controls for an address, which the caller removes when it has finished with them. */
  add(address: number): Engine {
    const driver = this.#driver;
    const name = `Locomotive ${address}`;
    if (driver instanceof Error) throw driver;
    if (!driver)
      throw new SignalboxError("not-found", `${name} is not in the roster, and the layout has no connection for it`);
    if (this.#engines.size >= MAX_VISITORS)
      throw new SignalboxError("limit", `${MAX_VISITORS} locomotives that are not in the roster are in use already`);
    const settings: LocomotiveSettings = {
      id: `visitor ${address}`,
      kind: "locomotive",
      name,
      on: undefined,
      inverted: false,
      saved: { address },
      functions: new Map(),
      momentary: [],
    };
    const engine = new Engine(settings, driver, this.#layout, { id: VISITORS_ID, fact: String(address) });
    this.#engines.set(engine, driver);
    return engine;
  }

  get engines(): Engine[] {
    return [...this.#engines.keys()];
  }

  /** False once it has been removed, or its connection has closed. */
  has(engine: Engine): boolean {
    return this.#engines.has(engine);
  }

  /** Stops the locomotive and releases it. */
  async remove(engine: Engine): Promise<void> {
    if (this.#engines.delete(engine)) await engine.close();
  }

  /** Removes the visitors of one driver, or of all, and takes no more there. Gives a promise for each. */
  close(driver?: Driver): Promise<void>[] {
    if (!driver || driver === this.#driver) this.#driver = undefined;
    return [...this.#engines].filter(([, on]) => on === (driver ?? on)).map(([engine]) => this.remove(engine));
  }

  async #stopLeftRunning(address: number): Promise<void> {
    const engine = this.add(address);
    await engine.stopIfLeftRunning();
    await this.remove(engine);
  }
}
