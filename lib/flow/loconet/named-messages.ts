/** LocoNet's flow messages, with names and lights. */
import { asOnOff, isBlank, readOnOff } from "../../core/values";
import type { LocoNetBus } from "../../loconet/bus/bus";
import { sendFromFlow, toFlow, type FlowMessage } from "./messages";
import type { Heard } from "../../loconet/bus/heard";
import { refuseLoop } from "./loop-guard";
import { describe } from "../../loconet/messages/codec";
import { addressOf } from "../../loconet/messages/kinds";
import type { LocoNetMessage, MessageKind } from "../../loconet/messages/table";
import { fromFlow, type FlowInput } from "./topics";
import { nameKindOf } from "../../names/loconet-kinds";
import { looksLikeName, type Names } from "../../names/names";

const LIGHT_TOPIC = /^\s*light\s*\//i;

/** As `toFlow`, with the name in `msg.loconet.name`. With `asLight`, a turnout message is read as a light's. */
export function toNamedFlow(heard: Heard, names: Names, asLight = false): FlowMessage {
  const msg = toFlow(heard);
  const { message } = heard;
  if (asLight && message.kind === "turnout") {
    msg.topic = `light/${message.address}`;
    msg.payload = message.position === "closed";
  }
  const name = names.entries.length > 0 ? nameIn(heard, names, asLight) : undefined;
  if (name !== undefined) Object.assign(msg.loconet, { name });
  return msg;
}

/** As `sendFromFlow`, where an address may be a name, the kind may be `light`, and a name alone may be the topic. */
export function sendNamed(bus: LocoNetBus, names: Names, given: FlowInput): Promise<LocoNetMessage> {
  const input = withKindFromName(given, names);
  const { kind, topic, payload } = input;
  const isLight = isBlank(kind) ? typeof topic === "string" && LIGHT_TOPIC.test(topic) : kind === "light";
  const resolve = (messageKind: MessageKind, address: unknown): unknown => {
    if (typeof address !== "string" || !looksLikeName(address)) return address;
    const nameKind = nameKindOf(isLight ? "light" : messageKind);
    return nameKind ? names.readAddress(nameKind, address) : address;
  };
  if (!isLight) return sendFromFlow(bus, input, resolve);
  return sendFromFlow(bus, { ...input, kind: "turnout", payload: !readOnOff("light state", payload) }, resolve);
}

/**
 * {@link sendNamed} for a node's settings. Where they fix a turnout or a light, its two commands are made in advance,
 * which is much of the time from a sensor to its turnout.
 */
export function namedSender(
  bus: LocoNetBus,
  names: Names,
  { kind, address }: Pick<FlowInput, "kind" | "address">,
): (msg: Readonly<Record<string, unknown>>) => Promise<LocoNetMessage> {
  const isFixed = (kind === "turnout" || kind === "light") && typeof address === "number";
  const command = (on: boolean): { message: LocoNetMessage; send: () => Promise<void> } => {
    const message = fromFlow({ kind: "turnout", address, payload: on !== (kind === "light") });
    return { message, send: bus.prepare(message) };
  };
  const ready = isFixed ? { on: command(true), off: command(false) } : undefined;
  return async ({ topic, payload, loconet: details, _msgid: messageId }) => {
    const on = asOnOff(payload);
    if (!ready || on === undefined) return sendNamed(bus, names, { kind, address, topic, payload, details, messageId });
    const { message, send } = on ? ready.on : ready.off;
    refuseLoop(bus, messageId, message);
    await send();
    return message;
  };
}

/** The message in a few words for a status line: `Yard throat thrown`. */
export function describeNamed(message: LocoNetMessage, names: Names, asLight = false): string {
  if (message.kind !== "sensor" && message.kind !== "turnout") return describe(message);
  const name = names.nameOf(asLight ? "light" : message.kind, message.address);
  if (message.kind === "sensor") return name ? `${name} ${message.active ? "active" : "inactive"}` : describe(message);
  if (asLight) return `${name ?? `Light ${message.address}`} ${message.position === "closed" ? "on" : "off"}`;
  return name ? `${name} ${message.position}` : describe(message);
}

function nameIn({ message, locoAddress }: Heard, names: Names, asLight: boolean): string | undefined {
  const kind = nameKindOf(asLight ? "light" : message.kind);
  if (kind) return names.nameOf(kind, addressOf(message) ?? -1);
  const isAboutSlot = "slot" in message;
  const loco = isAboutSlot && "locoAddress" in message ? message.locoAddress : locoAddress;
  return loco === undefined ? undefined : names.nameOf("locomotive", loco);
}

function withKindFromName(input: FlowInput, names: Names): FlowInput {
  const { kind, topic } = input;
  if (!isBlank(kind) || typeof topic !== "string" || topic.includes("/") || topic === "power") return input;
  const entry = looksLikeName(topic) ? names.find(topic) : undefined;
  return entry && entry.kind !== "locomotive" ? { ...input, kind: entry.kind } : input;
}
