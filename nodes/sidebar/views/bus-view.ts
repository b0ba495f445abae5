import type { Listener, Unsubscribe } from "../../../lib/core/emitter";
import type { HasLinkState } from "../../../lib/link/link";
import type { BusKind } from "../../../lib/names/entry";
import type { FoundEventNames } from "../../../lib/names/from-nodes";
import type { BusItem } from "../../common/bus/item";
import type { RowSource } from "../changes";

/** One message on a bus. Its texts are made only when they are asked for, since most messages are never shown. */
export interface SeenMessage {
  readonly own: boolean;
  words(): string;
  /** Its bytes as text. */
  wire(): string;
}

/** What the sidebar and the forms can do with a connection, whichever bus it is on. */
export interface BusView extends RowSource<BusItem> {
  readonly bus: BusKind;
  readonly link: HasLinkState;
  /** Frames that could not be read, where the link counts them. */
  readonly damaged?: number;
  readonly isSimulated: boolean;
  /** What the bus has mentioned or the connection has a name for. The key of each is its `placeOf`. */
  items(): BusItem[];
  watch(listener: Listener<SeenMessage>): Unsubscribe;
  /** Like `watch`, but gives single frames. It starts with what is already known, so that a replay starts the same. */
  record(listener: Listener<SeenMessage>): Unsubscribe;
  /**
   * Reports what someone does on the layout. Our own messages, and answers to questions, are left out.
   * @param kinds what is wanted. On LCC, the kind `output` is an event that some node obeys.
   */
  learn(listener: Listener<BusItem>, kinds?: readonly string[]): Unsubscribe;
  toggle(kind: string, id: string): Promise<void>;
  /** Sends what an output node with these settings would send for this payload. */
  try(settings: Readonly<Record<string, unknown>>, payload: unknown): Promise<void>;
  /** The names that the bus's own nodes hold. */
  readEventNames?(signal: AbortSignal): Promise<FoundEventNames>;
}
