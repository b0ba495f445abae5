import type { LocoNetMessage } from "../messages/table";

/** A message on the bus. Every listener gets the same one, so none may change it. */
export interface Heard<M extends LocoNetMessage = LocoNetMessage> {
  readonly message: M;
  /** The bytes on the wire. For a state that was worked out from another kind of message, that message's bytes. */
  readonly bytes: Uint8Array;
  /** This connection sent the message. False for one that it only passed on for a client such as JMRI. */
  readonly own: boolean;
  /** The message tells a state that was learnt by asking, rather than a change that happened while we watched. */
  readonly found?: boolean;
  /** What the sender passed as `origin`, by which a bridge knows its own forwards. */
  readonly origin?: unknown;
  /** For a message to a slot, the locomotive in that slot, once the bus has told us. */
  readonly locoAddress?: number | undefined;
}
