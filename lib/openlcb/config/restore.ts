import { show, SignalboxError, toError } from "../../core/errors";
import { holdsValue, type Cdi, type Setting } from "../cdi/model";
import { indexSettings, pathKey } from "../cdi/paths";
import type { RemoteMemory } from "../memory/client";
import { holds, savedBytes, type ReadBackup } from "./backup-format";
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

function checkModel(memory: RemoteMemory, { identification }: Cdi, backup: ReadBackup): void {
  if (identification.manufacturer === backup.manufacturer && identification.model === backup.model) return;
  const [saved, present] = [backup, identification].map(({ manufacturer, model }) => show(`${manufacturer} ${model}`));
  const problem = `The backup is of a ${saved ?? ""}, and node ${memory.target} is a ${present ?? ""}`;
  throw new SignalboxError("bad-input", `${problem}: set force to restore it anyway`, { reason: "other-model" });
}

/** Every value is checked before the first is written. */
export async function restore(
  memory: RemoteMemory,
  cdi: Cdi,
  backup: ReadBackup,
  { force, dryRun }: RestoreOptions,
): Promise<RestoreResult> {
  if (!force) checkModel(memory, cdi, backup);
  const settings = indexSettings(cdi);
  const wanted = new Map<Setting, Uint8Array>();
  const unknown: string[] = [];
  for (const [path, value] of backup.settings) {
    const setting = settings.get(pathKey(path));
    if (!setting || !holdsValue(setting)) unknown.push(path);
    else if (!setting.readOnly) wanted.set(setting, savedBytes(setting, value));
  }
  const present = await readContents(memory, [...wanted.keys()]);
  const changes = [...wanted].filter(([setting, bytes]) => !holds(setting, present.get(setting) ?? bytes, bytes));
  if (!dryRun && changes.length > 0) await writeAll(memory, changes);
  return { written: changes.map(([{ path }]) => path), unchanged: wanted.size - changes.length, unknown };
}

async function writeAll(memory: RemoteMemory, changes: readonly [Setting, Uint8Array][]): Promise<void> {
  for (const [done, [setting, bytes]] of changes.entries()) {
    try {
      await writeContent(memory, setting, bytes);
    } catch (thrown) {
      const { code, message, reason } = toError(thrown);
      const where = `The restore stopped at ${show(setting.path)}, after ${done} of ${changes.length} changes`;
      throw new SignalboxError(code, `${where}. ${message}`, { reason, cause: thrown });
    }
  }
  await memory.updateComplete();
}
