/** From LocoNet to a flow. */
import { allOf, type Unsubscribe } from "../../core/emitter";
import { toHex } from "../../core/hex";
import { wordFor } from "../../core/values";
import { delayFor } from "../../layout/on-off-delay";
import type { LocoNetBus } from "../../loconet/bus/bus";
import type { Heard } from "../../loconet/bus/heard";
import { decode, describe } from "../../loconet/messages/codec";
import { addressOf } from "../../loconet/messages/kinds";
import type { LocoNetMessage } from "../../loconet/messages/table";
import { watchFeedback } from "../../loconet/states/feedback";
import { watchBus, type Watch } from "../../loconet/states/watch";
import { messageKindOf, nameKindOf, type KindOrLight } from "../../names/loconet-kinds";
import type { Names } from "../../names/names";
import type { Message } from "../message";
import type { NodeInFlow } from "../node";
import { copyMessage, payloadOf, subjectOf, topicOf } from "./topics";

export interface NamedLocoNet {
  readonly bus: LocoNetBus;
  readonly names: Names;
}

export interface FlowMessage extends Message {
  topic: string;
  payload: unknown;
  loconet: LocoNetMessage & { hex: string; own: boolean; found?: true; locoAddress?: number };
}

/** What a `loconet-in` node is set to listen for. */
interface Listening extends Omit<Watch, "kind"> {
  readonly kind: KindOrLight | "";
  readonly feedback: "" | "oneContact" | "twoContacts";
  /** Leaves out what was learnt by asking. It still counts as the last value for `changesOnly` and the delays. */
  readonly skipFound: boolean;
  readonly onDelay: number;
  readonly offDelay: number;
}

/** A new message that shares nothing with any other. */
export function toFlow({ message, bytes, own, found, origin, locoAddress }: Heard): FlowMessage {
  const loconet = copyMessage(message) as FlowMessage["loconet"];
  loconet.hex = toHex(bytes);
  // What we pass on for JMRI or a gateway is someone else's doing.
  loconet.own = own && origin === undefined;
  if (found) loconet.found = true;
  if (locoAddress !== undefined) loconet.locoAddress = locoAddress;
  return { topic: topicOf(message), payload: payloadOf(message), loconet };
}

export function listenToLocoNet({ bus, names }: NamedLocoNet, listening: Listening, node: NodeInFlow): Unsubscribe {
  const { kind, feedback, addresses = [] } = listening;
  const watch = { ...listening, kind: kind ? messageKindOf(kind) : undefined };
  if (kind === "turnout" && feedback !== "") {
    const contacts = feedback === "oneContact" ? 1 : 2;
    return watchFeedback(bus, { ...watch, contacts }, ({ address, position, heard }) => {
      if (heard.found && listening.skipFound) return;
      const loconet = { ...toNamedFlow(heard, names, false).loconet, position };
      const words = (): string => `${names.nameOf("turnout", address) ?? `Turnout ${address}`} ${position}`;
      const thing = `turnout/${address}`;
      const msg = { topic: thing, payload: position, loconet };
      node.loops.heard(msg, { connection: bus, subject: `${thing} ${position}`, thing, from: "device" });
      node.report(msg, words);
    });
  }
  const asLight = kind === "light";
  const delay = kind === "sensor" ? delayFor(listening.onDelay, listening.offDelay, node.timers) : undefined;
  const stopWatching = watchBus(bus, watch, (heard) => {
    const { message } = heard;
    const msg = toNamedFlow(heard, names, asLight);
    const from = msg.loconet.own ? "us" : isTurnoutReport(heard) ? "device" : "other";
    node.loops.heard(msg, { connection: bus, subject: subjectOf(message), thing: topicOf(message), from });
    const pass = (): void => {
      if (!heard.found || !listening.skipFound) node.report(msg, () => describeNamed(message, names, asLight));
    };
    if (delay && message.kind === "sensor") delay.report(message.address, message.active, pass);
    else pass();
  });
  const stopAsking = watch.sendAtStart && watch.kind === "turnout" ? bus.survey.wantTurnouts(addresses) : undefined;
  return allOf(stopAsking, stopWatching);
}

/** A position that the bus worked out from a board's report or the station's answer, and not from a command. */
function isTurnoutReport({ message, bytes }: Heard): boolean {
  return message.kind === "turnout" && decode(bytes).kind !== "turnout";
}

/** The message in a few words for a status line: `Yard throat thrown`. */
export function describeNamed(message: LocoNetMessage, names: Names, asLight: boolean): string {
  if (message.kind !== "sensor" && message.kind !== "turnout") return describe(message);
  const name = names.nameOf(asLight ? "light" : message.kind, message.address);
  if (message.kind === "sensor") return name ? `${name} ${wordFor("sensor", message.active)}` : describe(message);
  const light = name === undefined ? names.nameOf("light", message.address) : undefined;
  if (asLight || light)
    return `${name ?? light ?? `Light ${message.address}`} ${wordFor("light", message.position === "closed")}`;
  return name ? `${name} ${message.position}` : describe(message);
}

/** As `toFlow`, with the name in `msg.loconet.name`. With `asLight`, a turnout message is read as a light's. */
function toNamedFlow(heard: Heard, names: Names, asLight: boolean): FlowMessage {
  const msg = toFlow(heard);
  const { message } = heard;
  if (asLight && message.kind === "turnout") {
    msg.topic = `light/${message.address}`;
    msg.payload = message.position === "closed";
  }
  const name = names.entries.length > 0 ? nameIn(heard, names, asLight) : undefined;
  if (name !== undefined) Object.assign(msg.loconet, { name });
  const lightName =
    !asLight && name === undefined && message.kind === "turnout" && names.nameOf("light", message.address);
  if (lightName) Object.assign(msg.loconet, { lightName });
  return msg;
}

function nameIn({ message, locoAddress }: Heard, names: Names, asLight: boolean): string | undefined {
  const kind = nameKindOf(asLight ? "light" : message.kind);
  if (kind) return names.nameOf(kind, addressOf(message) ?? -1);
  const loco = "slot" in message && "locoAddress" in message ? message.locoAddress : locoAddress;
  return loco === undefined ? undefined : names.nameOf("locomotive", loco);
}
