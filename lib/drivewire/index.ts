export { BECKER_PORT } from "./opcodes";
export type { DriveWireSettings, ReadOrder, SerialMode } from "./options";
export type { PrintJob } from "./printer";
export type { SerialChange, SerialData, VirtualSerial } from "./serial-channels";
export { DriveWireServer, type DriveWireOptions } from "./server";
export type { DriveWireActivity } from "./session";
export { RUNNING_SYSTEM_FORMAT, type RunningSystem } from "./translation";
export type { WireBug } from "./wirebug";
export type { RegisterName, Registers, WireBugLayout, WireBugTarget } from "./wirebug-packets";
