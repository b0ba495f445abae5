/** The Z21's LAN protocol: each datagram holds one or more records of a length, a header and data. */
import { isFrame } from "../messages/frame";

export const Header = {
  lockCode: 0x18,
  logOff: 0x30,
  subscribe: 0x50,
  systemState: 0x84,
  getSystemState: 0x85,
  heardOnBus: 0xa0,
  fromClient: 0xa2,
} as const;

const HEAD_LENGTH = 4;

export interface Z21Record {
  readonly header: number;
  readonly data: Buffer;
}

export function record(header: number, data: Uint8Array = new Uint8Array()): Buffer {
  const bytes = Buffer.alloc(HEAD_LENGTH + data.length);
  bytes.writeUInt16LE(bytes.length, 0);
  bytes.writeUInt16LE(header, 2);
  bytes.set(data, HEAD_LENGTH);
  return bytes;
}

/** A record with an impossible length ends the reading. */
export function recordsIn(datagram: Buffer): Z21Record[] {
  const records = [];
  for (let start = 0; start + HEAD_LENGTH <= datagram.length;) {
    const end = start + datagram.readUInt16LE(start);
    if (end < start + HEAD_LENGTH || end > datagram.length) break;
    records.push({ header: datagram.readUInt16LE(start + 2), data: datagram.subarray(start + HEAD_LENGTH, end) });
    start = end;
  }
  return records;
}

/** The LocoNet message in a record, if it holds a valid one. */
export function messageIn({ header, data }: Z21Record): Uint8Array | undefined {
  return header >= Header.heardOnBus && header <= Header.fromClient && isFrame(data)
    ? Uint8Array.from(data)
    : undefined;
}
