import type { FileWork } from "../file-work";
import type { ServedFolder } from "../folder";
import { Image, type ImageRules } from "./image";
import { refuseOverlayFile } from "../overlay/overlay-file";

const IMAGE_NAME = /\.(?:dsk|os9|vhd|jvc|vdk|dmk|flx|img|ima|wta|hdb|raw)$/i;
/** A FLEX disk of 35 tracks with 10 sectors. It is larger than any ROM of these computers. */
const SMALLEST_FLOPPY_BYTES = 35 * 10 * 256;

/** Whether a file is worth offering as a disk. Bare sectors have no signature, so there the name and the size decide. */
export function* isDiskImage(folder: ServedFolder, rules: ImageRules, file: string): FileWork<boolean> {
  try {
    const location = yield* folder.finding(file);
    refuseOverlayFile(location);
    const image = yield* Image.open(location, rules, true);
    image.drop();
    const { format } = image.layout;
    if (format !== "raw" && format !== "jvc") return true;
    return (
      IMAGE_NAME.test(location.name) ||
      (format === "raw" && image.size >= SMALLEST_FLOPPY_BYTES && image.size % 256 === 0)
    );
  } catch {
    return false;
  }
}
