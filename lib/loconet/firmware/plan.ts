/** The messages of a download and the gaps between them, as Digitrax's own loader was recorded sending them. */
import type { InputOf } from "../messages/table";
import { BYTES_PER_MESSAGE, type FirmwareChunk, type FirmwareImage } from "./dmf";

export interface Step {
  readonly message: InputOf<"firmware">;
  /** From the start of this message to the start of the next. */
  readonly gapMs: number;
}

/** Steps that the device takes as a unit. If any step may have been lost, the whole block is sent again. */
export interface Block {
  readonly steps: readonly Step[];
  readonly bytes: number;
}

const BOOTLOADER_2 = { repeatSetupMs: 60, afterEraseMs: 125, addressMs: 19, dataMs: 18 };
const OLDER_BOOTLOADERS = { setupMs: 120, addressMs: 17, dataMs: 20, chunkMs: 50 };

/** Made a block at a time, since a large image is some 30,000 messages. */
export function* planDownload(image: FirmwareImage): Generator<Block> {
  yield { steps: setupSteps(image), bytes: 0 };
  const modern = image.bootloaderVersion === 2;
  const blockSize = modern ? image.programBlockSize : 0;
  const blockGapMs = image.delayMs + (modern ? 0 : OLDER_BOOTLOADERS.chunkMs);
  let steps: Step[] = [];
  let bytes = 0;
  for (const chunk of image.chunks) {
    bytes += chunk.bytes.length;
    const full = bytes >= blockSize || chunk === image.chunks.at(-1);
    steps.push(...chunkSteps(chunk, modern ? BOOTLOADER_2 : OLDER_BOOTLOADERS, full ? blockGapMs : 0));
    if (!full) continue;
    yield { steps, bytes };
    [steps, bytes] = [[], 0];
  }
  yield { steps: [{ message: { kind: "firmware", step: "end" }, gapMs: 0 }], bytes: 0 };
}

export function measureDownload(image: FirmwareImage): { bytes: number; seconds: number } {
  let [bytes, ms] = [0, 0];
  for (const block of planDownload(image)) {
    bytes += block.bytes;
    for (const { gapMs } of block.steps) ms += gapMs;
  }
  return { bytes, seconds: Math.ceil(ms / 1000) };
}

function setupSteps(image: FirmwareImage): Step[] {
  const { manufacturer, product, hardwareVersion, softwareVersion, options } = image;
  const blocks = Math.ceil((image.lastAddress - image.firstAddress) / image.eraseBlockSize);
  const identity = { manufacturer, product, hardwareVersion, softwareVersion, options };
  const message: Step["message"] = { kind: "firmware", step: "setup", ...identity, eraseBlocks: blocks % 0x100 };
  if (image.bootloaderVersion !== 2) return [{ message, gapMs: OLDER_BOOTLOADERS.setupMs }];
  return [
    { message, gapMs: BOOTLOADER_2.repeatSetupMs },
    { message, gapMs: (blocks % 0x100) * image.eraseDelayMs + BOOTLOADER_2.afterEraseMs },
  ];
}

function chunkSteps(chunk: FirmwareChunk, gaps: { addressMs: number; dataMs: number }, extraMs: number): Step[] {
  const steps: Step[] = [
    { message: { kind: "firmware", step: "address", address: chunk.address }, gapMs: gaps.addressMs },
  ];
  for (let end = BYTES_PER_MESSAGE; end <= chunk.bytes.length; end += BYTES_PER_MESSAGE) {
    const bytes = [...chunk.bytes.subarray(end - BYTES_PER_MESSAGE, end)];
    const gapMs = gaps.dataMs + (end === chunk.bytes.length ? extraMs : 0);
    steps.push({ message: { kind: "firmware", step: "data", bytes }, gapMs });
  }
  return steps;
}
