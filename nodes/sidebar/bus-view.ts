import type { BusName } from "../../lib/buses";
import type { Listener, Unsubscribe } from "../../lib/core/emitter";
import type { SavedThing } from "../../lib/layout/settings/thing-settings";
import type { HasLinkState } from "../../lib/link/link";
import type { ProgrammingResult } from "../../lib/loconet/programming/programmer";
import type { ProgrammingRequest } from "../../lib/loconet/programming/request";
import type { FoundEventNames } from "../../lib/names/from-nodes";
import type { BusItem } from "../common/bus/item";
import type { BusConnection } from "../common/bus/services";
import type { Fields } from "../common/fields";
import type { Owner } from "../common/owner";
import type { FoundDevices } from "../loconet-setup/place";
import type { RowSource } from "./changes";
import type { SeenMessage } from "./traffic-log";

export interface Programmer {
  program(request: ProgrammingRequest, signal: AbortSignal | undefined): Promise<ProgrammingResult>;
  findDevices?(signal: AbortSignal): Promise<FoundDevices>;
}

/** How the editor's endpoints open and look at the connection node of one bus. */
export interface ConnectionType<Service extends BusConnection = BusConnection> {
  readonly fields: Fields;
  /** Opens a connection that is not deployed yet, until its owner closes. */
  open(owner: Owner, saved: object): Service;
  view(service: Service): BusView;
}

/** What the sidebar and the forms can do with a connection, whichever bus it is on. */
export interface BusView extends RowSource<BusItem> {
  readonly bus: BusName;
  readonly link: HasLinkState;
  /** Frames that could not be read, where the link counts them. */
  readonly damaged?: number;
  readonly isSimulated: boolean;
  /** The items that the bus has mentioned or the connection has names for. An item's key is `placeOf(item)`. */
  items(): BusItem[];
  watch(listener: Listener<SeenMessage>): Unsubscribe;
  /** Like `watch`, but gives single frames. The known states come first, so that a replay starts from those states. */
  record(listener: Listener<SeenMessage>): Unsubscribe;
  /**
   * Reports what someone does on the layout. Our own messages, and answers to questions, are left out.
   * @param kinds what is wanted. On LCC, the kind `output` is an event that some node obeys.
   */
  learn(listener: Listener<BusItem>, kinds?: readonly string[]): Unsubscribe;
  toggle(kind: string, id: string): Promise<void>;
  /** Sends what an output node with these settings would send for this payload. */
  try(settings: Readonly<Record<string, unknown>>, payload: unknown): Promise<void>;
  /** Reads and writes the CVs of decoders, and the settings of devices. */
  readonly programmer?: Programmer;
  /** The things that the command station defines, with no `id` and no `on`. */
  readThings?(signal: AbortSignal): Promise<SavedThing[]>;
  /** The names that the bus's own nodes hold. */
  readEventNames?(signal: AbortSignal): Promise<FoundEventNames>;
}
