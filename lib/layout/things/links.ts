import type { Unsubscribe } from "../../core/emitter";
import { BusFaults } from "../events/bus-faults";
import { LinkedThing } from "./bus-thing";
import { Power } from "./power";
import type { Surroundings, Thing } from "./thing";

/** Follows the links of the drivers that things are on. It tells those things of each outage, and raises its alarm. */
export class Links {
  readonly #layout: Surroundings;
  readonly #faults: BusFaults;
  readonly #stopFollowing: Unsubscribe[] = [];

  constructor(layout: Surroundings) {
    this.#layout = layout;
    this.#faults = new BusFaults(layout);
  }

  follow(all: readonly Thing[]): void {
    for (const stop of this.#stopFollowing.splice(0)) stop();
    const onBus = all.filter((thing) => thing instanceof LinkedThing);
    const drivers = onBus.flatMap(({ settings: { on }, driver }) => (on === undefined ? [] : [[on, driver] as const]));
    const hasPowerThing = onBus.some((thing) => thing instanceof Power && thing.settings.on !== undefined);
    this.#faults.configure(new Map(drivers), hasPowerThing);
    for (const driver of new Set(onBus.map((thing) => thing.driver))) {
      const things = onBus.filter((thing) => thing.driver === driver);
      const tellAll = (news: "linkReturned" | "linkLost" | "outputsReset"): void =>
        this.#layout.reports.together(() => {
          for (const thing of things) thing[news]();
        });
      let wasUp = driver.link.state.phase === "up";
      this.#stopFollowing.push(
        driver.link.stateChanged.on(({ phase }) => {
          if (wasUp === (phase === "up")) return;
          wasUp = !wasUp;
          tellAll(wasUp ? "linkReturned" : "linkLost");
        }),
      );
      if (driver.outputsReset) this.#stopFollowing.push(driver.outputsReset.on(() => tellAll("outputsReset")));
    }
  }

  close(): void {
    this.follow([]);
  }
}
