import { readFile, stat } from "node:fs/promises";
import { checkFileSize, show, SignalboxError, systemCode } from "../errors";

/**
 * A file that a user has named, whole. Its size is checked before any of it is read.
 * @param what names it in errors: "firmware file".
 */
export async function readWholeFile(what: string, path: string, maxBytes: number): Promise<Buffer> {
  const file = `${what} ${show(path)}`;
  const explain = (cause: unknown): never => {
    const code = systemCode(cause) ?? "unknown";
    if (code === "ENOENT") throw new SignalboxError("not-found", `There is no ${file}`, { cause });
    throw new SignalboxError("io", `The ${file} cannot be read (${code})`, { cause });
  };
  const info = await stat(path).catch(explain);
  if (!info.isFile()) throw new SignalboxError("bad-file", `The ${file} is not a file`);
  if (info.size === 0) throw new SignalboxError("bad-file", `The ${file} is empty`);
  checkFileSize(`The ${file}`, info.size, maxBytes);
  return readFile(path).catch(explain);
}
