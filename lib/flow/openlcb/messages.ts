/** Any message or datagram as a flow sees it. */
import { badInput } from "../../core/errors";
import { allOf, type Unsubscribe } from "../../core/emitter";
import { toHex } from "../../core/hex";
import { isBlank, isRecord } from "../../core/values";
import type { OpenLcbBus } from "../../openlcb/network/bus";
import { decodeMessage, encodeMessage, mtisOf, type MessageKind } from "../../openlcb/messages/codec";
import { findNode } from "../../openlcb/network/find-node";
import { asNodeId, EVENT_ID_BYTES, eventIdAt, readNodeIdOrName } from "../../openlcb/ids";
import type { Message } from "../../openlcb/messages/message";
import { Mti } from "../../openlcb/messages/mti";
import type { Message as FlowMessage } from "../message";
import type { NodeInFlow } from "../node";
import { checkFields } from "../unknown-fields";
import { classOf, guarded, type NamedOpenLcb } from "./command";

interface MessageFilter {
  /** `addressed` is what other nodes send to this one. */
  readonly scope: "addressed" | "all";
  readonly kind: MessageKind | undefined;
}

/** How the loop guard knows a message: an event by its id, and any other by its kind and bytes. */
function subjectOf(kind: string, data: Uint8Array): string {
  return kind === "event" ? eventIdAt(data) : `${kind} ${toHex(data)}`;
}

function toFlowMessage(message: Message): FlowMessage & { topic: MessageKind } {
  const { source, sourceAlias, destination, own } = message;
  const decoded = decodeMessage(message);
  const { kind, mti, ...fields } = decoded;
  const payload = decoded.kind === "datagram" ? decoded.data : kind === "unknown" ? { mti, ...fields } : fields;
  return { topic: kind, payload, openlcb: { ...decoded, source, sourceAlias, destination, own } };
}

/** A flow that listens for one kind is taken to answer it, so our LCC node no longer rejects that kind. */
export function listenToMessages(bus: OpenLcbBus, { scope, kind }: MessageFilter, flow: NodeInFlow): Unsubscribe {
  const { node } = bus;
  const hear = (message: Message): void => {
    if (scope === "addressed" && message.destination !== node.id) return;
    const flowMessage = toFlowMessage(message);
    if (kind !== undefined && flowMessage.topic !== kind) return;
    const from = message.own ? "us" : flowMessage.topic === "event" ? "device" : "other";
    flow.loops.heard(flowMessage, { from, ...guarded(bus, subjectOf(flowMessage.topic, message.data)) });
    flow.report(flowMessage, flowMessage.topic);
  };
  if (kind === undefined || kind === "unknown") return node.overhear("all", hear);
  const undo = mtisOf(kind).flatMap((mti) => [node.overhear(mti, hear), node.on(mti, () => undefined)]);
  if (kind === "datagram") {
    undo.push(
      node.datagrams.handle("any", (datagram) => {
        datagram.accept();
        return true;
      }),
    );
  }
  return allOf(...undo);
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

/** What a payload may hold beside the fields of its kind, as it does when it is a copy of `msg.openlcb`. */
const ENVELOPE = ["kind", "mti", "destination", "source", "sourceAlias", "own"];

/** Resolves with the kind once it is sent, which for a datagram means accepted. */
export async function sendFromFlow(
  { bus, names }: NamedOpenLcb,
  fixed: { readonly kind: MessageKind | undefined; readonly destination: string | undefined },
  msg: FlowMessage,
  flow: NodeInFlow,
): Promise<string> {
  const { node } = bus;
  const given = isRecord(msg.payload) ? msg.payload : undefined;
  const named = fixed.kind ?? given?.kind ?? (given?.mti === undefined ? msg.topic : "unknown");
  const kind = typeof named === "string" ? named.trim().toLowerCase() : named;
  const main = typeof kind === "string" ? MAIN_FIELDS.get(kind) : undefined;
  const fields = given ?? (main === undefined ? {} : { [main]: msg.payload });
  const wanted = fixed.destination ?? given?.destination ?? msg.destination;
  const idOrName = isBlank(wanted) ? undefined : readNodeIdOrName("destination", wanted);
  const to = idOrName && (asNodeId(idOrName) ?? (await findNode(bus, idOrName)));
  const { mti, data, destination } = encodeMessage({ ...fields, kind, destination: to });
  const decoded = decodeMessage({ mti, data });
  if (given) {
    const known = Object.keys(decoded).filter((name) => name !== "kind" && name !== "mti");
    const needsOneOf = kind === "unknown" ? [] : known;
    checkFields(given, { what: String(kind), fields: known, ignored: ENVELOPE, needsOneOf }, flow.warnOnce);
  }
  if (main === "data" && data.length === 0) throw badInput(String(kind), undefined, "its bytes as the payload");
  if (main === undefined && "data" in decoded && msg.payload instanceof Uint8Array) {
    throw badInput(`${String(kind)} payload`, msg.payload, "an object of fields, with the bytes in data");
  }
  const options = { check: flow.check };
  await flow.loops.send(msg, guarded(bus, subjectOf(decoded.kind, data)), () => {
    if (mti === Mti.datagram && destination) return node.datagrams.send(destination, data, options);
    if (kind !== "event") return node.send(mti, data, destination, options);
    const event = eventIdAt(data);
    return node.events.produce(event, data.subarray(EVENT_ID_BYTES), { ...classOf(event, names), ...options });
  });
  return String(kind);
}
