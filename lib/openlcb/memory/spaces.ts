/** The memory spaces whose numbers are standard. */
export const SPACE = {
  cdi: 0xff,
  all: 0xfe,
  configuration: 0xfd,
  /** The maker's half of the ACDI. */
  manufacturer: 0xfc,
  /** The user's half of the ACDI. */
  user: 0xfb,
  firmware: 0xef,
} as const;

/** One space as a node serves it. */
export interface MemorySpace {
  readonly size: number;
  /** Left out of a space that is write-only. The range is always inside the space, and the result may be shorter. */
  read?(address: number, count: number): Uint8Array;
  /** Left out of a space that is read-only. Returns an OpenLCB error code to refuse. */
  write?(address: number, data: Uint8Array): number | undefined;
  /** A stream into this space broke off or lost bytes, so what it wrote cannot be trusted. */
  abandon?(): void;
}

export function readOnlySpace(bytes: Uint8Array): MemorySpace {
  return { size: bytes.length, read: (address, count) => bytes.subarray(address, address + count) };
}

/** Serves these very bytes, and calls `written` after each change. */
export function writableSpace(bytes: Uint8Array, written?: () => void): MemorySpace {
  return {
    ...readOnlySpace(bytes),
    write(address, data) {
      bytes.set(data, address);
      written?.();
      return undefined;
    },
  };
}
