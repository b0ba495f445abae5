/** Reads and writes the bytes of another node's settings. */
import { show, SignalboxError } from "../../core/errors";
import type { Setting } from "../cdi/model";
import { decodeValue } from "../cdi/values";
import type { RemoteMemory } from "../memory/client";
import { holds } from "./backup-format";

/** A longer write takes three frames or more, and could lose a middle frame without anybody noticing. */
const SAFE_WRITE_BYTES = 9;
const WRITE_ATTEMPTS = 3;

export type Contents = Map<Setting, Uint8Array>;

interface Run {
  readonly space: number;
  readonly start: number;
  end: number;
  readonly settings: Setting[];
}

/** Settings that touch are read together. A gap is never read, since a node may have nothing there. */
function runsOf(settings: readonly Setting[]): Run[] {
  const runs: Run[] = [];
  for (const setting of settings.toSorted((a, b) => a.space - b.space || a.address - b.address)) {
    const { space, address, field } = setting;
    const last = runs.at(-1);
    const run = last?.space === space && address <= last.end ? last : { space, start: address, end: 0, settings: [] };
    if (run !== last) runs.push(run);
    run.end = Math.max(run.end, address + field.size);
    run.settings.push(setting);
  }
  return runs;
}

/** In the order of `settings`. */
export async function readContents(memory: RemoteMemory, settings: readonly Setting[]): Promise<Contents> {
  const contents: Contents = new Map(settings.map((setting) => [setting, new Uint8Array()]));
  for (const { space, start, end, settings: inRun } of runsOf(settings)) {
    const bytes = await memory.read(space, start, end - start);
    for (const setting of inRun) {
      const own = bytes.subarray(setting.address - start, setting.address - start + setting.field.size);
      if (own.length < setting.field.size) {
        const problem = `The memory of node ${memory.target} ends before ${show(setting.path)}, which its CDI lists`;
        throw new SignalboxError("bad-reply", problem);
      }
      contents.set(setting, own);
    }
  }
  return contents;
}

export async function readContent(memory: RemoteMemory, setting: Setting): Promise<Uint8Array> {
  return (await readContents(memory, [setting])).get(setting) ?? new Uint8Array();
}

/** Writes the setting and reads it back, and resolves with what the node now holds. */
export async function writeContent(memory: RemoteMemory, setting: Setting, bytes: Uint8Array): Promise<Uint8Array> {
  for (let attempt = 1; ; attempt++) {
    await memory.write(setting.space, setting.address, bytes);
    const present = await readContent(memory, setting);
    if (holds(setting, present, bytes)) return present;
    if (bytes.length > SAFE_WRITE_BYTES && attempt < WRITE_ATTEMPTS) continue;
    const problem = `Node ${memory.target} took the write to ${show(setting.path)}`;
    throw new SignalboxError("refused", `${problem}, but it reads back as ${show(decodeValue(setting, present))}`, {
      reason: "not-kept",
    });
  }
}
