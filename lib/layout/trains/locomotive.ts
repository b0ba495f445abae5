import { isDeepStrictEqual } from "node:util";
import { SignalboxError, toError } from "../../core/errors";
import { percentOf } from "../../core/dcc/speeds";
import type { Driver } from "../driver";
import { TrainTeller } from "../events/train-teller";
import type { LocomotiveSettings, RouteSettings } from "../settings/thing-settings";
import { LinkedThing } from "../things/bus-thing";
import type { Cause, TrainState } from "../values";
import { Engine } from "./engine";
import { nameOf } from "./following/track-state";
import { Train, type TrainSurroundings } from "./train";

/** A locomotive of the roster. It is left to other throttles until someone drives it through the layout. */
export class Locomotive extends LinkedThing<LocomotiveSettings> {
  readonly engine: Engine;
  readonly train: Train;
  /** Its first place is the one that was remembered, which is no change. */
  #hasBeenFollowed = false;

  constructor(settings: LocomotiveSettings, layout: TrainSurroundings, driver: Driver) {
    super(settings, layout, driver);
    this.engine = new Engine(settings, driver, layout, { id: settings.id, fact: "driven" });
    this.train = new Train(layout, this);
    this.train.presence.happened.on(({ type }) => {
      if (type === "passed-signal" && layout.traffic.rules.cutPowerPastSignal) void this.#cutPower();
    });
    this.engine.changed.on((cause) => this.#update(cause));
    this.train.changed.on(() => this.#update(this.#hasBeenFollowed ? "changed" : "found"));
    this.train.changed.on(() => (this.#hasBeenFollowed = true));
    new TrainTeller(layout, this.train).listen();
  }

  override get isLinked(): boolean {
    return super.isLinked;
  }

  read(): never {
    throw new SignalboxError("bad-input", `${this.name} is a locomotive: drive it with a train node`);
  }

  set(): Promise<void> {
    return Promise.resolve().then(() => this.read());
  }

  override start(): void {
    super.start();
    void this.engine.stopIfLeftRunning();
  }

  wouldUse(route: RouteSettings): boolean {
    return this.train.presence.reservation.wouldUse(route);
  }

  linkReturned(): void {
    this.#update("found");
  }

  close(): void {
    this.train.close();
    void this.engine.close();
  }

  /** For a locomotive whose bus is about to close. Never rejects. */
  leaveAtStop(): Promise<void> {
    this.train.interrupt("its connection was closed");
    return this.engine.close();
  }

  /** The layout need not have a power thing, so this goes straight to the locomotive's command station. */
  async #cutPower(): Promise<void> {
    const { on, name } = this.settings;
    try {
      const settings = { id: "power", kind: "power", name: "Track power", on, inverted: false, saved: {} } as const;
      if (on === undefined) return;
      const power = this.driver.watch(settings, () => undefined);
      await power.set("off", { commandClass: "stop" }).finally(() => power.close());
    } catch (thrown) {
      const { code, message } = toError(thrown);
      this.layout.fail(
        new SignalboxError(code, `${name} passed a signal at stop, and the power was not cut. ${message}`),
      );
    }
  }

  #update(cause: Cause): void {
    const { motion } = this.engine;
    const { block, destination, why, state: condition } = this.train;
    const state: TrainState = {
      acquired: motion !== undefined,
      speed: motion?.speed ?? null,
      percent: motion ? percentOf(motion.speed) : null,
      direction: motion?.direction ?? null,
      functions: motion?.functions ?? {},
      block: block === undefined ? null : nameOf(this.layout, block),
      destination: destination === undefined ? null : nameOf(this.layout, destination),
      state: condition,
      why: why ?? null,
    };
    if (!this.isLinked) this.show(null, "lost");
    else this.show(isDeepStrictEqual(state, this.value) ? this.value : state, cause, why);
  }
}
