/** Stopping a locomotive whose slot the throttle does not hold, as during an outage. */
import { once } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import { waitAtMost } from "../../core/timers";
import { LINK_WAIT_MS, linkDownError } from "../../link/link";
import type { LocoNetBus } from "../bus/bus";
import type { SlotKind } from "./choices";
import { driveMessages } from "./drive-messages";
import { AT_REST } from "./loco-state";
import { findSlot, type Slot } from "./slot-requests";

/** Tries while the link is up and the command station does not answer. An outage is waited out, however long. */
const MAX_UNANSWERED = 10;

/**
 * Asks for the slot afresh: a command station that has restarted may have given the old one to another train.
 * `chooseSpeed` returns 0, or 1 for an emergency stop, or throws if the locomotive is not ours to stop.
 */
export function stopTrain(
  bus: LocoNetBus,
  locoAddress: number,
  slots: SlotKind,
  chooseSpeed: (found: Slot) => number,
): Promise<void> {
  const { lateStops } = bus.shared;
  const stopping = findAndStop(bus, locoAddress, slots, chooseSpeed).finally(() => {
    if (lateStops.get(locoAddress) === stopping) lateStops.delete(locoAddress);
  });
  lateStops.set(locoAddress, stopping);
  return stopping;
}

/** Waits for an earlier stop of this locomotive to get through, even if the stop's throttle has since closed. */
export async function afterLateStop(bus: LocoNetBus, locoAddress: number): Promise<void> {
  const stopping = bus.shared.lateStops.get(locoAddress);
  if (!stopping) return;
  await waitAtMost(bus.timers, LINK_WAIT_MS, stopping);
  if (bus.shared.lateStops.get(locoAddress) !== stopping) return;
  throw new SignalboxError(
    "link-down",
    `Not sent, because a stop for locomotive ${locoAddress} has not got through yet`,
  );
}

async function findAndStop(
  bus: LocoNetBus,
  locoAddress: number,
  slots: SlotKind,
  chooseSpeed: (found: Slot) => number,
): Promise<void> {
  // The bus must not keep these messages through an outage, since the slot has to be looked up again after each.
  const options = { priority: "stop", lasting: false } as const;
  for (let unanswered = 0; ;) {
    await untilUp(bus);
    try {
      const slot = await findSlot({ bus, ...options }, locoAddress, slots);
      const state = { ...AT_REST, direction: slot.direction, speed: chooseSpeed(slot) };
      const messages = driveMessages(slot, state, { speed: true, direction: false, functions: [] }, "packet");
      for (const message of messages) await bus.send(message, options);
      return;
    } catch (error) {
      if (!isLinkTrouble(error) || (toError(error).code === "timeout" && ++unanswered >= MAX_UNANSWERED)) throw error;
    }
  }
}

export function isLinkTrouble(error: unknown): boolean {
  const { code } = toError(error);
  return code === "link-down" || code === "timeout";
}

async function untilUp(bus: LocoNetBus): Promise<void> {
  while (bus.state.phase !== "up") {
    if (bus.state.phase === "closed") throw linkDownError(bus.state);
    await once(bus.stateChanged);
  }
}
