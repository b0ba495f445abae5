/** The exchanges by which a throttle gets, gives up and links slots. */
import { SignalboxError, toError } from "../../core/errors";
import { ignoreSilence } from "../../core/replies";
import type { LocoNetBus, SendOptions } from "../bus/bus";
import { describe, decode, encode } from "../messages/codec";
import type { MessageInput, MessageOf } from "../messages/table";
import { Ack } from "../messages/opcodes";
import { ackCode } from "../bus/requests";
import type { SlotKind } from "./choices";
import { followsAnother } from "./loco-state";

export type Slot = MessageOf<"slot">;

/** Some command stations do not acknowledge a slot write. */
const WRITE_ACK_MS = 250;

/** A bus, and the options for every message of an exchange. */
export interface Sender extends Pick<SendOptions, "priority" | "check" | "lasting"> {
  readonly bus: LocoNetBus;
}

function ask(
  { bus, ...options }: Sender,
  question: MessageInput,
  isAnswer: (slot: Slot) => boolean,
  refusal: { text: string; reason: string },
): Promise<Slot> {
  const bytes = encode(question);
  return bus.request(bytes, {
    ...options,
    silence: `The command station did not answer: ${describe(decode(bytes))}`,
    match(reply) {
      if (ackCode(reply, bytes[0] ?? 0) === Ack.refused) throw new SignalboxError("refused", refusal.text, refusal);
      return reply.kind === "slot" && !reply.write && isAnswer(reply) ? reply : undefined;
    },
  });
}

export async function findSlot(sender: Sender, locoAddress: number, kind: SlotKind): Promise<Slot> {
  const { bus, ...options } = sender;
  const full = { text: `The command station has no free slot for locomotive ${locoAddress}`, reason: "no-free-slot" };
  const find = (expanded: boolean): Promise<Slot> =>
    ask(
      sender,
      { kind: "locoRequest", locoAddress, expanded },
      (slot) => slot.slot !== 0 && slot.locoAddress === locoAddress,
      full,
    );
  if (kind !== "auto") return find(kind === "expanded");
  await bus.learnTrackStatus(options);
  if (!bus.trackStatus.expandedSlots) return find(false);
  // A station that has expanded slots can be set to refuse them.
  return find(true).catch((error: unknown) => {
    if (toError(error).code !== "refused") throw error;
    return find(false);
  });
}

export function readSlot(sender: Sender, { slot, expanded }: Slot): Promise<Slot> {
  const refusal = { text: `The command station has no slot ${slot}`, reason: "no-slot" };
  return ask(sender, { kind: "slotRequest", slot, expanded }, (reply) => reply.slot === slot, refusal);
}

/** Throws if the slot belongs to a consist or, without `mayTake`, to another throttle. */
export function checkAvailable(found: Slot, mayTake: boolean): void {
  const { locoAddress } = found;
  if (followsAnother(found)) {
    const message = `Locomotive ${locoAddress} is part of a consist: use the leading locomotive, or unlink it`;
    throw new SignalboxError("refused", message, { reason: "in-consist" });
  }
  if (found.usage === "inUse" && !mayTake) {
    const message = `Locomotive ${locoAddress} is in use by another throttle: use "steal" to take it`;
    throw new SignalboxError("refused", message, { reason: "in-use" });
  }
}

/** Takes a slot into use, if it is available. */
export async function claimSlot(sender: Sender, found: Slot, mayTake: boolean): Promise<Slot> {
  checkAvailable(found, mayTake);
  return found.usage === "inUse" ? found : pairSlots(sender, "move", found, found.slot);
}

export function pairSlots(
  sender: Sender,
  operation: "move" | "link" | "unlink",
  from: Pick<Slot, "slot" | "locoAddress" | "expanded">,
  toSlot: number,
): Promise<Slot> {
  const question = { kind: "slotPair", operation, fromSlot: from.slot, toSlot, expanded: from.expanded } as const;
  const verb = operation === "move" ? "hand over" : operation;
  const refusal = { text: `The command station refused to ${verb} locomotive ${from.locoAddress}`, reason: operation };
  return ask(sender, question, ({ slot }) => slot === from.slot || slot === toSlot, refusal);
}

/** The address of the locomotive that was dispatched, whose slot the command station has now taken into use. */
export async function fetchDispatched(bus: LocoNetBus): Promise<number> {
  const refusal = { text: "No locomotive has been dispatched", reason: "none-dispatched" };
  const question = { kind: "slotPair", operation: "move", fromSlot: 0, toSlot: 0 } as const;
  return (await ask({ bus }, question, ({ slot }) => slot !== 0, refusal)).locoAddress;
}

/** Writes a throttle's id into the slot, and leaves all else as it is. */
export async function signSlot({ bus, ...options }: Sender, slot: Slot, throttleId: number): Promise<Slot> {
  const signed = { ...slot, throttleId, track: bus.trackStatus, write: true };
  await bus.acknowledged(signed, { ...options, timeoutMs: WRITE_ACK_MS }).catch(ignoreSilence);
  return signed;
}

export function releaseSlot({ bus, ...options }: Sender, slot: Slot): Promise<void> {
  const { consist, speedSteps, advancedConsist, expanded } = slot;
  const status = { usage: "common", consist, speedSteps, advancedConsist } as const;
  return bus.send({ kind: "slotStatus", slot: slot.slot, expanded, ...status }, options);
}
