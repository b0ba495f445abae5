import { SignalboxError } from "../../core/errors";
import { ignoreSilence } from "../../core/replies";
import { MAX_CDI_BYTES } from "../cdi/read-cdi";
import { isTemporary, RejectedError } from "../messages/error-codes";
import type { RemoteMemory } from "../memory/client";
import { MEMORY_ERROR } from "../memory/codec";
import { unlessRefused } from "../memory/errors";
import { SPACE } from "../memory/spaces";

const ERASED = 0xff;

/** The CDI's bytes, without the terminator. */
export async function fetchCdi(memory: RemoteMemory): Promise<Buffer> {
  const tooLarge = new SignalboxError(
    "limit",
    `The CDI of node ${memory.target} is over the limit of ${MAX_CDI_BYTES} bytes`,
  );
  const info = await memory.spaceInfo(SPACE.cdi).catch(unlessRefused).catch(ignoreSilence);
  // Some nodes give the size of their whole flash, so believe a huge size only if there is text at our limit.
  if (info?.present && info.highestAddress > MAX_CDI_BYTES) {
    const beyond = await memory.readSome(SPACE.cdi, MAX_CDI_BYTES).catch(unlessRefused);
    if (beyond?.length && !beyond.includes(0) && !beyond.includes(ERASED)) throw tooLarge;
  }
  const blocks: Buffer[] = [];
  for (let address = 0; address <= MAX_CDI_BYTES;) {
    const block = await readBlock(memory, address);
    const end = block.indexOf(0);
    blocks.push(end < 0 ? block : block.subarray(0, end));
    if (end >= 0 || block.length === 0) return Buffer.concat(blocks);
    address += block.length;
  }
  throw tooLarge;
}

async function readBlock(memory: RemoteMemory, address: number): Promise<Buffer> {
  try {
    return await memory.readSome(SPACE.cdi, address);
  } catch (error) {
    if (!(error instanceof RejectedError)) throw error;
    if (address > 0 && error.errorCode === MEMORY_ERROR.outOfRange) return Buffer.alloc(0);
    if (address > 0 || isTemporary(error.errorCode)) throw error;
    throw new SignalboxError("unsupported", `Node ${memory.target} has no CDI, so its settings cannot be listed`, {
      cause: error,
    });
  }
}
