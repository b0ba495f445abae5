/** The configuration tool's side of a firmware upgrade. */
import { badInput, SignalboxError, toError } from "../../core/errors";
import { ignoreSilence } from "../../core/replies";
import { FRAME_BYTES } from "../can/frame";
import { isTemporary, RejectedError } from "../messages/error-codes";
import type { NodeId } from "../ids";
import type { LocalNode } from "../node/local-node";
import { MAX_MEMORY_BYTES, withMemory, type MemoryRequestOptions, type RemoteMemory } from "../memory/client";
import { MAX_TRANSFER } from "../memory/codec";
import { unlessRefused } from "../memory/errors";
import { SPACE } from "../memory/spaces";
import type { Protocol } from "../messages/protocols";
import { restartInto } from "./restart";

const ATTEMPTS = 3;

export type TransferMethod = "stream" | "datagram";

export interface UpgradeProgress {
  readonly stage: "preparing" | "sending" | "restarting";
  readonly sent: number;
  readonly total: number;
  /** From 1. A transfer that fails for a passing reason starts again from the first byte. */
  readonly attempt: number;
}

export interface UpgradeOptions extends MemoryRequestOptions {
  readonly progress?: (progress: UpgradeProgress) => void;
}

export interface UpgradeResult {
  readonly nodeId: NodeId;
  readonly bytes: number;
  readonly method: TransferMethod;
  readonly attempts: number;
  /** The version that the node reports now, if it reports one. */
  readonly software: string | undefined;
}

export function checkImage(image: unknown): asserts image is Uint8Array {
  if (image instanceof Uint8Array && image.length > 0 && image.length <= MAX_MEMORY_BYTES) return;
  throw badInput("firmware", image, `the bytes of the maker's file, as a Buffer of 1 to ${MAX_MEMORY_BYTES} bytes`);
}

/** Fails unless the node says that it can be upgraded, or is in its bootloader already. */
export async function checkUpgradable(node: LocalNode, target: NodeId): Promise<Protocol[]> {
  const ask = (): Promise<Protocol[]> => node.readProtocols(target);
  const protocols = (await ask().catch(ignoreSilence)) ?? (await ask());
  if (protocols.includes("firmware") || protocols.includes("firmware-active")) return protocols;
  throw new SignalboxError("unsupported", `Node ${target} does not offer firmware upgrade over LCC`);
}

/** Resolves only when the node has taken the whole image and is operating again. It may start in its bootloader. */
export async function upgradeFirmware(
  node: LocalNode,
  target: NodeId,
  image: Uint8Array,
  options: UpgradeOptions = {},
): Promise<UpgradeResult> {
  checkImage(image);
  const upgrade = async (memory: RemoteMemory): Promise<UpgradeResult> => {
    for (let attempt = 1; ; attempt++) {
      const report = (stage: UpgradeProgress["stage"], sent: number): void =>
        options.progress?.({ stage, sent, total: image.length, attempt });
      let frozen = attempt > 1;
      try {
        report("preparing", 0);
        const protocols = await restartInto(memory, "bootloader", options.signal);
        const method = protocols.includes("stream") ? "stream" : "datagram";
        frozen = true;
        await transfer(memory, method, image, (sent) => report("sending", sent));
        report("restarting", image.length);
        await restartInto(memory, "firmware", options.signal);
        const snip = await node.readSnip(memory.target).catch(() => undefined);
        return { nodeId: memory.target, bytes: image.length, method, attempts: attempt, software: snip?.software };
      } catch (error) {
        // Unless the node refused, it may be in its bootloader even though we saw no sign of that.
        if (!frozen && toError(error).code === "refused") throw error;
        if (!frozen || attempt === ATTEMPTS || !mayPass(error)) throw leftInBootloader(error);
      }
    }
  };
  const checked = async (memory: RemoteMemory): Promise<UpgradeResult> => {
    await checkUpgradable(node, memory.target);
    return node.excuseSilence(upgrade(memory));
  };
  return withMemory(node, target, checked, options);
}

/** Restarts a node that waits in its bootloader into its firmware. Fails if that firmware is incomplete. */
export function resumeFirmware(node: LocalNode, target: NodeId, options: MemoryRequestOptions = {}): Promise<void> {
  const resume = async (memory: RemoteMemory): Promise<void> => {
    const protocols = await checkUpgradable(node, memory.target);
    if (!protocols.includes("firmware-active")) return;
    await node.excuseSilence(restartInto(memory, "firmware", options.signal)).catch((error: unknown) => {
      throw leftInBootloader(error);
    });
  };
  return withMemory(node, target, resume, options);
}

async function transfer(
  memory: RemoteMemory,
  method: TransferMethod,
  image: Uint8Array,
  progress: (sent: number) => void,
): Promise<void> {
  if (method === "stream") {
    await memory.writeStream(SPACE.firmware, 0, image, { progress });
  } else {
    await memory.write(SPACE.firmware, 0, image, { progress });
    await checkLastDatagram(memory, image.length);
  }
}

/**
 * A datagram that lost a middle frame is still accepted. The next datagram then shows a gap, but the last has no next.
 * So a target that can be read is asked how many bytes of the last datagram it holds. Only the length counts, since a
 * bootloader may store other bytes than it was sent.
 */
async function checkLastDatagram(memory: RemoteMemory, total: number): Promise<void> {
  const length = total % MAX_TRANSFER || MAX_TRANSFER;
  const held = await memory.read(SPACE.firmware, total - length, length).catch(unlessRefused);
  const missing = held?.length ? length - held.length : 0;
  if (missing === 0 || missing % FRAME_BYTES !== 0) return;
  throw new SignalboxError("bad-reply", `Node ${memory.target} is missing ${missing} bytes of the last datagram`);
}

function mayPass(error: unknown): boolean {
  if (error instanceof RejectedError) return isTemporary(error.errorCode);
  return ["timeout", "bad-reply"].includes(toError(error).code);
}

function leftInBootloader(thrown: unknown): SignalboxError {
  const { code, message, reason } = toError(thrown);
  const advice = "The node may be waiting in its bootloader: send it the right firmware to recover it";
  return new SignalboxError(code, `${message}. ${advice}`, { reason, cause: thrown });
}
