import type { Timers } from "../../core/timers";

export interface DetectorWiring {
  /** Tells of a change. */
  detect(block: string, active: boolean): void;
  /** Whether the block's detector senses current, as it does unless this says otherwise. */
  needsPower?(block: string): boolean;
}

/** Detectors that sense current: they read clear without power, come back late, and can be wrong for a while. */
export class Detectors {
  /** How long a block's detector takes to see a train again after the power has returned. */
  wakeMs: (block: string) => number = () => 600;
  readonly #wiring: DetectorWiring;
  readonly #timers: Timers;
  readonly #active = new Set<string>();
  readonly #asleepUntil = new Map<string, number>();
  readonly #wrong = new Map<string, { readonly active: boolean; readonly until: number }>();

  constructor(wiring: DetectorWiring, timers: Timers) {
    this.#wiring = wiring;
    this.#timers = timers;
  }

  isActive(block: string): boolean {
    return this.#active.has(block);
  }

  /** The detector reads this way for a while, whatever is there: a dropout, or a false blink. */
  misread(block: string, active: boolean, ms: number): void {
    this.#wrong.set(block, { active, until: this.#timers.now() + ms });
  }

  /** A block that is occupied from the start, which is no change. */
  preset(block: string): void {
    this.#active.add(block);
  }

  /** Reports each change, arrivals first. */
  sense(occupied: ReadonlySet<string>, isLive: (block: string) => boolean): void {
    const now = this.#timers.now();
    const active = new Set<string>();
    for (const block of occupied) {
      const isDead = !isLive(block) && (this.#wiring.needsPower?.(block) ?? true);
      if (isDead) this.#asleepUntil.set(block, now + this.wakeMs(block));
      else if (now >= (this.#asleepUntil.get(block) ?? now)) active.add(block);
    }
    for (const [block, wrong] of this.#wrong) {
      if (now >= wrong.until) this.#wrong.delete(block);
      else if (wrong.active && isLive(block)) active.add(block);
      else active.delete(block);
    }
    for (const block of active) if (!this.#active.has(block)) this.#report(block, true);
    for (const block of this.#active) if (!active.has(block)) this.#report(block, false);
  }

  #report(block: string, active: boolean): void {
    if (active) this.#active.add(block);
    else this.#active.delete(block);
    this.#wiring.detect(block, active);
  }
}
