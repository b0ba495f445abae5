export { discoverDevices, type DigitraxDevice } from "./discovery";
export { parseDmf, type FirmwareChunk, type FirmwareImage } from "./dmf";
export { readDmfFile } from "./dmf-file";
export { updateFirmware, type UpdateOptions, type UpdateProgress, type UpdateResult } from "./update";
