/** Puts an image on the bus. No device answers a download, so its timing is all that keeps it in step. */
import { checkCancelled, wait } from "../../core/cancel";
import { SignalboxError, toError } from "../../core/errors";
import type { LocoNetBus } from "../bus/bus";
import type { FirmwareImage } from "./dmf";
import { planDownload, type Block } from "./plan";

/** Sixteen bytes take this long on the wire, and that time is part of each gap. */
const WIRE_MS = 10;
const BLOCK_TRIES = 3;
const BLOCK_RETRY_MS = 250;

/** Calls `sent` with the bytes so far. After a failure no end message is sent, lest the device run half an image. */
export async function download(
  bus: LocoNetBus,
  image: FirmwareImage,
  signal: AbortSignal | undefined,
  sent: (bytes: number) => void,
): Promise<void> {
  const linkLost = new AbortController();
  const unsubscribe = bus.stateChanged.on(() => linkLost.abort());
  const stop = signal ? AbortSignal.any([signal, linkLost.signal]) : linkLost.signal;
  let bytes = 0;
  try {
    for (const block of planDownload(image)) {
      await sendBlock(bus, block, stop);
      sent((bytes += block.bytes));
    }
  } catch (thrown) {
    const cause = linkLost.signal.aborted ? new SignalboxError("link-down", "The link went down") : toError(thrown);
    const advice = "The device may not work until a whole download has reached it: keep it powered and download again";
    const message = `The download stopped after ${bytes} bytes. ${cause.message}. ${advice}`;
    throw new SignalboxError(cause.code, message, { reason: "incomplete", cause });
  } finally {
    unsubscribe();
  }
}

/**
 * A message with no echo may or may not have arrived. Sending it again alone could shift all that follows by
 * eight bytes, so the block starts again from its address.
 */
async function sendBlock(bus: LocoNetBus, block: Block, stop: AbortSignal): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      await sendSteps(bus, block, stop);
      return;
    } catch (error) {
      if (tries === BLOCK_TRIES) throw error;
      await wait(bus.timers, Math.max(BLOCK_RETRY_MS, ...block.steps.map(({ gapMs }) => gapMs)), stop);
    }
  }
}

async function sendSteps(bus: LocoNetBus, { steps }: Block, stop: AbortSignal): Promise<void> {
  for (const { message, gapMs } of steps) {
    const started = bus.timers.now();
    await bus.send(message, { retries: 0, check: () => checkCancelled(stop) });
    // A message that had to queue for the bus must not shorten the gap after it.
    if (gapMs > 0) await wait(bus.timers, gapMs - Math.min(WIRE_MS, bus.timers.now() - started), stop);
  }
}
