import { printable } from "../../core/errors";
import { asOnOff, isBlank, readChoice, readInteger } from "../../core/values";
import { REST, type Field } from "./fields";
import { EVENT_ID_BYTES, readNodeId, type NodeId } from "../ids";
import { checkSendable, describeAddress, hexWord, type Message } from "./message";
import { MESSAGE_KINDS, MESSAGE_TABLE } from "./table";

export const EVENT_STATES = ["valid", "invalid", "unknown"] as const;
export type EventState = (typeof EVENT_STATES)[number];

interface Row {
  readonly words: string;
  readonly mti: number;
  readonly simple?: number;
  readonly addressed?: number;
  readonly withData?: number;
  readonly states?: Readonly<Record<EventState, number>>;
  readonly fields: Readonly<Record<string, Field<unknown>>>;
}

type Table = typeof MESSAGE_TABLE;
type Values<F> = { readonly [K in keyof F]: F[K] extends { read(bytes: Uint8Array): infer T } ? T : never };
type Decoded<K extends keyof Table> = { readonly kind: K } & Values<Table[K]["fields"]> &
  (Table[K] extends { states: object } ? { readonly state: EventState } : unknown) &
  (Table[K] extends { simple: number } ? { readonly simple: boolean } : unknown);

export type DecodedMessage = { readonly mti: number } & (
  { [K in keyof Table]: Decoded<K> }[keyof Table] | { readonly kind: "unknown"; readonly data: Uint8Array }
);
export type MessageKind = DecodedMessage["kind"];

/** Ready for a node's `send`. */
export interface OutgoingMessage {
  readonly mti: number;
  readonly data: Uint8Array;
  readonly destination: NodeId | undefined;
}

const ROWS: Readonly<Record<MessageKind, Row>> = {
  ...MESSAGE_TABLE,
  unknown: { words: "Unknown message", mti: -1, fields: { data: REST } },
};

/** Every MTI of a kind. */
export function mtisOf(kind: MessageKind): number[] {
  const { mti, simple, addressed, withData, states } = ROWS[kind];
  const all = [mti, simple, addressed, withData, states?.valid, states?.invalid];
  return all.filter((one): one is number => one !== undefined && one >= 0);
}

const KIND_BY_MTI = new Map(MESSAGE_KINDS.flatMap((kind) => mtisOf(kind).map((mti) => [mti, kind] as const)));

export function decodeMessage({ mti, data }: Pick<Message, "mti" | "data">): DecodedMessage {
  const kind = KIND_BY_MTI.get(mti) ?? "unknown";
  const { fields, states, simple } = ROWS[kind];
  const decoded: Record<string, unknown> = { kind, mti };
  const bytes = Buffer.from(data);
  let at = 0;
  for (const [key, field] of Object.entries(fields)) {
    if (field.required && data.length < at + field.size) return { kind: "unknown", mti, data: bytes };
    decoded[key] = field.read(bytes.subarray(at, at + field.size));
    at += field.size;
  }
  if (states) decoded.state = EVENT_STATES.find((state) => states[state] === mti);
  if (simple) decoded.simple = mti === simple;
  return decoded as DecodedMessage;
}

/** Checks every field, so it takes what a flow wrote as well as what {@link decodeMessage} gave. */
export function encodeMessage(message: Readonly<Record<string, unknown>>): OutgoingMessage {
  const row = ROWS[readChoice("message kind", message.kind, MESSAGE_KINDS)];
  const destination = isBlank(message.destination) ? undefined : readNodeId("destination", message.destination);
  const data = Buffer.concat(Object.entries(row.fields).map(([key, field]) => field.write(key, message[key])));
  let mti = row === ROWS.unknown ? readInteger("MTI", message.mti, { min: 0, max: 0xffff }) : row.mti;
  if (row.states) mti = row.states[readChoice("state", message.state ?? "unknown", EVENT_STATES)];
  if (row.simple && asOnOff(message.simple)) mti = row.simple;
  if (row.addressed && destination) mti = row.addressed;
  if (row.withData && data.length > EVENT_ID_BYTES) mti = row.withData;
  checkSendable(mti, data, destination);
  return { mti, data, destination };
}

/** One line in plain words: `Produces 05.01.01.01.22.00.00.01, valid (from 05.01.01.01.22.00)`. */
export function describeMessage(message: Message): string {
  const decoded = decodeMessage(message);
  const values: Readonly<Record<string, unknown>> = decoded;
  const { words, fields } = ROWS[decoded.kind];
  const details = Object.entries(fields).map(([key, field]) => {
    const value = values[key];
    return value === undefined || value === null ? "" : field.words(value, key);
  });
  if ("state" in decoded) details.push(decoded.state);
  if (decoded.kind === "unknown") details.unshift(`MTI ${hexWord(message.mti)}`);
  const to = message.destination ?? message.destinationAlias;
  const route = `from ${describeAddress(message.source ?? message.sourceAlias)}${to ? ` to ${describeAddress(to)}` : ""}`;
  return printable([words, details.filter(Boolean).join(", "), `(${route})`].filter(Boolean).join(" "));
}
