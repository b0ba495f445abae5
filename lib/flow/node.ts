import type { Timers } from "../core/timers";
import type { LoopGuard } from "./loops/guard";
import type { Message } from "./message";
import type { Warn } from "./unknown-fields";

/** What a translation needs of the node that it works for. */
export interface NodeInFlow {
  readonly timers: Timers;
  readonly loops: LoopGuard;
  /** Sends the message. `shown` is for the node's status: a value, or a function that makes one. */
  report(msg: Message, shown: unknown): void;
  /** Throws once the node is closing. The bus runs it before each write, so an old flow sends nothing. */
  readonly check: () => void;
  readonly warnOnce: Warn;
}
