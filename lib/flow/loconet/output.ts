/** From a flow to LocoNet. */
import { ignoreSilence } from "../../core/replies";
import { asOnOff, isBlank, isRecord, readOnOff } from "../../core/values";
import type { LocoNetBus } from "../../loconet/bus/bus";
import { encode } from "../../loconet/messages/codec";
import { kindInfo } from "../../loconet/messages/kinds";
import { CLOCK_SLOT } from "../../loconet/messages/rows/clock";
import type { LocoNetMessage, MessageKind } from "../../loconet/messages/table";
import { nameKindOf } from "../../names/loconet-kinds";
import { looksLikeName, type Names } from "../../names/names";
import type { Message } from "../message";
import type { NodeInFlow } from "../node";
import type { NamedLocoNet } from "./input";
import { fromFlow, subjectOf, type FlowContext, type FlowInput } from "./topics";

/** Not every command station has a clock, so the wait for its answer is short. */
const CLOCK_ANSWER_MS = 250;
const LIGHT_TOPIC = /^\s*light\s*\//i;

/** Sends what a flow asks for, and resolves with it once the bus has confirmed it. */
export async function sendFromFlow(
  bus: LocoNetBus,
  input: FlowInput,
  resolveAddress?: FlowContext["resolveAddress"],
): Promise<LocoNetMessage> {
  return send(bus, input, () => read(bus, input, resolveAddress));
}

/**
 * {@link sendFromFlow} for a node. An address may be a name, the kind may be `light`, and a name alone may be the
 * topic.
 */
export async function sendNamed(
  { bus, names }: NamedLocoNet,
  { kind, address }: Pick<FlowInput, "kind" | "address">,
  msg: Message,
  node?: NodeInFlow,
): Promise<LocoNetMessage> {
  const { topic, payload, loconet: details } = msg;
  const given = withKindFromName({ kind, address, topic, payload, details }, names);
  const isLight = isBlank(given.kind) ? typeof topic === "string" && LIGHT_TOPIC.test(topic) : given.kind === "light";
  const input = isLight ? { ...given, kind: "turnout", payload: !readOnOff("light state", payload) } : given;
  const resolveAddress = (messageKind: MessageKind, value: unknown): unknown => {
    if (typeof value !== "string" || !looksLikeName(value)) return value;
    const nameKind = nameKindOf(isLight ? "light" : messageKind);
    return nameKind ? names.readAddress(nameKind, value) : value;
  };
  const readInput = (): LocoNetMessage => read(bus, input, resolveAddress);
  let message = readInput();
  const command = { connection: bus, subject: subjectOf(message), isEvent: false };
  const sendIt = async (): Promise<unknown> => (message = await send(bus, input, readInput, message));
  await (node ? node.loops.send(msg, command, sendIt) : sendIt());
  return message;
}

function withKindFromName(input: FlowInput, names: Names): FlowInput {
  const { kind, topic } = input;
  if (!isBlank(kind) || typeof topic !== "string" || topic.includes("/") || topic === "power") return input;
  const entry = looksLikeName(topic) ? names.find(topic) : undefined;
  return entry && entry.kind !== "locomotive" ? { ...input, kind: entry.kind } : input;
}

function read(bus: LocoNetBus, input: FlowInput, resolveAddress: FlowContext["resolveAddress"]): LocoNetMessage {
  return fromFlow(input, { resolveAddress, defaults: (kind) => defaultsFor(kind, bus) });
}

async function send(
  bus: LocoNetBus,
  { payload }: FlowInput,
  readInput: () => LocoNetMessage,
  message = readInput(),
): Promise<LocoNetMessage> {
  // A slot write also sets the track's power, so learn how that stands and then make the message again.
  if ("track" in message) {
    await bus.learnTrackStatus();
    if (message.kind === "clock" && message.write && !bus.known.get("clock")) await readClock(bus);
    message = readInput();
  }
  // A turnout command that is given as bytes goes out as it is, with no off pulse.
  const isRawTurnout = message.kind === "turnout" && !isRecord(payload) && asOnOff(payload) === undefined;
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
