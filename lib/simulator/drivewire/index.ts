export { DriveWireClient, type ChannelNews } from "./client";
export { ColorComputer } from "./color-computer";
export type { DebugTarget } from "./debug-target";
