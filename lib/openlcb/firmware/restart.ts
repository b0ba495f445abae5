/** Moving a node into its bootloader and out again. */
import { SignalboxError } from "../../core/errors";
import { ignoreSilence } from "../../core/replies";
import { Mailbox } from "../node/mailbox";
import type { RemoteMemory } from "../memory/client";
import { SPACE } from "../memory/spaces";
import { Mti } from "../messages/mti";
import type { Protocol } from "../messages/protocols";

const RESTART_LIMIT_MS = 60_000;
/** The node's Initialization Complete may be lost, so after this long we ask for its protocols instead. */
const ASK_AFTER_MS = 5000;

/** Resolves with the protocols that the node then has. A bootloader that is already running starts afresh. */
export async function restartInto(
  memory: RemoteMemory,
  program: "bootloader" | "firmware",
  signal?: AbortSignal,
): Promise<Protocol[]> {
  const { node, target } = memory;
  const bootloader = program === "bootloader";
  const starts = new Mailbox<true>(node, signal);
  for (const mti of [Mti.initialized, Mti.initializedSimple]) {
    starts.hold(node.on(mti, ({ source }) => source === target && starts.put(true)));
  }
  const giveUpAt = node.timers.now() + RESTART_LIMIT_MS;
  let sendDue = true;
  let acknowledged = false;
  let restarted = false;
  try {
    while (node.timers.now() < giveUpAt) {
      if (sendDue) {
        const command = bootloader ? memory.freeze(SPACE.firmware) : memory.unfreeze(SPACE.firmware);
        acknowledged = (await command.then(() => true, ignoreSilence)) ?? false;
      }
      restarted ||=
        (await starts.take({ match: (start) => start, timeoutMs: ASK_AFTER_MS, silence: "" }).catch(ignoreSilence)) ??
        false;
      const protocols = await node.readProtocols(target).catch(ignoreSilence);
      if (protocols?.includes("firmware-active") === bootloader) return protocols;
      if (protocols && restarted) {
        const outcome = bootloader ? "but not into its bootloader" : "but its bootloader did not accept the firmware";
        throw new SignalboxError("refused", `Node ${target} restarted, ${outcome}`, { reason: "wrong-state" });
      }
      sendDue = protocols !== undefined && !acknowledged;
    }
    const goal = bootloader ? "into its bootloader" : "with its firmware";
    throw new SignalboxError("timeout", `Node ${target} did not restart ${goal} within ${RESTART_LIMIT_MS / 1000} s`);
  } finally {
    starts.close();
  }
}
