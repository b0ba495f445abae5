import { randomBytes } from "node:crypto";
import { open, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

/** Replaces a file so that a crash or a power cut leaves either the old content or the new, never a mix. */
export async function writeAtomically(path: string, content: Uint8Array | string): Promise<void> {
  // The name is cut, since the file's own may be as long as the disk allows.
  const temporary = join(dirname(path), `.${basename(path).slice(0, 40)}.${randomBytes(4).toString("hex")}.tmp`);
  const file = await open(temporary, "wx");
  try {
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}
