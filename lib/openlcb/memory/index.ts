export { withMemory, type MemoryRequestOptions, type RemoteMemory, type WriteOptions } from "./client";
export type { MemoryOptions, SpaceInfo } from "./codec";
export { serveMemory, type MemoryDevice, type Verdict } from "./server";
export { readOnlySpace, SPACE, writableSpace, type MemorySpace } from "./spaces";
