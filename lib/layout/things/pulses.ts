import { toError } from "../../core/errors";
import { waitAtMost, type Cancel } from "../../core/timers";
import type { Surroundings } from "./thing";
import { Locomotive } from "../trains/locomotive";

/** An end that could not be sent is tried again this often. */
export const PULSE_RETRY_MS = 2000;
/** How long closing waits for the pulses to end, before it goes on to stop the trains. */
const CLOSE_MS = 250;

/** What a pulse switches: a thing, or one function of a locomotive. */
export interface PulseTarget {
  readonly id: string;
  readonly function?: number;
}

interface Pulse {
  readonly target: PulseTarget;
  cancel?: Cancel;
}

type Around = Pick<Surroundings, "timers" | "memory" | "events" | "thing">;

/**
 * Switches things off again some seconds after a flow has switched them on. The layout keeps the time, so a deploy does
 * not disturb it. A pulse that a crash cut short is ended at the next start, and one that ends in an outage when the
 * link is back. A turnout is the exception: it moves at its time or never.
 */
export class Pulses {
  readonly #layout: Around;
  readonly #switchOff: (id: string) => Promise<void>;
  readonly #running = new Map<string, Pulse>();
  #hasStarted = false;

  constructor(layout: Around, switchOff: (id: string) => Promise<void>) {
    this.#layout = layout;
    this.#switchOff = switchOff;
  }

  get isAnyRunning(): boolean {
    return this.#running.size > 0;
  }

  /** Ends the pulses that were running when the last run stopped. Call it when the things exist. */
  start(ids: Iterable<string>): void {
    if (this.#hasStarted) return;
    this.#hasStarted = true;
    for (const id of ids) {
      const saved = this.#layout.memory.recall(id, "pulses");
      for (const part of typeof saved === "string" ? saved.split(" ") : []) {
        const target = part === "on" ? { id } : { id, function: Number(part) };
        this.#endAfter(this.#begin(target), 0);
      }
    }
  }

  /** Resolves when the target is on. The seconds count from then, and a second pulse starts them again. */
  async give(target: PulseTarget, seconds: number, switchOn: () => Promise<unknown>): Promise<void> {
    const wasRunning = this.#running.has(keyOf(target));
    // Switching on comes first, since every command to a thing cancels its pulse.
    const switching = switchOn();
    const pulse = this.#begin(target);
    try {
      await switching;
    } catch (error) {
      // After most failures the command may still have got through.
      const isSurelyOff = toError(error).code === "refused" || this.#isTurnout(target);
      if (isSurelyOff && !wasRunning) this.#forget(pulse);
      throw error;
    } finally {
      this.#endAfter(pulse, seconds * 1000);
    }
  }

  /** Someone has given the thing a command of their own, which the end of a pulse must not undo. */
  cancel(id: string): void {
    const pulse = this.isAnyRunning ? this.#running.get(keyOf({ id })) : undefined;
    if (pulse) this.#forget(pulse);
  }

  /** Ends the pulses of some things early, since their bus is about to close. Never rejects. */
  endEarly(isClosing: (id: string) => boolean): Promise<void> {
    const pulses = [...this.#running.values()].filter(({ target }) => isClosing(target.id));
    for (const pulse of pulses) if (this.#isTurnout(pulse.target)) this.#forget(pulse);
    return waitAtMost(this.#layout.timers, CLOSE_MS, Promise.all(pulses.map((pulse) => this.#end(pulse))));
  }

  /** What has not ended stays remembered. */
  close(): void {
    for (const { cancel } of this.#running.values()) cancel?.();
    this.#running.clear();
  }

  #begin(target: PulseTarget): Pulse {
    const pulse = { target };
    this.#running.get(keyOf(target))?.cancel?.();
    this.#running.set(keyOf(target), pulse);
    this.#remember(target.id);
    return pulse;
  }

  #endAfter(pulse: Pulse, ms: number): void {
    pulse.cancel?.();
    if (this.#isRunning(pulse)) pulse.cancel = this.#layout.timers.after(ms, () => void this.#end(pulse));
  }

  async #end(pulse: Pulse): Promise<void> {
    if (!this.#isRunning(pulse)) return;
    const { id, function: number } = pulse.target;
    const thing = this.#layout.thing(id);
    try {
      if (thing instanceof Locomotive && number !== undefined)
        await thing.engine.drive({ functions: { [number]: false } });
      else if (thing) await this.#switchOff(id);
    } catch (thrown) {
      const error = toError(thrown);
      if (["link-down", "timeout", "closed", "limit"].includes(error.code) && !this.#isTurnout(pulse.target)) {
        this.#endAfter(pulse, PULSE_RETRY_MS);
        return;
      }
      this.#layout.events.refused(error, number === undefined ? { thing: id } : { train: id });
    }
    this.#forget(pulse);
  }

  #forget(pulse: Pulse): void {
    if (!this.#isRunning(pulse)) return;
    pulse.cancel?.();
    this.#running.delete(keyOf(pulse.target));
    this.#remember(pulse.target.id);
  }

  #remember(id: string): void {
    const targets = [...this.#running.values()].map(({ target }) => target).filter((target) => target.id === id);
    const parts = this.#isTurnout({ id }) ? [] : targets.map((target) => target.function ?? "on");
    this.#layout.memory.note(id, "pulses", parts.join(" ") || undefined);
    // If a crash loses the end of a pulse, it is only ended twice.
    if (parts.length > 0) this.#layout.memory.hurry();
  }

  #isRunning(pulse: Pulse): boolean {
    return this.#running.get(keyOf(pulse.target)) === pulse;
  }

  #isTurnout({ id }: PulseTarget): boolean {
    return this.#layout.thing(id)?.settings.kind === "turnout";
  }
}

function keyOf(target: PulseTarget): string {
  return `${target.function ?? ""} ${target.id}`;
}
