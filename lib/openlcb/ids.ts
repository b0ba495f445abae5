/** Node and event ids. The editor runs this file too, so it imports nothing of Node's. */
import { badInput } from "../core/errors";
import { hexByte, toHex } from "../core/hex";

/** Six bytes as `05.01.01.01.22.00`. In this one spelling, ids compare and sort as text just as they do as numbers. */
export type NodeId = string;
/** Eight bytes as `05.01.01.01.22.00.00.01`. */
export type EventId = string;

export const NODE_ID_BYTES = 6;
export const EVENT_ID_BYTES = 8;

/** Stands for "nobody", as the holder of a lock or the controller of a train. */
export const NO_NODE: NodeId = "00.00.00.00.00.00";

/** What a setting that is switched off holds. */
export const NO_EVENT: EventId = "00.00.00.00.00.00.00.00";
/** A setting that holds one of these is switched off, or is erased memory. */
export const UNUSED_EVENTS: readonly EventId[] = [NO_EVENT, "FF.FF.FF.FF.FF.FF.FF.FF"];

const DO_IT_YOURSELF = "02.01.0D";
const LONGEST_ID_TEXT = 64;

function asId(value: unknown, length: number): string | undefined {
  if (value instanceof Uint8Array) return value.length === length ? toHex(value, ".") : undefined;
  if (typeof value !== "string" || value.length > LONGEST_ID_TEXT) return undefined;
  const text = value.trim().toUpperCase();
  const groups = text.split(/\s*[.:]\s*|\s+/);
  // JMRI has printed ids without leading zeros, which is clear only when every byte stands alone.
  const pairs = groups.length === length ? groups.map((group) => (group.length === 1 ? `0${group}` : group)) : groups;
  if (!pairs.every((group) => /^(?:[\dA-F]{2})+$/.test(group))) return undefined;
  const digits = pairs.join("");
  return digits.length === length * 2 ? digits.replace(/..(?!$)/g, "$&.") : undefined;
}

export function asNodeId(value: unknown): NodeId | undefined {
  return asId(value, NODE_ID_BYTES);
}

export function asEventId(value: unknown): EventId | undefined {
  return asId(value, EVENT_ID_BYTES);
}

export function readEventId(what: string, value: unknown): EventId {
  const id = asEventId(value);
  if (id === undefined) throw badInput(what, value, "8 bytes in hex, such as 05.01.01.01.22.00.00.01");
  return id;
}

export function readNodeId(what: string, value: unknown): NodeId {
  const id = asNodeId(value);
  if (id === undefined) throw badInput(what, value, "6 bytes in hex, such as 05.01.01.01.22.00");
  return id;
}

/** An id, or else a node's name. Dotted hex of the wrong length is a mistyped id, not a name. */
export function readNodeIdOrName(what: string, value: unknown): string {
  const isName = typeof value === "string" && !asNodeId(value) && !/^\s*\w\w?[.:]\w\w?[.:]|^\s*$/.test(value);
  return isName ? value.trim() : readNodeId(what, value);
}

/** An id for a node of ours, which may not come from the two ranges that mean "none" and "error". */
export function readOwnNodeId(what: string, value: unknown): NodeId {
  const id = readNodeId(what, value);
  if (id.startsWith("00") || id.startsWith("FF"))
    throw badInput(what, value, "an id that starts with neither 00 nor FF");
  return id;
}

/** A new id in the shared do-it-yourself range. */
export function randomNodeId(): NodeId {
  return `${DO_IT_YOURSELF}.${toHex(crypto.getRandomValues(new Uint8Array(3)), ".")}`;
}

export function idBytes(id: string): Uint8Array {
  const bytes = new Uint8Array((id.length + 1) / 3);
  for (let index = 0; index < bytes.length; index++) bytes[index] = parseInt(id.slice(index * 3, index * 3 + 2), 16);
  return bytes;
}

export function nodeIdAt(bytes: Uint8Array, offset = 0): NodeId {
  return toHex(bytes.subarray(offset, offset + NODE_ID_BYTES), ".");
}

const DOT = 0x2e;
const spelling: number[] = new Array<number>(EVENT_ID_BYTES * 3 - 1).fill(DOT);
const digitCode = (nibble: number): number => nibble + (nibble < 10 ? 0x30 : 0x37);

/** Runs for every event on the bus, so it makes one flat string and no pieces. */
export function eventIdAt(bytes: Uint8Array, offset = 0): EventId {
  for (let index = 0; index < EVENT_ID_BYTES; index++) {
    const byte = bytes[offset + index] ?? 0;
    spelling[index * 3] = digitCode(byte >> 4);
    spelling[index * 3 + 1] = digitCode(byte & 0x0f);
  }
  return String.fromCharCode(...spelling);
}

/** One of the 65,536 events under a six-byte prefix, such as a node's id. */
export function eventOf(prefix: string, suffix: number): EventId {
  return `${prefix}.${hexByte(suffix >> 8)}.${hexByte(suffix)}`;
}

/** The last two bytes of an event id, as a number. */
export function eventSuffix(event: EventId): number {
  return parseInt(event.slice(-5).replace(".", ""), 16);
}
