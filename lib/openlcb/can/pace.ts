import type { CanFrame } from "./frame";

const CAN_BITS_PER_MS = 125;
/** Header, checksum, gaps and a usual share of stuffing. */
const CAN_FRAME_BITS = 75;
const CAN_BYTE_BITS = 9;
const SERIAL_BYTE_BITS = 11;
/** How far writing may run ahead of the wire. A stop waits behind no more than this. */
const LEAD_MS = 16;
/** However busy other nodes are, they slow our frames to no less than a quarter of the wire's speed. */
const OTHERS_PER_OWN_MS = 3;

export function canMs(frames: readonly CanFrame[]): number {
  return frames.reduce((bits, { data }) => bits + CAN_FRAME_BITS + data.length * CAN_BYTE_BITS, 0) / CAN_BITS_PER_MS;
}

export function serialMs(bytes: number, baudRate: number): number {
  return (bytes * SERIAL_BYTE_BITS * 1000) / baudRate;
}

/**
 * Works out when the wire will have carried what we wrote. Neither a hub nor an adapter tells us, and frames that are
 * written sooner only wait in buffers, where a stop cannot overtake them.
 */
export class Pace {
  #freeAt = 0;
  /** Time on the CAN bus that other nodes took while our frames were waiting for it. */
  #othersMs = 0;

  /** How long until more may be written. */
  waitMs(now: number): number {
    return Math.max(0, this.#freeAt - now - LEAD_MS);
  }

  heard(now: number, frames: readonly CanFrame[]): void {
    this.#othersMs = now < this.#freeAt ? Math.min(LEAD_MS, this.#othersMs + canMs(frames)) : 0;
  }

  /** @param portMs is how long the frames take through a serial port, if there is one on the way. */
  wrote(now: number, frames: readonly CanFrame[], portMs: number): void {
    const ownMs = canMs(frames);
    const othersMs = Math.min(this.#othersMs, ownMs * OTHERS_PER_OWN_MS);
    this.#othersMs -= othersMs;
    this.#freeAt = Math.max(now, this.#freeAt) + Math.max(ownMs + othersMs, portMs);
  }
}
