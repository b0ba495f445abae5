import { isDeepStrictEqual } from "node:util";
import { SignalboxError } from "../../core/errors";
import { percentOf } from "../../core/dcc/speeds";
import type { Driver } from "../driver";
import type { LocomotiveSettings } from "../settings/thing-settings";
import { LinkedThing } from "../things/bus-thing";
import type { Surroundings } from "../things/thing";
import type { Cause, TrainState } from "../values";
import { Engine } from "./engine";

/** A locomotive of the roster. It is left to other throttles until someone drives it through the layout. */
export class Locomotive extends LinkedThing<LocomotiveSettings> {
  readonly engine: Engine;

  constructor(settings: LocomotiveSettings, layout: Surroundings, driver: Driver) {
    super(settings, layout, driver);
    this.engine = new Engine(settings, driver, layout.ramps);
    this.engine.changed.on((cause) => this.#update(cause));
  }

  read(): never {
    throw new SignalboxError("bad-input", `${this.name} is a locomotive: drive it with a train node`);
  }

  set(): Promise<void> {
    return Promise.resolve().then(() => this.read());
  }

  linkReturned(): void {
    this.#update("found");
  }

  close(): void {
    void this.engine.close();
  }

  #update(cause: Cause): void {
    const { motion } = this.engine;
    const state: TrainState = {
      acquired: motion !== undefined,
      speed: motion?.speed ?? null,
      percent: motion ? percentOf(motion.speed) : null,
      direction: motion?.direction ?? null,
      functions: motion?.functions ?? {},
      block: null,
      destination: null,
    };
    if (!this.isLinked) this.show(null, "lost");
    else if (!isDeepStrictEqual(state, this.value)) this.show(state, cause);
  }
}
