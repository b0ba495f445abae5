/** LocoNet messages as OpenLCB events (from a segment) and datagrams (to a segment). */
import { frameLength, isFrame } from "../loconet/messages/frame";
import type { EventRange } from "../openlcb/events/event-range";
import { EVENT_ID_BYTES, eventIdAt, idBytes, type EventId } from "../openlcb/ids";

export const IS_GATEWAY: EventId = "01.01.00.00.00.00.04.01";
export const MESSAGE_EVENTS: EventRange = { first: "01.81.00.00.00.00.00.00", last: "01.81.FF.FF.FF.FF.FF.FF" };

export const GATEWAY_DATAGRAM = 0x40;
export const COMMAND = { whole: 0x00, firstPart: 0x01, finalPart: 0x02, sent: 0x10, failed: 0x18 } as const;

export const GATEWAY_ERROR = {
  invalidMessage: 0x1080,
  finalPartLate: 0x2011,
  busy: 0x2020,
  noFirstPart: 0x2041,
  firstPartTwice: 0x2042,
  notTransmitted: 0x2080,
} as const;

/** The most message bytes that one datagram carries, and exactly what a first part does. */
export const PART_BYTES = 69;
/** The type, the command and the flags, which a final part does not have. */
export const HEADER_BYTES = 3;
export const FINAL_HEADER_BYTES = 2;

/** Long enough for ten resends that each wait for their echo. */
export const REPLY_WITHIN_MS = 16_000;

const NO_FLAGS = 0x00;
const EVENT_PREFIX = [0x01, 0x81];
const BYTES_IN_EVENT = EVENT_ID_BYTES - EVENT_PREFIX.length;
const PADDING = 0xff;

export interface MessageEvent {
  readonly eventId: EventId;
  /** What does not fit in the event id. */
  readonly data: Uint8Array | undefined;
}

export function toEvent(message: Uint8Array): MessageEvent {
  const eventId = new Uint8Array(EVENT_ID_BYTES).fill(PADDING);
  eventId.set(EVENT_PREFIX);
  eventId.set(message.subarray(0, BYTES_IN_EVENT), EVENT_PREFIX.length);
  return {
    eventId: eventIdAt(eventId),
    data: message.length > BYTES_IN_EVENT ? message.slice(BYTES_IN_EVENT) : undefined,
  };
}

/** Nothing if the event does not hold one valid message. */
export function fromEvent({ eventId, data = new Uint8Array() }: MessageEvent): Uint8Array | undefined {
  const bytes = Buffer.concat([idBytes(eventId).subarray(EVENT_PREFIX.length), data]);
  const length = frameLength(bytes[0] ?? 0, bytes[1] ?? 0);
  if (bytes.length !== Math.max(length, BYTES_IN_EVENT)) return undefined;
  const message = bytes.subarray(0, length);
  return isFrame(message) ? message : undefined;
}

/** The one or two datagrams that ask a gateway to send this message. */
export function toDatagrams(message: Uint8Array): Uint8Array[] {
  if (message.length <= PART_BYTES) return [Uint8Array.of(GATEWAY_DATAGRAM, COMMAND.whole, NO_FLAGS, ...message)];
  return [
    Uint8Array.of(GATEWAY_DATAGRAM, COMMAND.firstPart, NO_FLAGS, ...message.subarray(0, PART_BYTES)),
    Uint8Array.of(GATEWAY_DATAGRAM, COMMAND.finalPart, ...message.subarray(PART_BYTES)),
  ];
}
