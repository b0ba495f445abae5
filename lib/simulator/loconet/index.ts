export { CommandStation, type StationFaults, type StationOptions } from "./command-station";
export type { SimulatedBus, SimulatedDevice } from "./device";
export * from "./devices";
export { SimulatedLayout, type LayoutOptions } from "./layout";
export { OVAL_WITH_LOOP, type Block, type Exit, type TrackPlan } from "./track-plan";
