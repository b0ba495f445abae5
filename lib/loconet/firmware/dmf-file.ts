import { readWholeFile } from "../../core/files/read-file";
import { MAX_DMF_BYTES, parseDmf, type FirmwareImage } from "./dmf";

export async function readDmfFile(path: string): Promise<FirmwareImage> {
  return parseDmf(await readWholeFile("firmware file", path, MAX_DMF_BYTES));
}
