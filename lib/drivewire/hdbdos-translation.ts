import type { StateFormat, StateStore } from "../core/files/state-file";
import { isRecord } from "../core/values";

export interface RunningSystem {
  /** OS-9's driver has started since the last reset. */
  readonly os9: boolean;
}

export const RUNNING_SYSTEM_FORMAT: StateFormat<RunningSystem> = {
  name: "signalbox-drivewire-system",
  version: 1,
  read(data) {
    if (!isRecord(data) || typeof data.os9 !== "boolean") throw new Error("it does not say what is running");
    return { os9: data.os9 };
  },
};

/** Whether to split HDB-DOS's sector numbers into drives. Never under OS-9, whose writes would hit the wrong disks. */
export class HdbDosTranslation {
  #wanted: boolean;
  #store: StateStore<RunningSystem> | undefined;
  #os9: boolean;

  constructor(wanted: boolean, store?: StateStore<RunningSystem>) {
    this.#wanted = wanted;
    this.#store = store;
    this.#os9 = store?.load()?.os9 ?? false;
  }

  /** New settings for a machine that keeps running, so what is known of it stays. */
  configure(wanted: boolean, store: StateStore<RunningSystem> | undefined): void {
    if (store && !this.#store) void store.save({ os9: this.#os9 });
    this.#wanted = wanted;
    this.#store = store;
  }

  /** Whether the sector number also picks the drive, as HDB-DOS means it. */
  get isOn(): boolean {
    return this.#wanted && !this.#os9;
  }

  /** With no store, a new connection is a machine that has just started. */
  connected(): void {
    if (!this.#store) this.#os9 = false;
  }

  setOs9(os9: boolean): void {
    if (os9 !== this.#os9) void this.#store?.save({ os9 });
    this.#os9 = os9;
  }
}
