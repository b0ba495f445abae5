/** Events as a flow sees them. */
import { readBytes } from "../../core/hex";
import type { Listener, Unsubscribe } from "../../core/emitter";
import { asOnOff, isBlank, readOnOff } from "../../core/values";
import { consumePair, producePair } from "../../openlcb/events/event-pair";
import type { EventRange } from "../../openlcb/events/event-range";
import type { EventId, NodeId } from "../../openlcb/ids";
import type { LocalNode } from "../../openlcb/node/local-node";
import { loopGuardOf, type Identified } from "./loop-guard";
import type { HeardEvent } from "../../openlcb/network/segment";
import { readEvent } from "../../openlcb/events/well-known";

export interface EventDetails {
  eventId: EventId;
  source: NodeId | undefined;
  /** This connection produced it. */
  own: boolean;
  data?: Buffer;
  /** Nothing happened just now: this is how a pair was found to stand. */
  found?: true;
}

export type EventMessage = Identified & { topic: EventId; payload: boolean; openlcb: EventDetails };

export interface EventChoice<E> {
  readonly event: E | undefined;
  readonly offEvent: EventId | undefined;
  readonly label?: string | undefined;
}

function toMessage({ eventId, source, own, data }: HeardEvent, payload: boolean): EventMessage {
  const openlcb: EventDetails = { eventId, source, own };
  if (data) openlcb.data = Buffer.from(data);
  return { topic: eventId, payload, openlcb };
}

/** Consumes one event, a range, a pair, or with no `event` every event. */
export function listenToEvents(
  node: LocalNode,
  { event, offEvent, label, reportFound }: EventChoice<EventId | EventRange> & { readonly reportFound: boolean },
  toFlow: Listener<EventMessage>,
): Unsubscribe {
  const loops = loopGuardOf(node);
  const listener = (message: EventMessage): void => {
    toFlow(message);
    if (message.openlcb.own) loops.heard(message.openlcb.eventId, message);
  };
  if (typeof event === "string" && offEvent !== undefined) {
    return consumePair(node, { on: event, off: offEvent, label }, (report) => {
      const message = toMessage(report, report.on);
      if (report.found) message.openlcb.found = true;
      if (reportFound || !report.found) listener(message);
    });
  }
  const on = (heard: HeardEvent): void => {
    if (heard.eventId !== offEvent) listener(toMessage(heard, true));
  };
  const stopOn = event === undefined ? node.events.all.on(on) : node.events.addConsumer(event, on, { label });
  if (offEvent === undefined) return stopOn;
  const stopOff = node.events.addConsumer(offEvent, (heard) => listener(toMessage(heard, false)), { label });
  return () => {
    stopOn();
    stopOff();
  };
}

/** Announces the events that {@link produceFromFlow} will produce with this choice. */
export function offerEvents(node: LocalNode, { event, offEvent, label }: EventChoice<EventId>): Unsubscribe {
  if (event !== undefined && offEvent !== undefined) return producePair(node, { on: event, off: offEvent, label });
  const only = event ?? offEvent;
  return only === undefined ? () => undefined : node.events.addProducer(only, { label });
}

/** Resolves with the event that was produced, or with nothing for an off that has no event. */
export async function produceFromFlow(
  node: LocalNode,
  { event, offEvent }: EventChoice<EventId>,
  msg: Identified & { readonly topic?: unknown; readonly payload?: unknown; readonly data?: unknown },
): Promise<EventId | undefined> {
  const { topic, payload, data } = msg;
  const on = offEvent === undefined ? (asOnOff(payload) ?? true) : readOnOff("payload", payload);
  const chosen = on ? (event ?? readEvent("event in msg.topic", topic)) : offEvent;
  if (chosen === undefined) return undefined;
  const bytes = isBlank(data) ? undefined : readBytes("msg.data", data);
  await loopGuardOf(node).send(chosen, msg, () => node.events.produce(chosen, bytes));
  return chosen;
}
