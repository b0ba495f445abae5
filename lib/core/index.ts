export { SignalboxError, type ErrorCode } from "./errors";
export { readBytes, toHex } from "./hex";
export type { Listener, Subscribable, Unsubscribe } from "./signal";
export { StateFile, type StateFormat, type StateStore } from "./state-file";
export { systemTimers, type Cancel, type Timers } from "./timers";
