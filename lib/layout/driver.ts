/** What a bus must offer for the layout's things to be on it. Each bus implements this in its own folder. */
import type { Listener, Subscribable } from "../core/emitter";
import type { HasLinkState } from "../link/link";
import type { LocomotiveSettings, ThingSettings } from "./settings/thing-settings";
import type { Cab, CabReport } from "./trains/cab";
import type { Aspect, Position, Setting } from "./values";

/**
 * A `stop` goes first and is sent however late. A `move` is sent now or never. A `level` goes last, and only the
 * latest one for an address counts.
 */
export type CommandClass = "stop" | "move" | "level";

/** What a driver hears about one address. Values are as on the wire: the layout applies `inverted` itself. */
export type BusReport =
  /**
   * The address has this value: a sensor reported it, or the bus has taken a command. `found` marks an answer to a
   * question. `null` says that the device has gone, or does not know.
   */
  | { readonly type: "value"; readonly value: Setting | null; readonly found: boolean }
  /** Someone has commanded a turnout, and the bus may still refuse. A `value` or a `refused` always follows. */
  | { readonly type: "commanded"; readonly value: Position }
  /** For a signal, it says that an aspect was refused after `set` had resolved. */
  | { readonly type: "refused" }
  /** Where a turnout's own feedback contacts say that it is. `null` says that their device has gone. */
  | { readonly type: "contacts"; readonly value: Position | "moving" | null; readonly found: boolean };

export interface WriteOptions {
  readonly commandClass: CommandClass;
  /** Runs just before each write to the wire, retries included. It withdraws the command by throwing. */
  readonly check?: (() => void) | undefined;
}

/** One address on a bus, while a thing watches it. */
export interface WatchedAddress {
  /** Whether a light here takes levels between off and on. */
  readonly canDim?: boolean;
  /** What a signal head here can show, where the hardware fixes that. Otherwise the signal's `aspects` tell. */
  readonly aspects?: readonly Aspect[];
  /** Asks for the value, which comes as a report. Resolves when an answer is no longer to be expected. Never rejects. */
  ask(): Promise<void>;
  /**
   * Resolves when the bus has taken the command, after its `value` report (a signal needs none). The layout restates
   * lights and signals itself after an outage.
   */
  set(value: Setting, options: WriteOptions): Promise<void>;
  /** For a bus that shows the name to other programs. */
  rename?(name: string): void;
  close(): void;
}

export interface Driver {
  /** While it is not up, every thing on this driver is unknown. */
  readonly link: HasLinkState;
  /** Outputs may have missed their commands though the link stayed up: track power came on, or a board started. */
  readonly outputsReset?: Subscribable<void>;
  /**
   * Reads the thing's address from its settings, and starts to report on it, though never before it has returned.
   * Throws if the address is wrong, or if this bus has no such kind of thing.
   */
  watch(thing: ThingSettings, listener: Listener<BusReport>): WatchedAddress;
  /** For a bus that drives trains. Like `watch`, it throws if the address is wrong, and reports nothing before it returns. */
  cab?(locomotive: LocomotiveSettings, listener: Listener<CabReport>): Cab;
  /**
   * Whether the command station has its track power on, or `undefined` where the bus cannot tell. A new listener hears
   * at once what is known.
   */
  readonly trackPower?: Subscribable<boolean | undefined>;
  /** So many sensors are answering a question that news from one may come seconds late. No train sets off meanwhile. */
  mayReportLate?(): boolean;
  /** A detector has read a locomotive's address in one of its zones. */
  readonly transponding?: Subscribable<{ readonly zone: number; readonly address: number }>;
  /** A breaker has tripped, or holds again. `place` names it for people: "district 2 of PM4 1". */
  readonly shorts?: Subscribable<{ readonly place: string; readonly isShorted: boolean }>;
  /** Stops listening to the bus, for a driver that is dropped while its bus stays open. */
  close?(): void;
}
