/** The protocol support bits in wire order, from the top bit of the first byte. Gaps are reserved. */
const BITS = [
  "simple",
  "datagram",
  "stream",
  "memory",
  "reservation",
  "events",
  "identification",
  "teach",
  "remote-button",
  "acdi",
  "display",
  "snip",
  "cdi",
  "train",
  "fdi",
  undefined,
  undefined,
  "function-config",
  "firmware",
  "firmware-active",
  "loconet-gateway",
] as const;

export type Protocol = NonNullable<(typeof BITS)[number]>;
export const PROTOCOLS: readonly Protocol[] = BITS.filter((name) => name !== undefined);

const REPLY_BYTES = 6;
const bitOf = (index: number): number => 0x80 >> (index % 8);

export function encodeProtocols(protocols: Iterable<Protocol>): Uint8Array {
  const bytes = new Uint8Array(REPLY_BYTES);
  for (const protocol of protocols) {
    const index = BITS.indexOf(protocol);
    bytes[index >> 3] = (bytes[index >> 3] ?? 0) | bitOf(index);
  }
  return bytes;
}

export function decodeProtocols(bytes: Uint8Array): Protocol[] {
  return PROTOCOLS.filter((protocol) => {
    const index = BITS.indexOf(protocol);
    return ((bytes[index >> 3] ?? 0) & bitOf(index)) !== 0;
  });
}
