import { allOf, type Listener, type Unsubscribe } from "../../core/emitter";
import type { EventId } from "../ids";
import type { LocalNode } from "../node/local-node";
import type { HeardEvent } from "./events";

export interface EventPair {
  readonly on: EventId;
  readonly off: EventId;
  readonly label?: string | undefined;
}

export interface PairReport extends HeardEvent {
  readonly on: boolean;
  /** Nothing happened just now: this is how things were found to stand. */
  readonly found: boolean;
}

const pairLabel = (label: string | undefined, on: boolean): string | undefined =>
  label ? `${label} (${on ? "on" : "off"})` : undefined;

/**
 * Consumes two events as one state. It reports each event, and asks how things stand whenever the node joins the bus.
 * What it finds is reported only if it differs from the last report.
 */
export function consumePair(node: LocalNode, pair: EventPair, listener: Listener<PairReport>): Unsubscribe {
  const { events, states } = node;
  let last: boolean | undefined;
  const check = (source?: string): void => {
    const on = states.ofPair(pair.on, pair.off);
    if (on === undefined || on === last) return;
    last = on;
    listener({ eventId: on ? pair.on : pair.off, data: undefined, source, own: false, on, found: true });
  };
  const ask = (): void => {
    events.query(pair.on);
    events.query(pair.off);
  };
  const undo = [true, false].flatMap((on) => {
    const [event, opposite] = on ? [pair.on, pair.off] : [pair.off, pair.on];
    const heard = ({ eventId, data, source, own }: HeardEvent): void => {
      last = on;
      listener({ eventId, data, source, own, on, found: false });
    };
    return [
      events.addConsumer(event, heard, { opposite, label: pairLabel(pair.label, on) }),
      events.onValid(event, ({ source }) => check(source)),
    ];
  });
  undo.push(node.initialized.on(ask));
  ask();
  return allOf(...undo);
}

/** Registers two events as the two states of one thing that this node reports. */
export function producePair(node: LocalNode, { on, off, label }: EventPair): Unsubscribe {
  const removeOn = node.events.addProducer(on, { opposite: off, label: pairLabel(label, true) });
  const removeOff = node.events.addProducer(off, { opposite: on, label: pairLabel(label, false) });
  return allOf(removeOn, removeOff);
}
