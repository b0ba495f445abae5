/** Which messages are stops, and which others could undo one. */
import { EMERGENCY_STOP } from "../../core/dcc/speeds";
import { SignalboxError } from "../../core/errors";
import { decode, describe, encode } from "../messages/codec";
import { checksum } from "../messages/frame";
import { addressOf } from "../messages/kinds";
import type { LocoNetMessage, MessageOf } from "../messages/table";
import type { Outgoing } from "./outgoing";

const SLOT_WRITE_LENGTHS = new Map([
  [0xef, 14],
  [0xee, 21],
]);
const TRACK_BYTE = 7;
const POWER_BITS = { off: 0x02, idle: 0x01, on: 0x03 };

/** Power off, the emergency stop of all trains, or a speed of 0 or 1 in any encoding. */
export function isStop(message: LocoNetMessage): boolean {
  if (message.kind === "power") return message.state !== "on";
  return (message.kind === "speed" || message.kind === "packetSpeed") && message.speed <= EMERGENCY_STOP;
}

/** Whether sending `overtaken` after `stop` would start things moving again. */
export function wouldUndo(overtaken: LocoNetMessage, stop: LocoNetMessage): boolean {
  if (isStop(overtaken)) return false;
  if (overtaken.kind === "power") return stop.kind === "power";
  if (overtaken.kind === "speed") return stopsSlot(stop, overtaken.slot);
  if (overtaken.kind !== "packetSpeed") return false;
  return stop.kind === "packetSpeed" ? stop.locoAddress === overtaken.locoAddress : stopsAll(stop);
}

/** Messages with one subject set the same thing. Each kind of stop has its own subject, so as to replace no other. */
export function subjectOf(message: LocoNetMessage): string {
  const stop = isStop(message) && ("speed" in message ? message.speed : describe(message));
  return `${message.kind}/${addressOf(message) ?? ""}/${"group" in message ? message.group : ""}/${stop}`;
}

/** Updates the track power and the speed in a waiting slot write, which would otherwise set both back. */
export function updateSlotWrite(outgoing: Outgoing, heard: MessageOf<"power" | "speed">): void {
  if (SLOT_WRITE_LENGTHS.get(outgoing.sort) !== outgoing.bytes.length) return;
  const write = decode(outgoing.bytes);
  // In place of a speed, a consist member's slot holds the slot that it follows.
  const hasSpeed = write.kind === "slot" && (write.consist === "none" || write.consist === "top");
  const isStopped = hasSpeed && isStop(heard) && stopsSlot(heard, write.slot);
  const bytes = isStopped ? encode({ ...write, speed: "speed" in heard ? heard.speed : 0 }) : outgoing.bytes.slice();
  if (heard.kind === "power") bytes[TRACK_BYTE] = ((bytes[TRACK_BYTE] ?? 0) & ~POWER_BITS.on) | POWER_BITS[heard.state];
  bytes[bytes.length - 1] = checksum(bytes, bytes.length - 1);
  outgoing.bytes = bytes;
}

/** The error for a stop that has not got through, and has not been given up. */
export function lateError(what: string): SignalboxError {
  const message = `"${what}" has not reached LocoNet yet. It will still be sent as soon as the link allows`;
  return new SignalboxError("link-down", message, { reason: "late" });
}

function stopsSlot(stop: LocoNetMessage, slot: number): boolean {
  return stop.kind === "speed" ? stop.slot === slot : stopsAll(stop);
}

function stopsAll(stop: LocoNetMessage): boolean {
  return stop.kind === "power" && stop.state === "idle";
}
