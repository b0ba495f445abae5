export { SignalboxError, type ErrorCode } from "../core/errors";
export { readBytes, toHex } from "../core/hex";
export type { Listener, Subscribable, Unsubscribe } from "../core/emitter";
export { StateFile, type StateFormat, type StateStore } from "../core/files/state-file";
export { systemTimers, type Cancel, type Timers } from "../core/timers";
