export { FIRMWARE_ERROR } from "../memory/errors";
export { FirmwareTarget, type FirmwareTargetOptions } from "./target";
export {
  resumeFirmware,
  upgradeFirmware,
  type TransferMethod,
  type UpgradeOptions,
  type UpgradeProgress,
  type UpgradeResult,
} from "./upgrade";
