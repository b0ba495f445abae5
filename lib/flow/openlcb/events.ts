/** Events as a flow sees them. */
import { allOf, type Unsubscribe } from "../../core/emitter";
import { readBytes } from "../../core/hex";
import { asOnOff, isBlank, readOnOff } from "../../core/values";
import { delayFor } from "../../layout/on-off-delay";
import { eventWords, findEvent, stateWord } from "../../names/events";
import type { Names } from "../../names/names";
import { consumePair, producePair } from "../../openlcb/events/event-pair";
import type { EventRange } from "../../openlcb/events/event-range";
import { readEvent } from "../../openlcb/events/well-known";
import type { EventId } from "../../openlcb/ids";
import type { HeardEvent } from "../../openlcb/events/events";
import type { LocalNode } from "../../openlcb/node/local-node";
import type { Message } from "../message";
import type { NodeInFlow } from "../node";
import { classOf, guarded, type NamedOpenLcb } from "./command";

interface EventChoice<E> {
  readonly event: E | undefined;
  readonly offEvent: EventId | undefined;
  readonly label?: string | undefined;
}

/** What an `openlcb-event-in` node is set to listen for. */
interface Listening extends EventChoice<EventId | EventRange> {
  /** Also report how a pair was found to stand. */
  readonly sendAtStart: boolean;
  readonly onDelay: number;
  readonly offDelay: number;
}

/** Consumes one event, a range, a pair, or with no `event` every event. */
export function listenToEvents({ bus, names }: NamedOpenLcb, listening: Listening, node: NodeInFlow): Unsubscribe {
  const { event, offEvent, label } = listening;
  const { events } = bus.node;
  const isPair = event !== undefined && offEvent !== undefined;
  const delay = isPair ? delayFor(listening.onDelay, listening.offDelay, node.timers) : undefined;
  const hear = (heard: HeardEvent, on: boolean, found = false): void => {
    const { eventId } = heard;
    const msg = { topic: eventId, payload: on, openlcb: detailsOf(heard, found, names) };
    const pair = isPair && typeof event === "string" ? event : names.meaningOf(eventId)?.entry.event;
    node.loops.heard(msg, { from: heard.own ? "us" : "device", ...guarded(bus, eventId, pair) });
    const pass = (): void => node.report(msg, () => eventWords(names, eventId) ?? (offEvent ? on : eventId));
    if (delay) delay.report(offEvent, on, pass);
    else pass();
  };
  if (typeof event === "string" && offEvent !== undefined) {
    return consumePair(bus.node, { on: event, off: offEvent, label }, (report) => {
      if (listening.sendAtStart || !report.found) hear(report, report.on, report.found);
    });
  }
  const hearOn = (heard: HeardEvent): void => {
    if (heard.eventId !== offEvent) hear(heard, true);
  };
  const stopOn = event === undefined ? events.all.on(hearOn) : events.addConsumer(event, hearOn, { label });
  if (offEvent === undefined) return stopOn;
  const stopOff = events.addConsumer(offEvent, (heard) => hear(heard, false), { label });
  return allOf(stopOn, stopOff);
}

/** For `msg.openlcb`. `found` means that nothing happened just now: this is how a pair was found to stand. */
function detailsOf({ eventId, source, own, data }: HeardEvent, found: boolean, names: Names): object {
  const details: Record<string, unknown> = { eventId, source, own };
  if (data) details.data = Buffer.from(data);
  if (found) details.found = true;
  const meaning = names.meaningOf(eventId);
  if (!meaning) return details;
  const state = stateWord(meaning);
  return Object.assign(details, { name: meaning.entry.name, nameKind: meaning.entry.kind }, state && { state });
}

/** Announces the events that {@link produceFromFlow} will produce with this choice. */
export function offerEvents(node: LocalNode, { event, offEvent, label }: EventChoice<EventId>): Unsubscribe {
  if (event !== undefined && offEvent !== undefined) return producePair(node, { on: event, off: offEvent, label });
  const only = event ?? offEvent;
  return only === undefined ? () => undefined : node.events.addProducer(only, { label });
}

/**
 * With no event chosen, the topic gives it. The topic may be a name, and the name of a pair gives the off event too.
 * Resolves with the event, or with nothing if an off has no event or the loop guard found it produced already.
 */
export async function produceFromFlow(
  { bus, names }: NamedOpenLcb,
  choice: EventChoice<EventId>,
  msg: Message,
  node: NodeInFlow,
): Promise<EventId | undefined> {
  const { topic, payload, data } = msg;
  if (msg.ifKnown === true && choice.event === undefined && !names.find(String(topic))) return undefined;
  const named = choice.event === undefined ? findEvent(names, topic) : undefined;
  const [event, offEvent] = [choice.event ?? named?.event, choice.offEvent ?? named?.offEvent];
  const on = offEvent === undefined ? (asOnOff(payload) ?? true) : readOnOff("payload", payload);
  const chosen = on ? (event ?? readEvent("event in msg.topic", topic)) : offEvent;
  if (chosen === undefined) return undefined;
  const bytes = isBlank(data) ? undefined : readBytes("msg.data", data);
  const command = guarded(bus, chosen, offEvent === undefined ? undefined : event);
  const options = { ...classOf(chosen, names), check: node.check };
  const isSent = await node.loops.send(msg, command, () => bus.node.events.produce(chosen, bytes, options));
  return isSent ? chosen : undefined;
}
