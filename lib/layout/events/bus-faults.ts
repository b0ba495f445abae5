/** The alarms that come from a connection: its link, and the shorts that its boards report. */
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

  constructor(layout: Around) {
    this.#layout = layout;
  }

  /** @param drivers those that things are on, by the name that they give in `on`. */
  configure(drivers: ReadonlyMap<string, Driver>): void {
    for (const [on, { driver, stop }] of this.#watched) {
      if (drivers.get(on) === driver) continue;
      stop();
      this.#watched.delete(on);
      if (!drivers.has(on)) this.#layout.alarms.clear(`link ${on}`, `${driver.link.state.label} is no longer used`);
    }
    for (const [on, driver] of drivers) {
      if (this.#watched.has(on)) continue;
      const stops = [this.#watchLink(on, driver), this.#watchShorts(on, driver)];
      this.#watched.set(on, { driver, stop: () => stops.forEach((stop) => stop?.()) });
    }
  }

  close(): void {
    this.configure(new Map());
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

  #watchShorts(on: string, { shorts }: Driver): Unsubscribe | undefined {
    const { alarms } = this.#layout;
    return shorts?.on(({ place, isShorted }) => {
      const key = `short ${on} ${place}`;
      if (isShorted) alarms.raise(key, { reason: "short", text: `Short circuit in ${place}`, isNew: true });
      else alarms.clear(key, `The short circuit in ${place} is gone`, HEALED_MS);
    });
  }
}
