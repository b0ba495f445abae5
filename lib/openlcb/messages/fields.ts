/** The kinds of field that messages are made of, each readable from bytes and writable from a user's value. */
import { badInput } from "../../core/errors";
import { readBytes, toHex } from "../../core/hex";
import { isBlank, isRecord, readChoice, readInteger, readText } from "../../core/values";
import { describeRejection } from "./error-codes";
import { blockMask, blocksOf, rangeOfMask, type EventRange } from "../events/event-range";
import { NO_DATA } from "../can/frame";
import { EVENT_ID_BYTES, eventIdAt, idBytes, NODE_ID_BYTES, nodeIdAt, readNodeId, type EventId } from "../ids";
import { hexWord, wordAt, wordBytes } from "./message";
import { decodeProtocols, encodeProtocols, PROTOCOLS, type Protocol } from "./protocols";
import { BLANK_SNIP, decodeSnip, encodeSnip, type Snip } from "./snip";
import { eventName, readEvent } from "../events/well-known";

export interface Field<T> {
  /** Bytes taken. `Infinity` takes the rest. */
  readonly size: number;
  /** A message that ends before such a field is not of its kind. */
  readonly required?: boolean;
  read(bytes: Uint8Array): T;
  write(what: string, value: unknown): Uint8Array;
  words(value: NonNullable<T>, key: string): string;
}

export const NODE: Field<string> = {
  size: NODE_ID_BYTES,
  required: true,
  read: (bytes) => nodeIdAt(bytes),
  write: (what, value) => idBytes(readNodeId(what, value)),
  words: (id) => id,
};

export const OPTIONAL_NODE: Field<string | undefined> = {
  size: NODE_ID_BYTES,
  read: (bytes) => (bytes.length < NODE_ID_BYTES ? undefined : nodeIdAt(bytes)),
  write: (what, value) => (isBlank(value) ? NO_DATA : NODE.write(what, value)),
  words: (id) => id,
};

export const EVENT: Field<EventId> = {
  size: EVENT_ID_BYTES,
  required: true,
  read: (bytes) => eventIdAt(bytes),
  write: (what, value) => idBytes(readEvent(what, value)),
  words(id) {
    const name = eventName(id);
    return name ? `${name} (${id})` : id;
  },
};

export const RANGE: Field<EventRange> = {
  size: EVENT_ID_BYTES,
  required: true,
  read: (bytes) => rangeOfMask(eventIdAt(bytes)),
  write(what, value) {
    const ends = isRecord(value) ? value : {};
    const [block, ...more] = blocksOf({ first: readEvent(what, ends.first), last: readEvent(what, ends.last) });
    if (block && block.bits > 0 && more.length === 0) return idBytes(blockMask(block));
    throw badInput(what, value, "2, 4, 8 or another power of two of events, starting at a multiple of that number");
  },
  words: ({ first, last }) => `${first} to ${last}`,
};

export const BYTE: Field<number> = {
  size: 1,
  read: (bytes) => bytes[0] ?? 0,
  write: (what, value) => Uint8Array.of(readInteger(what, value ?? 0, { min: 0, max: 0xff })),
  words: (value, key) => `${key.replace(/[A-Z]/g, " $&").toLowerCase()} ${value}`,
};

export const WORD: Field<number> = {
  ...BYTE,
  size: 2,
  read: (bytes) => wordAt(bytes),
  write: (what, value) => wordBytes(readInteger(what, value ?? 0, { min: 0, max: 0xffff })),
};

export const ERROR_CODE: Field<number> = { ...WORD, words: describeRejection };
export const MTI: Field<number> = { ...WORD, words: (mti) => `MTI ${hexWord(mti)}` };

export const REST: Field<Uint8Array> = {
  size: Infinity,
  read: (bytes) => bytes,
  write: (what, value) => (isBlank(value) ? NO_DATA : readBytes(what, value)),
  words: (bytes) => toHex(bytes),
};

export const PROTOCOL_BITS: Field<Protocol[]> = {
  size: Infinity,
  read: decodeProtocols,
  write(what, value) {
    if (!Array.isArray(value)) throw badInput(what, value, "a list of protocol names");
    return encodeProtocols(value.map((name) => readChoice(what, name, PROTOCOLS)));
  },
  words: (protocols) => protocols.join(", "),
};

/** Absent from a reply that holds only a part. */
export const SNIP: Field<Snip | undefined> = {
  size: Infinity,
  read: decodeSnip,
  write(what, value) {
    if (!isRecord(value)) throw badInput(what, value, `an object with ${Object.keys(BLANK_SNIP).join(", ")}`);
    const texts = Object.keys(BLANK_SNIP).map((key) => [key, readText(key, value[key] ?? "")] as const);
    return encodeSnip({ ...BLANK_SNIP, ...Object.fromEntries(texts) });
  },
  words: ({ name, manufacturer, model }) => [name, manufacturer, model].filter(Boolean).join(", "),
};
