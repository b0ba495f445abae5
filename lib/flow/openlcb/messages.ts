/** Any message or datagram as a flow sees it. */
import { badInput } from "../../core/errors";
import type { Listener, Unsubscribe } from "../../core/emitter";
import { isBlank, isRecord } from "../../core/values";
import type { OpenLcbBus } from "../../openlcb/network/bus";
import { decodeMessage, encodeMessage, mtisOf, type MessageKind } from "../../openlcb/messages/codec";
import { findNode } from "../../openlcb/network/find-node";
import { asNodeId, EVENT_ID_BYTES, eventIdAt, readNodeIdOrName } from "../../openlcb/ids";
import type { LocalNode } from "../../openlcb/node/local-node";
import { loopGuardOf, type Identified } from "./loop-guard";
import type { Message } from "../../openlcb/messages/message";
import { Mti } from "../../openlcb/messages/mti";

export type FlowMessage = Identified & { topic: MessageKind; payload: unknown; openlcb: Record<string, unknown> };

export interface MessageFilter {
  /** `addressed` is what other nodes send to this one. */
  readonly scope: "addressed" | "all";
  readonly kind: MessageKind | undefined;
}

function subjectOf(kind: string, data: Uint8Array): string {
  return kind === "event" ? eventIdAt(data) : kind;
}

function toFlowMessage(message: Message): FlowMessage {
  const { source, sourceAlias, destination, own } = message;
  const decoded = decodeMessage(message);
  const { kind, mti, ...fields } = decoded;
  const payload = decoded.kind === "datagram" ? decoded.data : kind === "unknown" ? { mti, ...fields } : fields;
  return { topic: kind, payload, openlcb: { ...decoded, source, sourceAlias, destination, own } };
}

/** A flow that names a kind takes charge of it, so the node stops rejecting it. */
export function listenToMessages(
  node: LocalNode,
  { scope, kind }: MessageFilter,
  listener: Listener<FlowMessage>,
): Unsubscribe {
  const { segment } = node;
  const hear = (message: Message): void => {
    if (scope === "addressed" && message.destination !== node.id) return;
    const flowMessage = toFlowMessage(message);
    if (kind !== undefined && flowMessage.topic !== kind) return;
    listener(flowMessage);
    if (message.own) loopGuardOf(node).heard(subjectOf(flowMessage.topic, message.data), flowMessage);
  };
  if (kind === undefined || kind === "unknown") return segment.traffic.on(hear);
  const undo = mtisOf(kind).flatMap((mti) => [segment.on(mti, hear), node.on(mti, () => undefined)]);
  if (kind === "datagram") {
    undo.push(
      node.datagrams.handle("any", (datagram) => {
        datagram.accept();
        return true;
      }),
    );
  }
  return () => {
    for (const step of undo) step();
  };
}

/** A payload that is not an object of fields is the one field that these kinds need. */
const MAIN_FIELDS = new Map([
  ["datagram", "data"],
  ["train-command", "data"],
  ["train-reply", "data"],
  ["event", "eventId"],
  ["learn-event", "eventId"],
  ["identify-producer", "eventId"],
  ["identify-consumer", "eventId"],
]);

/** Resolves with the kind once it is sent, which for a datagram means accepted. */
export async function sendFromFlow(
  bus: OpenLcbBus,
  fixed: { readonly kind: MessageKind | undefined; readonly destination: string | undefined },
  msg: Identified & { readonly topic?: unknown; readonly payload?: unknown; readonly destination?: unknown },
): Promise<string> {
  const { node } = bus;
  const given = isRecord(msg.payload) ? msg.payload : undefined;
  const named = fixed.kind ?? given?.kind ?? (given?.mti === undefined ? msg.topic : "unknown");
  const kind = typeof named === "string" ? named.trim().toLowerCase() : named;
  const main = typeof kind === "string" ? MAIN_FIELDS.get(kind) : undefined;
  const fields = given ?? (main === undefined ? {} : { [main]: msg.payload });
  if (kind === "datagram" && isBlank(fields.data)) throw badInput("datagram", fields.data, "its bytes as the payload");
  const wanted = fixed.destination ?? given?.destination ?? msg.destination;
  const idOrName = isBlank(wanted) ? undefined : readNodeIdOrName("destination", wanted);
  const to = idOrName && (asNodeId(idOrName) ?? (await findNode(bus, idOrName)));
  const { mti, data, destination } = encodeMessage({ ...fields, kind, destination: to });
  await loopGuardOf(node).send(subjectOf(decodeMessage({ mti, data }).kind, data), msg, () => {
    if (mti === Mti.datagram && destination) return node.datagrams.send(destination, data);
    if (kind === "event") return node.events.produce(eventIdAt(data), data.subarray(EVENT_ID_BYTES));
    return node.send(mti, data, destination);
  });
  return String(kind);
}
