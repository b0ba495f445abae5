import type { Timers } from "../core/timers";
import type { CommandName } from "./protocol";

/** A host may probe with one code that it does not know to be there. A run of them is data. */
const STRAY_CODES_TOLERATED = 1;
const CHANGES = new Set<CommandName>(["writeSector", "writeSectorLong", "writeFile", "mount", "unmount", "saveConfig"]);

/**
 * If the start of a write is lost, the rest of its sector is read as commands, and a space (20) followed by zeros means
 * "write sector 0". So after a run of unknown codes, changes are refused until the host falls silent or sends a ping.
 */
export class StrayDataGuard {
  readonly #timers: Timers;
  readonly #silenceMs: () => number;
  #strayCodes = 0;
  #heardAt = 0;

  constructor(timers: Timers, silenceMs: () => number) {
    this.#timers = timers;
    this.#silenceMs = silenceMs;
  }

  /** Call it for each whole command, with no name for an unknown one. */
  allows(name: CommandName | undefined): boolean {
    if (name !== undefined && this.#strayCodes === 0) return true;
    const now = this.#timers.now();
    if (name === "ping" || now - this.#heardAt >= this.#silenceMs()) this.#strayCodes = 0;
    this.#heardAt = now;
    if (name === undefined) this.#strayCodes++;
    return name === undefined || this.#strayCodes <= STRAY_CODES_TOLERATED || !CHANGES.has(name);
  }
}
