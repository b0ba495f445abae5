import { allOf, type Listener, type Unsubscribe } from "../../core/emitter";
import type { LocoNetBus } from "../bus/bus";
import type { Heard } from "../bus/heard";
import { addressOf } from "../messages/kinds";
import type { LocoNetMessage, MessageKind } from "../messages/table";

/** A longer list is filtered from its kind, which costs less memory than a key for each address. */
const MAX_KEYED_ADDRESSES = 256;

export interface Watch {
  /** Every message on the wire, unless given. */
  readonly kind?: MessageKind | undefined;
  /** Every address, unless some are given. */
  readonly addresses?: readonly number[];
  /** Passes over a report that repeats the last one on its topic. */
  readonly changesOnly?: boolean;
  /** Begins, on the next turn, with the states that the bus already knows. They are marked `found`. */
  readonly sendAtStart?: boolean;
}

/** Calls the listener with each message that the watch asks for. */
export function watchBus(bus: LocoNetBus, watch: Watch, listener: Listener<Heard>): Unsubscribe {
  const { kind, addresses = [] } = watch;
  const deliver = watch.changesOnly ? changesOnly(listener) : listener;
  const isKeyed = kind !== undefined && addresses.length > 0 && addresses.length <= MAX_KEYED_ADDRESSES;
  const stops: Unsubscribe[] = [];
  if (isKeyed) {
    stops.push(...addresses.map((address) => bus.onAddress(kind, address, deliver)));
  } else {
    const filtered = onlyFor(addresses, deliver);
    stops.push(kind === undefined ? bus.traffic.on(filtered) : bus.on(kind, filtered));
  }
  if (watch.sendAtStart) {
    const known = (): Heard[] =>
      isKeyed ? addresses.flatMap((each) => bus.known.get(kind, each) ?? []) : bus.known.all(kind);
    // What is heard from now on is delivered anyway, and must not come twice.
    const before = new Set(known());
    const start = (): void =>
      known()
        .filter((heard) => before.has(heard))
        .map((heard) => ({ ...heard, found: true }))
        .forEach(onlyFor(addresses, deliver));
    if (before.size > 0) stops.push(bus.timers.after(0, start));
  }
  return allOf(...stops);
}

function onlyFor(addresses: readonly number[], listener: Listener<Heard>): Listener<Heard> {
  if (addresses.length === 0) return (heard) => listener(heard);
  const wanted = new Set<number | undefined>(addresses);
  return (heard) => {
    if (wanted.has(addressOf(heard.message))) listener(heard);
  };
}

function changesOnly(listener: Listener<Heard>): Listener<Heard> {
  const latest = new Map<string, unknown>();
  return (heard) => {
    const thing = `${heard.message.kind}/${addressOf(heard.message) ?? ""}`;
    const value = valueOf(heard.message);
    if (latest.get(thing) === value) return;
    latest.set(thing, value);
    listener(heard);
  };
}

/** What has to differ between two messages about one thing for the second to be a change. */
function valueOf(message: LocoNetMessage): unknown {
  if (message.kind === "sensor") return message.active;
  if (message.kind === "turnout") return message.position;
  if (message.kind === "speed") return message.speed;
  if (message.kind === "clock") return `${message.hour}:${message.minute}`;
  if (message.kind === "transponder") return `${message.locoAddress} ${message.present}`;
  return JSON.stringify(message);
}
