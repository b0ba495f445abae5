/** LocoNet messages as a flow sees them, a topic and a simple payload, and back again. */
import { formatTime, readTimeOfDay, toHourAndMinute } from "../../clock/time-of-day";
import { badInput } from "../../core/errors";
import { asOnOff, isBlank, isRecord, readOnOff, wordFor } from "../../core/values";
import { readFrame } from "../../loconet/messages/frame";
import { decode, encode, generalForm } from "../../loconet/messages/codec";
import { addressOf, kindInfo, KINDS, readKind } from "../../loconet/messages/kinds";
import type { LocoNetMessage, MessageInput, MessageKind } from "../../loconet/messages/table";

type FieldValues = Record<string, unknown>;

/** `sensor/19`, or `power` for a kind that has no address. */
export function topicOf(message: LocoNetMessage): string {
  const address = addressOf(message);
  return address === undefined ? message.kind : `${message.kind}/${address}`;
}

/** The one value that a person wants from the message or, where there is none, a copy of its fields. */
export function payloadOf(message: LocoNetMessage): unknown {
  switch (message.kind) {
    case "sensor":
      return message.active;
    case "turnout":
      return message.position;
    case "power":
      return message.state;
    case "speed":
      return message.speed;
    case "clock":
      return formatTime(message);
    case "transponder":
      return message.present;
    default:
      return copyMessage(message);
  }
}

/** `turnout/5 thrown`. Two messages with the same subject have the same effect on the layout. */
export function subjectOf(message: LocoNetMessage): string {
  const payload = payloadOf(message);
  return `${topicOf(message)} ${typeof payload === "string" ? payload : JSON.stringify(payload)}`;
}

/** A copy that shares nothing with the original, since a flow may change what it is given. */
export function copyMessage<M extends LocoNetMessage>(message: M): M {
  // Not a spread: `toFlow` adds properties to this copy, and V8 is many times slower at adding them to a spread one.
  const copy: FieldValues = {};
  for (const name in message) {
    const value: unknown = message[name];
    if (typeof value !== "object") copy[name] = value;
    else copy[name] = Array.isArray(value) ? value.slice() : { ...value };
  }
  return copy as M;
}

/** A node's settings, which win where they are not blank, and the parts of the message that it received. */
export interface FlowInput {
  readonly kind?: unknown;
  readonly address?: unknown;
  readonly topic?: unknown;
  readonly payload?: unknown;
  /** `msg.loconet`, for what a simple payload cannot carry, such as a transponder's locomotive. */
  readonly details?: unknown;
  /** Ignored. It stays so that programs which pass it still compile. */
  readonly messageId?: unknown;
}

export interface FlowContext {
  /** Fields that the sender left out and the bus knows, such as the track status and the clock's rate. */
  defaults?(kind: MessageKind, fields: Readonly<FieldValues>): Readonly<FieldValues> | undefined;
  /** Turns a name into its address, and hands anything else back. */
  resolveAddress?(kind: MessageKind, address: unknown): unknown;
}

interface SimplePayload {
  read(payload: unknown): FieldValues;
  /** The field that `read` fills in from a word for on or off. */
  readonly onOffField?: string;
  /** Fields taken from `msg.loconet`. */
  readonly details?: readonly string[];
}

const readPosition = (payload: unknown): FieldValues => ({
  position: wordFor("turnout", readOnOff("turnout position", payload)),
});

const SIMPLE_PAYLOADS: Partial<Record<MessageKind, SimplePayload>> = {
  sensor: { read: (payload) => ({ active: readOnOff("sensor state", payload) }) },
  turnout: { read: readPosition, onOffField: "position" },
  packetAccessory: { read: readPosition, onOffField: "position" },
  power: {
    read: (payload) => {
      const on = asOnOff(payload);
      return { state: on === undefined ? payload : wordFor("power", on) };
    },
    onOffField: "state",
  },
  speed: { read: (speed) => ({ speed }), details: ["encoding", "direction", "throttleIdLow"] },
  clock: { read: (payload) => ({ ...toHourAndMinute(readTimeOfDay("time", payload)) }), details: ["rate", "day"] },
  transponder: { read: (present) => ({ present }), details: ["locoAddress", "longAddress", "railcom", "facing"] },
  signalAspect: { read: (aspect) => ({ aspect }) },
  throttleText: { read: (text) => ({ text }) },
  packet: { read: (bytes) => ({ bytes }) },
  unknown: { read: (bytes) => ({ bytes }) },
};

const KINDS_IN_LOWER_CASE = new Map(KINDS.map((kind) => [kind.toLowerCase(), kind]));
/** These start the topics of other Signalbox nodes, or name what an address stands for. */
const OTHER_PREFIXES = ["light", "throttle", "locomotive"];
/** Two bytes or more that start with an opcode, which no simple payload looks like. */
const SPACED_HEX = /^\s*[89a-f][\da-f](?: +[\da-f]{2})+\s*$/i;
const ANY_HEX = /^\s*(?:0x)?[89a-f][\da-f][\s\da-fx,.:]*$/i;

/**
 * The message that a flow asks for, checked: by kind, address and payload; by topic and payload; as an object
 * with a `kind`; or as raw bytes. `encode` gives its bytes.
 */
export function fromFlow(input: FlowInput, context: FlowContext = {}): LocoNetMessage {
  const { payload } = input;
  const [topicKind, topicAddress] = splitTopic(input.topic);
  const named = isBlank(input.kind) && isRecord(payload) ? payload.kind : input.kind;
  const kind = isBlank(named) ? topicKind : readKind(named);
  if (kind === undefined || (isBlank(named) && looksRaw(kind, payload))) return decode(readRaw(input));

  const fields = isRecord(payload) ? givenFields(kind, payload) : simpleFields(kind, input);
  fields.kind = kind;
  const { addressField } = kindInfo(kind);
  if (addressField !== undefined) {
    const address = [input.address, fields[addressField], topicAddress].find((value) => !isBlank(value));
    fields[addressField] = context.resolveAddress ? context.resolveAddress(kind, address) : address;
  }
  const defaults = context.defaults?.(kind, fields);
  const bytes = encode((defaults ? { ...defaults, ...fields } : fields) as MessageInput);
  const general = generalForm(bytes);
  const message = general?.kind === kind ? general : decode(bytes);
  if (kind !== "turnout" || message.kind !== "interrogate") return message;
  // A command to turnouts 1017 to 1020 has the same bytes as an interrogation, and so would get no off pulse.
  // The form with an acknowledgement always decodes as a turnout, so take the fields from that.
  return { ...decode(encode({ ...fields, withAck: true } as MessageInput)), withAck: false } as LocoNetMessage;
}

/** The kind and the address in a topic. A topic that does not start with a kind is an address or a name as a whole. */
function splitTopic(topic: unknown): [MessageKind | undefined, unknown] {
  if (typeof topic !== "string") return [undefined, topic];
  const [prefix, rest] = splitPrefix(topic);
  const kind = KINDS_IN_LOWER_CASE.get(prefix ?? topic.trim().toLowerCase());
  return [kind, prefix === undefined && kind !== undefined ? undefined : rest];
}

/** Splits `Turnout/5` into `turnout` and `5`. Any other slash is part of a name, as in `Crossover 3/4`. */
export function splitPrefix(topic: string): [prefix: string | undefined, rest: string] {
  const slash = topic.indexOf("/");
  const prefix = topic.slice(0, Math.max(slash, 0)).trim().toLowerCase();
  const isKind = KINDS_IN_LOWER_CASE.has(prefix) || OTHER_PREFIXES.includes(prefix);
  return isKind ? [prefix, topic.slice(slash + 1)] : [undefined, topic];
}

/** In an object too, a turnout's position and the power's state may be any word for on or off. */
function givenFields(kind: MessageKind, payload: Readonly<FieldValues>): FieldValues {
  const simple = SIMPLE_PAYLOADS[kind];
  const value = simple?.onOffField && payload[simple.onOffField];
  return asOnOff(value) === undefined ? { ...payload } : { ...payload, ...simple?.read(value) };
}

function simpleFields(kind: MessageKind, { payload, details }: FlowInput): FieldValues {
  const simple = SIMPLE_PAYLOADS[kind];
  const fields = simple?.read(payload) ?? {};
  if (isRecord(details) && (details.kind ?? kind) === kind) {
    for (const name of simple?.details ?? []) if (name in details) fields[name] = details[name];
  }
  return fields;
}

function isByteList(payload: unknown): boolean {
  return payload instanceof Uint8Array || Array.isArray(payload);
}

function looksRaw(kind: MessageKind, payload: unknown): boolean {
  return kind !== "packet" && (isByteList(payload) || (typeof payload === "string" && SPACED_HEX.test(payload)));
}

function readRaw({ topic, payload }: FlowInput): Uint8Array {
  if (isByteList(payload) || (typeof payload === "string" && ANY_HEX.test(payload))) return readFrame(payload);
  throw badInput(
    "topic",
    topic,
    'one such as "turnout/5" or "power", or choose a kind in the node, or send an object with a kind or raw bytes',
  );
}
