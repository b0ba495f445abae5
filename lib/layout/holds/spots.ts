/** A reed or infrared sensor tells only that a train is passing one spot, often for less time than a blink. */
import type { Cancel, Timers } from "../../core/timers";
import { BLINK_MS } from "./detector";

/** However short a pulse is, its block counts as detecting a train for this long. */
const PULSE_MS = 2 * BLINK_MS;

interface Heard {
  readonly reading: boolean | null;
  /** When its last pulse began and ended, and when it last stopped being unknown. */
  readonly pulsedAt: number;
  readonly endedAt: number;
  readonly knownSince: number;
}

const SILENT: Heard = { reading: null, pulsedAt: -Infinity, endedAt: -Infinity, knownSince: Infinity };

/** Remembers each sensor's last pulse, and makes of the pulses what a track detector would have said. */
export class Spots {
  readonly #timers: Timers;
  readonly #hasTrain: (block: string) => boolean;
  readonly #changed: (block: string) => void;
  readonly #heard = new Map<string, Heard>();
  /** The block that each placed train was last seen to reach. */
  readonly #heads = new Map<string, string | undefined>();
  readonly #pulseEnds = new Map<string, Cancel>();

  /** @param changed hears that `readingOf` may have changed, though the sensor has not. */
  constructor(timers: Timers, hasTrain: (block: string) => boolean, changed: (block: string) => void) {
    this.#timers = timers;
    this.#hasTrain = hasTrain;
    this.#changed = changed;
  }

  of(sensor: string): Heard {
    return this.#heard.get(sensor) ?? SILENT;
  }

  hear(sensor: string, reading: boolean | null, isSpotBlock: boolean): void {
    const [before, now] = [this.of(sensor), this.#timers.now()];
    if (reading === before.reading) return;
    const knownSince = reading === null ? Infinity : Math.min(now, before.knownSince);
    this.#heard.set(sensor, {
      reading,
      pulsedAt: reading ? now : before.pulsedAt,
      endedAt: before.reading ? now : before.endedAt,
      knownSince,
    });
    if (!reading || !isSpotBlock) return;
    this.#pulseEnds.get(sensor)?.();
    const end = (): void => {
      this.#pulseEnds.delete(sensor);
      this.#changed(sensor);
    };
    this.#pulseEnds.set(sensor, this.#timers.after(PULSE_MS, end));
  }

  /** A placed train stays in the block whose sensor it last passed, until it reaches another block. */
  readingOf(block: string): boolean | null {
    const { reading } = this.of(block);
    if (reading !== false) return reading;
    return this.#pulseEnds.has(block) || (this.#hasTrain(block) && [...this.#heads.values()].includes(block));
  }

  setHead(train: string, block: string | undefined): void {
    const before = this.#heads.get(train);
    if (block === before) return;
    this.#heads.set(train, block);
    for (const id of [block, before]) if (id !== undefined) this.#changed(id);
  }

  keepOnly(things: ReadonlyMap<string, unknown>): void {
    for (const map of [this.#heard, this.#heads]) for (const id of map.keys()) if (!things.has(id)) map.delete(id);
  }

  close(): void {
    for (const cancel of this.#pulseEnds.values()) cancel();
    this.#pulseEnds.clear();
  }
}
