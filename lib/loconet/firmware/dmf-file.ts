import { readFile, stat } from "node:fs/promises";
import { show, SignalboxError, systemCode } from "../../core/errors";
import { checkDmfSize, parseDmf, type FirmwareImage } from "./dmf";

export async function readDmfFile(path: string): Promise<FirmwareImage> {
  try {
    const info = await stat(path);
    if (!info.isFile()) throw new SignalboxError("bad-file", `${show(path)} is not a file`);
    checkDmfSize(info.size);
    return parseDmf(await readFile(path));
  } catch (cause) {
    if (cause instanceof SignalboxError) throw cause;
    const code = systemCode(cause);
    if (code === "ENOENT") throw new SignalboxError("not-found", `There is no firmware file ${show(path)}`, { cause });
    throw new SignalboxError("io", `The firmware file ${show(path)} cannot be read (${code ?? "unknown"})`, { cause });
  }
}
