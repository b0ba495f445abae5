import type { StateFormat } from "../core/state-file";
import { isRecord } from "../core/values";
import { readDrive, readMount, type Mount } from "./mount";

/** A drive that was changed at run time: what the settings asked for then, and what it holds instead. */
export interface MountChange {
  readonly drive: number;
  readonly configured: Required<Mount> | null;
  readonly mounted: Required<Mount> | null;
}

export interface RememberedMounts {
  readonly folder: string;
  readonly changes: readonly MountChange[];
}

export const MOUNTS_FORMAT: StateFormat<RememberedMounts> = {
  name: "signalbox-mounts",
  version: 1,
  read(data) {
    if (!isRecord(data) || typeof data.folder !== "string" || !Array.isArray(data.changes)) {
      throw new Error("it has no list of drives");
    }
    return { folder: data.folder, changes: data.changes.map(readChange) };
  },
};

function readChange(change: unknown): MountChange {
  if (!isRecord(change)) throw new Error("a drive's entry is damaged");
  return {
    drive: readDrive(change.drive),
    configured: change.configured === null ? null : readMount(change.configured),
    mounted: change.mounted === null ? null : readMount(change.mounted),
  };
}

export function sameMount(a: Required<Mount> | null | undefined, b: Required<Mount> | null | undefined): boolean {
  return a?.file === b?.file && a?.readOnly === b?.readOnly && a?.overlay === b?.overlay;
}
