import { checkCancelled } from "../../core/cancel";
import { badInput, SignalboxError } from "../../core/errors";
import { ignoreSilence } from "../../core/replies";
import { readInteger } from "../../core/values";
import { RejectedError } from "../messages/error-codes";
import { EVENT_ID_BYTES, eventIdAt, idBytes, NO_NODE, NODE_ID_BYTES, nodeIdAt, readNodeId } from "../ids";
import type { EventId, NodeId } from "../ids";
import type { LocalNode } from "../node/local-node";
import { readByStream, writeByStream } from "./client-streams";
import { ACCESS, CONTROL, decodeOptions, decodeSpaceInfo, encodeAccess, encodeControl } from "./codec";
import { MAX_NEW_EVENTS, MAX_TRANSFER, MEMORY_ERROR, type MemoryOptions, type Place, type SpaceInfo } from "./codec";
import { MemoryExchange, type ReplyMatch } from "./client-datagrams";

export const MAX_MEMORY_BYTES = 16 * 1024 * 1024;
const ADDRESS_LIMIT = 2 ** 32;
const NO_BYTES = Buffer.alloc(0);

export interface MemoryRequestOptions {
  readonly signal?: AbortSignal | undefined;
}

export interface WriteOptions {
  /** Told how many bytes the node has taken. */
  readonly progress?: (written: number) => void;
  /** Never writes a second time when no answer comes. Use it for an address that triggers an action. */
  readonly once?: boolean;
}

/** Runs `work` with sole use of a node's memory. Other work on that node waits its turn. */
export async function withMemory<R>(
  node: LocalNode,
  target: NodeId,
  work: (memory: RemoteMemory) => Promise<R>,
  { signal }: MemoryRequestOptions = {},
): Promise<R> {
  const id = readNodeId("node id", target);
  return node.inTurn("configuration requests", id, async () => {
    checkCancelled(signal);
    await node.aliasOf(id);
    const exchange = new MemoryExchange(node, id, signal);
    try {
      return await work(new RemoteMemory(exchange));
    } finally {
      exchange.replies.close();
    }
  });
}

function readSpace(space: unknown): number {
  return readInteger("memory space", space, { min: 0, max: 0xff });
}

function checkPlace(space: number, address: number, length: number): Place {
  const size = readInteger("number of bytes", length, { min: 1, max: MAX_MEMORY_BYTES });
  return { space: readSpace(space), address: readInteger("address", address, { min: 0, max: ADDRESS_LIMIT - size }) };
}

/** Another node's memory configuration service. Call one method at a time, inside {@link withMemory}. */
export class RemoteMemory {
  readonly #exchange: MemoryExchange;

  constructor(exchange: MemoryExchange) {
    this.#exchange = exchange;
  }

  get node(): LocalNode {
    return this.#exchange.node;
  }

  get target(): NodeId {
    return this.#exchange.target;
  }

  /** Fewer bytes come back only where the space ends. */
  async read(space: number, address: number, count: number): Promise<Buffer> {
    const start = checkPlace(space, address, count);
    const blocks: Buffer[] = [];
    for (let done = 0; done < count;) {
      const place = { ...start, address: start.address + done };
      const block = await this.#readBlock(place, Math.min(MAX_TRANSFER, count - done)).catch((error: unknown) => {
        if (done > 0 && error instanceof RejectedError && error.errorCode === MEMORY_ERROR.outOfRange) return NO_BYTES;
        throw error;
      });
      if (block.length === 0) break;
      blocks.push(block);
      done += block.length;
    }
    return Buffer.concat(blocks);
  }

  /** Reads up to 64 bytes, for text whose length is not known beforehand. */
  async readSome(space: number, address: number): Promise<Buffer> {
    return this.#readBlock(checkPlace(space, address, MAX_TRANSFER), MAX_TRANSFER);
  }

  async write(space: number, address: number, bytes: Uint8Array, options: WriteOptions = {}): Promise<void> {
    const start = checkPlace(space, address, bytes.length);
    for (let done = 0; done < bytes.length; done += MAX_TRANSFER) {
      const block = bytes.subarray(done, done + MAX_TRANSFER);
      await this.#writeBlock(ACCESS.write, { ...start, address: start.address + done }, block, options.once);
      options.progress?.(done + block.length);
    }
  }

  /** Changes only the bits that are set in `mask`. */
  async writeUnderMask(space: number, address: number, bytes: Uint8Array, mask: Uint8Array): Promise<void> {
    const start = checkPlace(space, address, bytes.length);
    if (mask.length !== bytes.length) throw badInput("mask", mask, `as many bytes as the data, ${bytes.length}`);
    for (let done = 0; done < bytes.length; done += MAX_TRANSFER / 2) {
      const masks = [...mask.subarray(done, done + MAX_TRANSFER / 2)];
      const pairs = masks.flatMap((bits, index) => [bits, bytes[done + index] ?? 0]);
      await this.#writeBlock(ACCESS.writeMasked, { ...start, address: start.address + done }, pairs);
    }
  }

  /** Fewer bytes come back only where the space ends. */
  async readStream(space: number, address: number, count: number): Promise<Buffer> {
    const place = checkPlace(space, address, count);
    const info = await this.spaceInfo(space);
    const available = info.present ? info.highestAddress + 1 - place.address : 0;
    // Outside the space, the node's own refusal says best what is wrong.
    return readByStream(this.#exchange, place, available > 0 ? Math.min(count, available) : count);
  }

  async writeStream(space: number, address: number, bytes: Uint8Array, options: WriteOptions = {}): Promise<void> {
    await writeByStream(this.#exchange, checkPlace(space, address, bytes.length), bytes, options.progress);
  }

  options(): Promise<MemoryOptions> {
    return this.#ask("the request for its options", encodeControl(CONTROL.options), decodeOptions);
  }

  async spaceInfo(space: number): Promise<SpaceInfo> {
    const number = readSpace(space);
    return this.#ask(`the question about space ${number}`, encodeControl(CONTROL.spaceInfo, [number]), (reply) => {
      const info = decodeSpaceInfo(reply);
      return info?.space === number ? info : undefined;
    });
  }

  /** Asks other tools to keep off. Fails if one of them holds the lock. */
  async lock(): Promise<void> {
    const holder = await this.#lockFor(this.node.id);
    if (holder === this.node.id) return;
    throw new SignalboxError("refused", `Node ${this.target} is locked by ${holder}`, { reason: "locked" });
  }

  /** Releases the lock, whoever holds it. */
  async unlock(): Promise<void> {
    await this.#lockFor(NO_NODE);
  }

  /** Event ids that the node has never given out before. */
  async newEventIds(count: number): Promise<EventId[]> {
    const wanted = readInteger("number of event ids", count, { min: 1, max: MAX_NEW_EVENTS });
    return this.#ask("the request for new event ids", encodeControl(CONTROL.newEvents, [wanted]), (reply) => {
      if (reply[1] !== CONTROL.newEventsReply || reply.length < 2 + wanted * EVENT_ID_BYTES) return undefined;
      return Array.from({ length: wanted }, (_, index) => eventIdAt(reply, 2 + index * EVENT_ID_BYTES));
    });
  }

  async freeze(space: number): Promise<void> {
    await this.#command("the freeze command", CONTROL.freeze, [readSpace(space)]);
  }

  async unfreeze(space: number): Promise<void> {
    await this.#command("the unfreeze command", CONTROL.unfreeze, [readSpace(space)]);
  }

  /** Tells the node to put what was written into effect. A repeat is harmless, so after silence we send it again. */
  async updateComplete(): Promise<void> {
    const send = (): Promise<unknown> => this.#command("the update complete command", CONTROL.updateComplete);
    if (!(await send().catch(ignoreSilence))) await send();
  }

  async reboot(): Promise<void> {
    await this.#command("the reboot command", CONTROL.reboot);
  }

  async factoryReset(): Promise<void> {
    await this.#command("the factory reset", CONTROL.factoryReset, idBytes(this.target));
  }

  #ask<R>(what: string, datagram: Uint8Array, match: ReplyMatch<R>): Promise<R> {
    return this.#exchange.request({ what, datagram, match });
  }

  /** These commands may restart the node. That can take a while, and the restart counts as the acknowledgement. */
  #command(what: string, command: number, rest?: Iterable<number>): Promise<unknown> {
    return this.#exchange.send(what, encodeControl(command, rest), { restarts: true, timeoutMs: 10_000 });
  }

  #lockFor(holder: NodeId): Promise<NodeId> {
    return this.#ask("the lock command", encodeControl(CONTROL.lock, idBytes(holder)), (reply) =>
      reply[1] === CONTROL.lockReply && reply.length >= 2 + NODE_ID_BYTES ? nodeIdAt(reply, 2) : undefined,
    );
  }

  /**
   * A reply that lost a middle frame looks just like a short one at the end of a space. So a short reply is asked
   * for again at that length, and only a reply of the full length asked for is believed.
   */
  async #readBlock(place: Place, count: number): Promise<Buffer> {
    const what = `the read of space ${place.space} at address ${place.address}`;
    const match = this.#exchange.replyTo(what, ACCESS.read, place);
    const block = await this.#ask(what, encodeAccess(ACCESS.read, place, [count]), match);
    return block.length >= count || block.length === 0
      ? block.subarray(0, count)
      : this.#readBlock(place, block.length);
  }

  async #writeBlock(command: number, place: Place, bytes: Iterable<number>, once?: boolean): Promise<void> {
    const what = `the write to space ${place.space} at address ${place.address}`;
    const match = this.#exchange.replyTo(what, ACCESS.write, place);
    const datagram = encodeAccess(command, place, bytes);
    await this.#exchange.request({ what, datagram, match, once, ifNoReply: NO_BYTES });
  }
}
