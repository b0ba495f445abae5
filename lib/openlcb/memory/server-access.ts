/** What serving by datagram and by stream have in common. */
import type { IncomingDatagram } from "../node/datagrams";
import { Rejection } from "../messages/error-codes";
import type { LocalNode } from "../node/local-node";
import { wordBytes } from "../messages/message";
import { encodeAccess, FAILED, MEMORY_ERROR, REPLY, type Access } from "./codec";
import type { MemorySpace } from "./spaces";

/** At least one byte, or an error code. */
export function readFrom(space: MemorySpace | undefined, address: number, count: number): Uint8Array | number {
  if (!space) return MEMORY_ERROR.unknownSpace;
  if (!space.read) return Rejection.invalidArguments;
  const bytes = address < space.size ? space.read(address, Math.min(count, space.size - address)) : undefined;
  return bytes?.length ? bytes : MEMORY_ERROR.outOfRange;
}

/** The error code, if this range cannot be written. */
export function checkWritable(space: MemorySpace | undefined, address: number, count: number): number | undefined {
  if (!space) return MEMORY_ERROR.unknownSpace;
  if (!space.write) return MEMORY_ERROR.readOnly;
  if (count === 0) return Rejection.invalidArguments;
  return address + count > space.size ? MEMORY_ERROR.outOfRange : undefined;
}

export function writeTo(space: MemorySpace | undefined, address: number, bytes: Uint8Array): number | undefined {
  return checkWritable(space, address, bytes.length) ?? space?.write?.(address, bytes);
}

/** The reply that carries these bytes, or this error code. */
export function accessReply(request: Access, outcome: Iterable<number> | number): Uint8Array {
  if (typeof outcome === "number") return encodeAccess(request.command | REPLY | FAILED, request, wordBytes(outcome));
  return encodeAccess(request.command | REPLY, request, outcome);
}

/** Resolves with whether the asker accepted the reply. An asker that missed the reply will ask again. */
export function sendReply(node: LocalNode, request: IncomingDatagram, reply: Uint8Array): Promise<boolean> {
  return node.datagrams.send(request.sourceAlias, reply).then(
    () => true,
    () => false,
  );
}
