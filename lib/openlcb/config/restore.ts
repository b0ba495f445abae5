import { show, SignalboxError, toError } from "../../core/errors";
import { holdsValue, type Cdi, type Setting } from "../cdi/model";
import { indexSettings, pathKey } from "../cdi/paths";
import type { NodeId } from "../ids";
import type { RemoteMemory } from "../memory/client";
import { holds, savedBytes, type ReadBackup } from "./backup-format";
import { matchJmriBackup, type MatchedBackup } from "./jmri-backup";
import { readContents, writeContent } from "./setting-memory";

export interface RestoreOptions {
  /** Goes ahead although the backup is from another manufacturer or model. */
  readonly force?: boolean | undefined;
  /** Only tells what would be written. */
  readonly dryRun?: boolean | undefined;
}

export interface RestoreResult {
  /** The paths of the settings that differed. */
  readonly written: string[];
  readonly unchanged: number;
  /** Paths in the backup that this node does not have, as after a change of firmware. */
  readonly unknown: string[];
}

/** A setting in which a node and a backup differ. */
export interface Difference {
  readonly setting: Setting;
  readonly present: Uint8Array;
  readonly saved: Uint8Array;
}

export interface Comparison extends Omit<RestoreResult, "written"> {
  readonly differences: Difference[];
}

/** Why the backup seems to be of another kind of node, if it does. */
export function otherModel(target: NodeId, cdi: Cdi, backup: ReadBackup): string | undefined {
  const { of } = backup;
  if (of === "jmri") {
    const { values, unknown } = matchJmriBackup(cdi, backup.settings);
    if (unknown.length <= values.length) return undefined;
    return `Node ${target} has only ${values.length} of the backup's ${backup.settings.length} settings`;
  }
  if (cdi.identification.manufacturer === of.manufacturer && cdi.identification.model === of.model) return undefined;
  const [saved, present] = [of, cdi.identification].map(({ manufacturer, model }) => show(`${manufacturer} ${model}`));
  return `The backup is of a ${saved ?? ""}, and node ${target} is a ${present ?? ""}`;
}

function matchPaths(cdi: Cdi, saved: ReadBackup["settings"]): MatchedBackup {
  const settings = indexSettings(cdi);
  const matched: MatchedBackup = { values: [], unknown: [] };
  for (const [path, value] of saved) {
    const setting = settings.get(pathKey(path));
    if (setting && holdsValue(setting)) matched.values.push([setting, value]);
    else matched.unknown.push(path);
  }
  return matched;
}

/** Checks every value of the backup, and writes nothing. */
export async function compare(memory: RemoteMemory, cdi: Cdi, backup: ReadBackup): Promise<Comparison> {
  const { values, unknown } = (backup.of === "jmri" ? matchJmriBackup : matchPaths)(cdi, backup.settings);
  const writable = values.filter(([{ readOnly }]) => !readOnly);
  const wanted = new Map(writable.map(([setting, value]) => [setting, savedBytes(setting, value)]));
  const contents = await readContents(memory, [...wanted.keys()]);
  const differences = [...wanted]
    .map(([setting, saved]) => ({ setting, saved, present: contents.get(setting) ?? saved }))
    .filter(({ setting, present, saved }) => !holds(setting, present, saved));
  return { differences, unchanged: wanted.size - differences.length, unknown };
}

/** Every value is checked before the first is written. */
export async function restore(
  memory: RemoteMemory,
  cdi: Cdi,
  backup: ReadBackup,
  { force, dryRun }: RestoreOptions,
): Promise<RestoreResult> {
  const doubt = force ? undefined : otherModel(memory.target, cdi, backup);
  if (doubt)
    throw new SignalboxError("bad-input", `${doubt}: set force to restore it anyway`, { reason: "other-model" });
  const { differences, unchanged, unknown } = await compare(memory, cdi, backup);
  if (!dryRun && differences.length > 0) await writeAll(memory, differences);
  return { written: differences.map(({ setting }) => setting.path), unchanged, unknown };
}

async function writeAll(memory: RemoteMemory, changes: readonly Difference[]): Promise<void> {
  for (const [done, { setting, saved }] of changes.entries()) {
    try {
      await writeContent(memory, setting, saved);
    } catch (thrown) {
      const { code, message, reason } = toError(thrown);
      const where = `The restore stopped at ${show(setting.path)}, after ${done} of ${changes.length} changes`;
      throw new SignalboxError(code, `${where}. ${message}`, { reason, cause: thrown });
    }
  }
  await memory.updateComplete();
}
