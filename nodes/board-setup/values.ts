/** A board's values, as the form shows them. */
import { printable, show, SignalboxError } from "../../lib/core/errors";
import { holdsValue, type Setting } from "../../lib/openlcb/cdi/model";
import { findSetting } from "../../lib/openlcb/cdi/paths";
import { decodeStored, decodeValue, encodeValue } from "../../lib/openlcb/cdi/values";
import type { ReadBackup } from "../../lib/openlcb/config/backup-format";
import type { RemoteConfiguration } from "../../lib/openlcb/config/remote-configuration";
import { compare, otherModel } from "../../lib/openlcb/config/restore";
import { readContents, writeContent } from "../../lib/openlcb/config/setting-memory";
import { warnIfUnconfirmed } from "../common/setup/unconfirmed-write";
import type { BackupComparison } from "./form";

/** The answer is by path, so that a value cannot land in the wrong row if the board's CDI has changed meanwhile. */
export function readValues(remote: RemoteConfiguration, indices: readonly number[]): Promise<[string, string][]> {
  return remote.withCdi(async (memory, { settings }) => {
    const wanted = indices.flatMap((index) => settings[index] ?? []).filter(holdsValue);
    const contents = await readContents(memory, wanted);
    return Array.from(contents, ([{ path, field }, bytes]) => [path, String(decodeStored(field, bytes))]);
  });
}

/** Resolves with what was read back. The board is not yet told to put it into effect. An action is run at once. */
export async function writeValue(remote: RemoteConfiguration, path: string, value: unknown): Promise<string> {
  const found = findSetting(await remote.cdi(), path);
  if (found.field.type === "action") return remote.write(path, undefined).then(() => "");
  if (found.readOnly) throw new SignalboxError("bad-input", `${show(path)} is read-only`);
  // The form sends a choice's stored value, which must not be taken for the words of another choice.
  const bytes = encodeValue({ ...found, field: { ...found.field, choicesByWords: new Map() } }, value);
  return remote.withCdi(async (memory) => {
    const present = await writeContent(memory, found, bytes).catch(warnIfUnconfirmed);
    return String(decodeStored(found.field, present));
  });
}

export function compareWith(remote: RemoteConfiguration, backup: ReadBackup): Promise<BackupComparison> {
  const words = (setting: Setting, bytes: Uint8Array): string => String(decodeValue(setting, bytes));
  return remote.withCdi(async (memory, cdi) => {
    const { differences, unchanged, unknown } = await compare(memory, cdi, backup);
    return {
      differences: differences.map(({ setting, present, saved }) => ({
        path: setting.path,
        present: words(setting, present),
        saved: words(setting, saved),
      })),
      unchanged,
      unknown: unknown.length,
      doubt: otherModel(memory.target, cdi, backup) ?? otherBoard(memory.target, backup),
    };
  });
}

function otherBoard(target: string, { nodeId = target }: ReadBackup): string | undefined {
  if (nodeId.toUpperCase() === target) return undefined;
  const effect = "Restoring it gives this board the same name and events, which is right only for a replacement";
  return `The backup is of another board, ${printable(nodeId)}. ${effect}`;
}
