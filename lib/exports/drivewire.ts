export { BECKER_PORT } from "../drivewire/opcodes";
export type { DriveWireSettings, ReadOrder, SerialMode } from "../drivewire/options";
export type { PrintJob } from "../drivewire/printer";
export type { SerialChange, SerialData, VirtualSerial } from "../drivewire/virtual-serial/channels";
export { DriveWireServer, type DriveWireOptions } from "../drivewire/server";
export type { DriveWireActivity } from "../drivewire/session";
export { RUNNING_SYSTEM_FORMAT, type RunningSystem } from "../drivewire/hdbdos-translation";
export type { WireBug } from "../drivewire/wirebug/debugger";
export type { RegisterName, Registers, WireBugLayout, WireBugTarget } from "../drivewire/wirebug/packets";
