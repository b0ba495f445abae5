/** The data of stream messages, in the layout that deployed nodes use. */
import { CAN_MTI_MASK, Mti } from "../messages/mti";
import { uint32, wordAt, wordBytes } from "../messages/message";

export const NO_STREAM = 0xff;
export const ACCEPTED = 0x8000;
const NO_FLAGS = 0x0000;
const ERROR_CLASSES = 0x3000;

export interface StreamIds {
  readonly sourceId: number;
  readonly destinationId: number;
}

/** A request to open a stream, or its reply. In a request, the destination's id is only a suggestion. */
export interface Opening extends StreamIds {
  /** The bytes that may be sent before each Proceed. */
  readonly window: number;
  readonly code: number;
}

export function encodeOpening({ window, code, sourceId, destinationId }: Opening): Uint8Array {
  return Uint8Array.of(...wordBytes(window, code), sourceId, destinationId);
}

export function encodeRequest(request: Omit<Opening, "code">): Uint8Array {
  return encodeOpening({ ...request, code: NO_FLAGS });
}

export function decodeOpening(data: Uint8Array): Opening {
  const [sourceId = NO_STREAM, destinationId = NO_STREAM] = data.subarray(4);
  return { window: wordAt(data), code: wordAt(data, 2), sourceId, destinationId };
}

/** The draft's reply leaves the code at zero, so only an error or an empty window is a refusal. */
export function isRefusal({ window, code }: Opening): boolean {
  return window === 0 || (code & ERROR_CLASSES) !== 0;
}

export function encodeProceed({ sourceId, destinationId }: StreamIds): Uint8Array {
  return Uint8Array.of(sourceId, destinationId, ...wordBytes(NO_FLAGS));
}

export function encodeComplete({ sourceId, destinationId }: StreamIds, total: number): Uint8Array {
  return Uint8Array.of(sourceId, destinationId, ...uint32(total));
}

/** The total in a Complete, where the sender gave one. */
export function totalOf(complete: Uint8Array): number | undefined {
  return complete.length < 6 ? undefined : wordAt(complete, 2) * 0x10000 + wordAt(complete, 4);
}

export function encodeTermination(errorCode: number): Uint8Array {
  return wordBytes(errorCode, Mti.streamData);
}

const STREAM_MTIS = [Mti.streamData, Mti.streamProceed, Mti.streamComplete].map((mti) => mti & CAN_MTI_MASK);

/** A termination names no stream, and a bootloader's names no MTI either. */
export function endsStreams(termination: Uint8Array): boolean {
  return termination.length < 4 || STREAM_MTIS.includes(wordAt(termination, 2) & CAN_MTI_MASK);
}
