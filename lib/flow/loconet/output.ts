/** From a flow to LocoNet. */
import { badInput, show } from "../../core/errors";
import { ignoreSilence } from "../../core/replies";
import { asOnOff, asWord, isBlank, isRecord, readOnOff } from "../../core/values";
import type { LocoNetBus, SendOptions } from "../../loconet/bus/bus";
import { isStop } from "../../loconet/bus/stops";
import { encode } from "../../loconet/messages/codec";
import { kindInfo, KINDS } from "../../loconet/messages/kinds";
import { CLOCK_SLOT } from "../../loconet/messages/rows/clock";
import type { LocoNetMessage, MessageKind } from "../../loconet/messages/table";
import { ADDRESS_KINDS } from "../../names/entry";
import { nameKindOf } from "../../names/loconet-kinds";
import { looksLikeName, type Names } from "../../names/names";
import type { Message } from "../message";
import type { NodeInFlow } from "../node";
import { checkFields, type Warn } from "../unknown-fields";
import type { NamedLocoNet } from "./input";
import { fromFlow, splitPrefix, subjectOf, topicOf, type FlowContext, type FlowInput } from "./topics";

/** Not every command station has a clock, so the wait for its answer is short. */
const CLOCK_ANSWER_MS = 250;
const LIGHT_TOPIC = /^\s*light\s*\//i;
const ADDED_BY_INPUT = ["kind", "reserved", "hex", "own", "found", "name", "lightName", "locoAddress"];
/** Without one of these fields, a message of this kind would still be sent, and would switch everything off. */
const CONTENT_FIELDS: Partial<Record<MessageKind, readonly string[]>> = {
  functions: ["functions"],
  packetFunctions: ["functions"],
  directionFunctions: ["functions", "direction"],
  stationOptions: ["options"],
  slotStatus: ["usage", "consist", "speedSteps", "advancedConsist"],
  powerDistricts: ["reversing", "tripped"],
  shortCircuits: ["shorted"],
};

/** Sends what a flow asks for, and resolves with it once the bus has confirmed it. */
export async function sendFromFlow(
  bus: LocoNetBus,
  input: FlowInput,
  resolveAddress?: FlowContext["resolveAddress"],
): Promise<LocoNetMessage> {
  const readInput = (): LocoNetMessage => read(bus, input, resolveAddress);
  return send(bus, input, readInput(), readInput, {});
}

/**
 * {@link sendFromFlow} for a node. An address may be a name, the kind may be `light`, and a name alone may be the
 * topic. Resolves with nothing if the loop guard found that the message has been sent already.
 */
export async function sendNamed(
  { bus, names }: NamedLocoNet,
  { kind, address }: Pick<FlowInput, "kind" | "address">,
  msg: Message,
  node?: NodeInFlow,
): Promise<LocoNetMessage | undefined> {
  const { topic, payload, loconet: details } = msg;
  if (msg.ifKnown === true && isBlank(address) && isUnknownThing(topic, names)) return undefined;
  const given = withNameInTopic({ kind, address, topic, payload, details }, names);
  const isLight = meansLight(given.kind, topic);
  const input = isLight ? { ...given, kind: "turnout", payload: !readOnOff("light state", payload) } : given;
  const resolveAddress = (messageKind: MessageKind, value: unknown): unknown => {
    if (typeof value !== "string" || !looksLikeName(value)) return value;
    const nameKind = nameKindOf(isLight ? "light" : messageKind);
    return nameKind ? names.readAddress(nameKind, value) : value;
  };
  const readInput = (): LocoNetMessage => read(bus, input, resolveAddress);
  let message = readInput();
  const options: SendOptions = {
    check: node?.check,
    priority: isLight ? "level" : "move",
    // A sensor that was found on another bus or computer has not changed here either.
    found: message.kind === "sensor" && (msg.found === true || (isRecord(details) && details.found === true)),
  };
  const sendIt = async (): Promise<LocoNetMessage> => (message = await send(bus, input, message, readInput, options));
  if (!node) return sendIt();
  if (isRecord(payload)) checkMessageFields(message.kind, payload, node.warnOnce);
  const command = { connection: bus, subject: subjectOf(message), thing: topicOf(message), isStop: isStop(message) };
  return (await node.loops.send(msg, command, sendIt)) ? message : undefined;
}

export function meansLight(kind: unknown, topic: unknown): boolean {
  return isBlank(kind) ? typeof topic === "string" && LIGHT_TOPIC.test(topic) : kind === "light";
}

/** Whether a topic such as `turnout/Yard` has neither an address nor a name of this connection after its kind. */
function isUnknownThing(topic: unknown, names: Names): boolean {
  const [prefix, ...id] = String(topic).split("/");
  const kind = ADDRESS_KINDS.find((candidate) => candidate === prefix);
  try {
    if (kind) names.readAddress(kind, id.join("/"));
    return false;
  } catch {
    return true;
  }
}

/** A topic that is a name gives the kind, if the node has none. */
function withNameInTopic(input: FlowInput, names: Names): FlowInput {
  const { kind, address, topic } = input;
  if (typeof topic !== "string" || topic === "power" || !looksLikeName(topic)) return input;
  const [prefix, afterPrefix] = splitPrefix(topic);
  if (prefix === undefined) {
    const entry = isBlank(kind) ? names.find(topic) : undefined;
    // A layout's light named "Clock" must not take the messages that a fast clock sends.
    if (entry?.thing !== undefined && KINDS.some((each) => asWord(each) === asWord(topic))) return input;
    return entry && entry.kind !== "locomotive" ? { ...input, kind: entry.kind } : input;
  }
  // Something may be named `Light/2`, which also reads as a kind and an address.
  const namesake = isBlank(address) ? ADDRESS_KINDS.map((each) => names.find(topic, each)).find(Boolean) : undefined;
  if (!namesake || ("address" in namesake && namesake.address === Number(afterPrefix))) return input;
  const cure = `${show(`${namesake.kind}/${namesake.name}`)} for the ${namesake.kind} of that name, or rename it`;
  throw badInput("topic", topic, cure);
}

function checkMessageFields(kind: MessageKind, payload: Readonly<Record<string, unknown>>, warn: Warn): void {
  // The fields of another kind of message, as from an input node, are not mistakes.
  if (kind === "unknown" || (!isBlank(payload.kind) && asWord(payload.kind) !== asWord(kind))) return;
  const fields = [...new Set(kindInfo(kind).rows.flatMap(({ layout }) => Object.keys(layout.fields)))];
  checkFields(payload, { what: kind, fields, ignored: ADDED_BY_INPUT, needsOneOf: CONTENT_FIELDS[kind] }, warn);
}

function read(bus: LocoNetBus, input: FlowInput, resolveAddress: FlowContext["resolveAddress"]): LocoNetMessage {
  return fromFlow(input, { resolveAddress, defaults: (kind) => defaultsFor(kind, bus) });
}

async function send(
  bus: LocoNetBus,
  { payload }: FlowInput,
  asked: LocoNetMessage,
  readInput: () => LocoNetMessage,
  options: SendOptions,
): Promise<LocoNetMessage> {
  let message = asked;
  // A slot write also sets the track's power, so read the power state first, and then build the message again.
  if ("track" in message) {
    await bus.learnTrackStatus(options);
    if (message.kind === "clock" && message.write && !bus.known.get("clock")) await readClock(bus, options);
    message = readInput();
  }
  // A turnout command that is given as bytes goes out as it is, with no off pulse.
  const isRawTurnout = message.kind === "turnout" && !isRecord(payload) && asOnOff(payload) === undefined;
  await bus.command(isRawTurnout ? encode(message) : message, options);
  return message;
}

/** One write sets the time, the rate and the day, so a new time has to repeat the station's rate and day. */
async function readClock(bus: LocoNetBus, { check }: SendOptions): Promise<void> {
  const match = ({ kind }: LocoNetMessage): true | undefined => kind === "clock" || undefined;
  const options = { check, match, silence: "No clock", timeoutMs: CLOCK_ANSWER_MS };
  await bus.request({ kind: "slotRequest", slot: CLOCK_SLOT }, options).catch(ignoreSilence);
}

function defaultsFor(kind: MessageKind, bus: LocoNetBus): Record<string, unknown> | undefined {
  if (!kindInfo(kind).rows[0]?.layout.fields.track) return undefined;
  const clock = kind === "clock" ? bus.known.get("clock")?.message : undefined;
  return { track: bus.trackStatus, ...(clock && { rate: clock.rate, day: clock.day }) };
}
