import { readFile, stat } from "node:fs/promises";
import { show, SignalboxError, systemCode } from "../../core/errors";
import { MAX_MEMORY_BYTES } from "../memory/client";

/** The maker's file, untouched: only the target can tell what its bytes mean. */
export async function readImageFile(path: string): Promise<Buffer> {
  const file = `The firmware file ${show(path)}`;
  const explain = (cause: unknown): never => {
    const code = systemCode(cause) ?? "unknown";
    if (code === "ENOENT") throw new SignalboxError("not-found", `${file} does not exist`, { cause });
    throw new SignalboxError("io", `${file} cannot be read (${code})`, { cause });
  };
  const info = await stat(path).catch(explain);
  if (!info.isFile() || info.size === 0) throw new SignalboxError("bad-file", `${file} is empty or is not a file`);
  if (info.size > MAX_MEMORY_BYTES) {
    throw new SignalboxError("limit", `${file} has ${info.size} bytes: the limit is ${MAX_MEMORY_BYTES}`);
  }
  return readFile(path).catch(explain);
}
