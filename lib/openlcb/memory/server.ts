/** Serving memory configuration on one of our nodes. */
import { allOf, type Unsubscribe } from "../../core/emitter";
import type { IncomingDatagram } from "../node/datagrams";
import { Rejection } from "../messages/error-codes";
import { idBytes, NODE_ID_BYTES, nodeIdAt, type EventId } from "../ids";
import type { LocalNode } from "../node/local-node";
import type { Protocol } from "../messages/protocols";
import { ACCESS, CONTROL, decodeAccess, encodeControl, encodeOptions, encodeSpaceInfo, isReply } from "./codec";
import { MAX_NEW_EVENTS, MAX_TRANSFER, MEMORY_DATAGRAM, MEMORY_ERROR, type Access } from "./codec";
import { accessReply, readFrom, sendReply, writeTo } from "./server-access";
import { ServedStreams } from "./server-streams";
import { SPACE, type MemorySpace } from "./spaces";

/** What to do once the command has been acknowledged, or the error code to refuse it with. */
export type Verdict = (() => void) | number;

/** What a node has and can do. A command whose method is left out is refused as unknown. */
export interface MemoryDevice {
  readonly spaces: ReadonlyMap<number, MemorySpace>;
  /** Serves streams as well as datagrams, unless false. */
  readonly streams?: boolean;
  /** Never the same id twice. Gives fewer when they have run out, and does not fail. */
  readonly newEventIds?: (count: number) => Promise<EventId[]>;
  readonly updateComplete?: () => void;
  readonly reboot?: () => void;
  readonly factoryReset?: () => void;
  readonly freeze?: (space: number) => Verdict;
  readonly unfreeze?: (space: number) => Verdict;
}

const READ_COUNT_BITS = 0x7f;
const UNLOCKED = new Uint8Array(NODE_ID_BYTES);

/** Answers memory configuration datagrams, and announces the protocols that go with the device's spaces. */
export function serveMemory(node: LocalNode, device: MemoryDevice): Unsubscribe {
  const protocols: Protocol[] = ["memory"];
  if (device.streams !== false) protocols.push("stream");
  if (device.spaces.has(SPACE.cdi)) protocols.push("cdi");
  if (device.spaces.has(SPACE.manufacturer)) protocols.push("acdi");
  const streams = device.streams === false ? undefined : new ServedStreams(node);
  const server = new MemoryServer(node, device, streams);
  const stopAnnouncing = node.addProtocols(...protocols);
  const stopHandling = node.datagrams.handle(MEMORY_DATAGRAM, (datagram) => server.handle(datagram));
  return allOf(stopHandling, stopAnnouncing, () => streams?.close());
}

class MemoryServer {
  readonly #node: LocalNode;
  readonly #device: MemoryDevice;
  readonly #streams: ServedStreams | undefined;
  #lockHolder = UNLOCKED;

  constructor(node: LocalNode, device: MemoryDevice, streams: ServedStreams | undefined) {
    this.#node = node;
    this.#device = device;
    this.#streams = streams;
  }

  handle(datagram: IncomingDatagram): boolean {
    const { data } = datagram;
    const command = data[1];
    // Replies are for this node's own requests to others.
    if (command === undefined || isReply(data)) return false;
    const access = decodeAccess(data);
    if (access) this.#access(datagram, access);
    else if (command < CONTROL.options) datagram.reject(Rejection.invalidArguments);
    else this.#control(datagram, command, data.subarray(2));
    return true;
  }

  #access(datagram: IncomingDatagram, access: Access): void {
    const { command, address, rest } = access;
    const space = this.#device.spaces.get(access.space);
    if (command === ACCESS.read) {
      const count = (rest[0] ?? 0) & READ_COUNT_BITS;
      if (count < 1 || count > MAX_TRANSFER) datagram.reject(Rejection.invalidArguments);
      else this.#answer(datagram, accessReply(access, readFrom(space, address, count)));
    } else if (command === ACCESS.write || command === ACCESS.writeMasked) {
      const bytes = command === ACCESS.write ? rest : applyMasks(space, address, rest);
      const errorCode = typeof bytes === "number" ? bytes : writeTo(space, address, bytes);
      if (errorCode === undefined) datagram.accept();
      else this.#answer(datagram, accessReply({ ...access, command: ACCESS.write }, errorCode));
    } else if (command === ACCESS.readStream && this.#streams) {
      this.#streams.read(datagram, access, space);
    } else if (command === ACCESS.writeStream && this.#streams) {
      this.#streams.write(datagram, access, space);
    } else {
      datagram.reject(Rejection.unknownCommand);
    }
  }

  #control(datagram: IncomingDatagram, command: number, rest: Uint8Array): void {
    const outcome = this.#decide(command, rest) ?? Rejection.unknownCommand;
    if (typeof outcome === "number") {
      datagram.reject(outcome);
    } else if (typeof outcome === "function") {
      datagram.accept();
      outcome();
    } else if (outcome instanceof Promise) {
      datagram.accept({ replyPending: true });
      void outcome.then((reply) => sendReply(this.#node, datagram, reply));
    } else {
      this.#answer(datagram, outcome);
    }
  }

  /** A verdict, a reply, or nothing for a command that this device does not have. */
  #decide(command: number, rest: Uint8Array): Verdict | Uint8Array | Promise<Uint8Array> | undefined {
    const { spaces, newEventIds, updateComplete, reboot, factoryReset, freeze, unfreeze } = this.#device;
    const [first] = rest;
    switch (command) {
      case CONTROL.options:
        return this.#options();
      case CONTROL.spaceInfo: {
        if (first === undefined) return Rejection.invalidArguments;
        const space = spaces.get(first);
        return encodeSpaceInfo(first, space?.size ? { size: space.size, readOnly: !space.write } : undefined);
      }
      case CONTROL.lock:
        return rest.length < NODE_ID_BYTES ? Rejection.invalidArguments : this.#lock(rest.subarray(0, NODE_ID_BYTES));
      case CONTROL.newEvents:
        return newEventIds?.((first ?? 0) & MAX_NEW_EVENTS).then((ids) =>
          encodeControl(CONTROL.newEventsReply, Buffer.concat(ids.map(idBytes))),
        );
      case CONTROL.freeze:
        return first === undefined ? Rejection.invalidArguments : freeze?.(first);
      case CONTROL.unfreeze:
        return first === undefined ? Rejection.invalidArguments : unfreeze?.(first);
      case CONTROL.updateComplete:
        return () => updateComplete?.();
      case CONTROL.reboot:
        return this.#unlocking(reboot);
      case CONTROL.factoryReset:
        return nodeIdAt(rest) === this.#node.id ? this.#unlocking(factoryReset) : Rejection.invalidArguments;
      default:
        return undefined;
    }
  }

  #unlocking(restart: (() => void) | undefined): Verdict | undefined {
    if (restart) this.#lockHolder = UNLOCKED;
    return restart;
  }

  #lock(applicant: Uint8Array): Uint8Array {
    if (applicant.every((byte) => byte === 0)) this.#lockHolder = UNLOCKED;
    else if (this.#lockHolder === UNLOCKED) this.#lockHolder = Uint8Array.from(applicant);
    return encodeControl(CONTROL.lockReply, this.#lockHolder);
  }

  #options(): Uint8Array {
    const { spaces } = this.#device;
    return encodeOptions({
      writeUnderMask: true,
      unalignedReads: true,
      unalignedWrites: true,
      readManufacturer: spaces.has(SPACE.manufacturer),
      readUser: spaces.has(SPACE.user),
      writeUser: spaces.get(SPACE.user)?.write !== undefined,
      streams: this.#streams !== undefined,
      highestSpace: Math.max(...spaces.keys()),
      lowestSpace: Math.min(...spaces.keys()),
    });
  }

  #answer(datagram: IncomingDatagram, reply: Uint8Array): void {
    datagram.accept({ replyPending: true });
    void sendReply(this.#node, datagram, reply);
  }
}

function applyMasks(space: MemorySpace | undefined, address: number, pairs: Buffer): Uint8Array | number {
  if (pairs.length === 0 || pairs.length % 2 !== 0) return Rejection.invalidArguments;
  const present = readFrom(space, address, pairs.length / 2);
  if (typeof present === "number") return present;
  if (present.length < pairs.length / 2) return MEMORY_ERROR.outOfRange;
  return Uint8Array.from(present, (byte, index) => {
    const [mask = 0, bits = 0] = pairs.subarray(index * 2);
    return (byte & ~mask) | (bits & mask);
  });
}
