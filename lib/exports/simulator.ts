export { addPracticeDisk, FlexComputer } from "../simulator/corsham/flex-computer";
export { DriveWireClient, type ChannelNews } from "../simulator/drivewire/client";
export { ColorComputer } from "../simulator/drivewire/color-computer";
export type { DebugTarget } from "../simulator/drivewire/debug-target";
export {
  CommandStation,
  type StationFaults,
  type StationOptions,
  type StationTiming,
} from "../simulator/loconet/command-station";
export type { SimulatedBus, SimulatedDevice } from "../simulator/loconet/device";
export * from "../simulator/loconet/devices/index";
export { SimulatedLayout, type LayoutOptions } from "../simulator/loconet/layout";
export { OVAL_WITH_LOOP, type Block, type Exit, type TrackPlan } from "../simulator/loconet/track-plan";
export { SimulatedIoBoard, type BoardLine, type BoardOptions, type LineSettings } from "../simulator/openlcb/io-board";
export { BoardConfiguration, type ConfigurationFaults } from "../simulator/openlcb/board-configuration";
