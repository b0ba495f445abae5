/** The bus as a flow sees it: messages with a topic and a simple payload. */
import { toHex } from "../../core/hex";
import { ignoreSilence } from "../../core/replies";
import { asOnOff, isRecord } from "../../core/values";
import type { LocoNetBus } from "../../loconet/bus/bus";
import type { Heard } from "../../loconet/bus/heard";
import { refuseLoop } from "./loop-guard";
import { encode } from "../../loconet/messages/codec";
import { kindInfo } from "../../loconet/messages/kinds";
import { CLOCK_SLOT } from "../../loconet/messages/rows/clock";
import type { LocoNetMessage, MessageKind } from "../../loconet/messages/table";
import { copyMessage, fromFlow, payloadOf, topicOf, type FlowContext, type FlowInput } from "./topics";

/** Not every command station has a clock. */
const CLOCK_ANSWER_MS = 250;

export interface FlowMessage {
  topic: string;
  payload: unknown;
  loconet: LocoNetMessage & { hex: string; own: boolean; locoAddress?: number };
  [property: string]: unknown;
}

/** A new message that shares nothing with any other. */
export function toFlow({ message, bytes, own, origin, locoAddress }: Heard): FlowMessage {
  const loconet = copyMessage(message) as FlowMessage["loconet"];
  loconet.hex = toHex(bytes);
  // What we pass on for JMRI or a gateway is someone else's doing.
  loconet.own = own && origin === undefined;
  if (locoAddress !== undefined) loconet.locoAddress = locoAddress;
  return { topic: topicOf(message), payload: payloadOf(message), loconet };
}

/** Sends what a flow asks for, and resolves with it once the bus has confirmed it. */
export async function sendFromFlow(
  bus: LocoNetBus,
  input: FlowInput,
  resolveAddress?: FlowContext["resolveAddress"],
): Promise<LocoNetMessage> {
  const context: FlowContext = { resolveAddress, defaults: (kind) => defaultsFor(kind, bus) };
  let message = fromFlow(input, context);
  refuseLoop(bus, input.messageId, message);
  if ("track" in message) {
    await bus.learnTrackStatus();
    if (message.kind === "clock" && message.write && !bus.known.get("clock")) await readClock(bus);
    message = fromFlow(input, context);
  }
  const isRawTurnout = message.kind === "turnout" && !isRecord(input.payload) && asOnOff(input.payload) === undefined;
  await bus.command(isRawTurnout ? encode(message) : message);
  return message;
}

/** One write sets the time, the rate and the day, so a new time has to repeat the station's rate and day. */
async function readClock(bus: LocoNetBus): Promise<void> {
  const match = ({ kind }: LocoNetMessage): true | undefined => kind === "clock" || undefined;
  const options = { match, silence: "No clock", timeoutMs: CLOCK_ANSWER_MS };
  await bus.request({ kind: "slotRequest", slot: CLOCK_SLOT }, options).catch(ignoreSilence);
}

function defaultsFor(kind: MessageKind, bus: LocoNetBus): Record<string, unknown> | undefined {
  if (!kindInfo(kind).rows[0]?.layout.fields.track) return undefined;
  const clock = kind === "clock" ? bus.known.get("clock")?.message : undefined;
  return { track: bus.trackStatus, ...(clock && { rate: clock.rate, day: clock.day }) };
}
