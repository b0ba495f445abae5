/** The alarms that come from a connection: its link, and the shorts that its boards report, and its track power. */
import type { Unsubscribe } from "../../core/emitter";
import type { Cancel } from "../../core/timers";
import type { LinkState } from "../../link/link";
import type { Driver } from "../driver";
import type { Surroundings } from "../things/thing";

/** How long a link may take to come up, at the start or after a deploy has closed it. */
export const CONNECT_MS = 10_000;
/** A link that flaps, or a breaker that keeps trying, is one alarm. It ends when all has been well for this long. */
export const HEALED_MS = 3000;

type Around = Pick<Surroundings, "alarms" | "timers">;

export class BusFaults {
  readonly #layout: Around;
  readonly #watched = new Map<string, { readonly driver: Driver; readonly stop: Unsubscribe }>();

  /** Two connections may lead to one command station, so they share one alarm. */
  readonly #unpowered = new Set<string>();
  #hasPowerThing = false;

  constructor(layout: Around) {
    this.#layout = layout;
  }

  /**
   * @param drivers those that things are on, by the name that they give in `on`.
   * @param hasPowerThing says that the track power is one of the layout's things, which has an alarm of its own.
   */
  configure(drivers: ReadonlyMap<string, Driver>, hasPowerThing: boolean): void {
    this.#hasPowerThing = hasPowerThing;
    if (hasPowerThing) this.#layout.alarms.lapse("power");
    for (const [on, { driver, stop }] of this.#watched) {
      if (drivers.get(on) === driver) continue;
      stop();
      this.#watched.delete(on);
      this.#layout.alarms.lapse(`link ${on}`);
      if (this.#unpowered.delete(on) && this.#unpowered.size === 0) this.#layout.alarms.lapse("power");
    }
    for (const [on, driver] of drivers) {
      if (this.#watched.has(on)) continue;
      const stops = [this.#watchLink(on, driver), this.#watchShorts(on, driver), this.#watchSupply(on, driver)];
      this.#watched.set(on, { driver, stop: () => stops.forEach((stop) => stop?.()) });
    }
  }

  #watchLink(on: string, { link }: Driver): Unsubscribe {
    const { alarms, timers } = this.#layout;
    let wasUp = false;
    let cancelWait: Cancel | undefined;
    const raise = (): void => {
      const { state } = link;
      const cause = state.phase === "down" ? `: ${state.error.message}` : "";
      alarms.raise(`link ${on}`, { reason: "link-down", text: `The link to ${state.label} is down${cause}` });
    };
    const follow = (state: LinkState): void => {
      const isOurDoing = state.phase === "closed" || (state.phase === "down" && state.error.reason === "detached");
      if (state.phase === "up") {
        cancelWait?.();
        cancelWait = undefined;
        alarms.clear(`link ${on}`, `The link to ${state.label} is back`, HEALED_MS);
      } else if (wasUp && !isOurDoing) raise();
      else cancelWait ??= timers.after(CONNECT_MS, raise);
      wasUp = state.phase === "up";
    };
    follow(link.state);
    const stop = link.stateChanged.on(follow);
    return () => {
      cancelWait?.();
      stop();
    };
  }

  #watchSupply(on: string, driver: Driver): Unsubscribe | undefined {
    const { alarms } = this.#layout;
    return driver.trackPower?.on((isOn) => {
      if (isOn === undefined) return;
      this.#unpowered[isOn ? "delete" : "add"](on);
      if (this.#unpowered.size === 0) alarms.clear("power", "Track power is on again");
      else if (!this.#hasPowerThing)
        alarms.raise("power", { reason: "power-off", text: "Track power is off: switch it on at a throttle" });
    });
  }

  #watchShorts(on: string, { shorts }: Driver): Unsubscribe | undefined {
    const { alarms } = this.#layout;
    return shorts?.on(({ place, isShorted }) => {
      const key = `short ${on} ${place}`;
      if (isShorted) alarms.raise(key, { reason: "short", text: `Short circuit in ${place}`, repeats: "if-dismissed" });
      else alarms.clear(key, `The short circuit in ${place} is gone`, HEALED_MS);
    });
  }
}
