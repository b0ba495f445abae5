import { badInput } from "../../core/errors";
import { fileError } from "../file-errors";
import { files, runAsync } from "../file-work";
import type { ServedFolder } from "../folder";
import { writeSectors, type SectorChanges } from "./image-copy";
import { DEFAULT_GROWTH_LIMIT, type ImageRules } from "./image";
import { OpenFile } from "./open-file";
import { refuseOverlayFile } from "../overlay/overlay-file";

export async function createBlankImage(
  folder: ServedFolder,
  rules: ImageRules,
  file: string,
  bytes: number,
  sectors: SectorChanges = new Map(),
): Promise<string> {
  // DriveWire would mistake a leftover half of a 256-byte sector for a JVC header.
  const step = rules.headers ? 256 : 128;
  const limit = rules.growthLimit || DEFAULT_GROWTH_LIMIT;
  if (!(bytes >= 0 && bytes <= limit && bytes % step === 0)) {
    throw badInput("image size", bytes, `a multiple of ${step} bytes, up to ${limit}`);
  }
  folder.checkWritable();
  const location = await folder.locateAsync(file);
  refuseOverlayFile(location);
  const image = await runAsync(OpenFile.open(location, "create"));
  try {
    await runAsync(image.resize(bytes))
      .then(() => runAsync(writeSectors(image, sectors)))
      .finally(() => image.close());
  } catch (error) {
    await runAsync(files.remove(location.path));
    throw fileError("create", location.name, error);
  }
  return location.name;
}
