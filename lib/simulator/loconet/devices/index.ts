import type { SimulatedDevice } from "../device";
import { SimulatedBootloader } from "./bootloader";
import { SimulatedLncvModule } from "./lncv-module";
import { SimulatedMainBoard } from "./main-board";
import { SimulatedBoard, SimulatedStationOptions } from "./option-switches";
import { SimulatedProgrammer } from "./programmer";
import { SimulatedSv1Module, SimulatedSv2Module } from "./sv-modules";

export { SimulatedBootloader, type BootloaderIdentity } from "./bootloader";
export { SimulatedLncvModule } from "./lncv-module";
export { SimulatedBoard, SimulatedStationOptions } from "./option-switches";
export { SimulatedDecoder, SimulatedProgrammer } from "./programmer";
export { SimulatedSv1Module, SimulatedSv2Module } from "./sv-modules";

/** One of everything that can be programmed, as on the simulated layout. */
export function defaultDevices(): SimulatedDevice[] {
  return [
    new SimulatedProgrammer(),
    new SimulatedStationOptions(),
    new SimulatedBoard(),
    new SimulatedMainBoard(),
    new SimulatedSv1Module(),
    new SimulatedSv2Module(),
    new SimulatedLncvModule(),
    new SimulatedBootloader(),
  ];
}
