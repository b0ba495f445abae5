import { open, rm } from "node:fs/promises";
import { badInput } from "../../core/errors";
import { fileError } from "../file-errors";
import type { ServedFolder } from "../folder";
import { DEFAULT_GROWTH_LIMIT, type ImageRules } from "./image";
import { refuseOverlayFile } from "./overlay-file";

export async function createBlankImage(
  folder: ServedFolder,
  rules: ImageRules,
  file: string,
  bytes: number,
): Promise<string> {
  // DriveWire would mistake a leftover half of a 256-byte sector for a JVC header.
  const step = rules.headers ? 256 : 128;
  const limit = rules.growthLimit || DEFAULT_GROWTH_LIMIT;
  if (!(bytes >= 0 && bytes <= limit && bytes % step === 0)) {
    throw badInput("image size", bytes, `a multiple of ${step} bytes, up to ${limit}`);
  }
  folder.checkWritable();
  const location = folder.locate(file);
  refuseOverlayFile(location);
  const { name, path } = location;
  await createZeros(path, bytes).catch((error: unknown) => {
    throw fileError("create", name, error);
  });
  return name;
}

async function createZeros(path: string, bytes: number): Promise<void> {
  const file = await open(path, "wx");
  try {
    await file.truncate(bytes);
    await file.sync();
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}
