import { checksum } from "../messages/frame";
import type { LocoNetMessage, MessageOf } from "../messages/table";

export const EMERGENCY_STOP = 1;
const SLOT_WRITE_LENGTHS = new Map([
  [0xef, 14],
  [0xee, 21],
]);
const TRACK_BYTE = 7;
const POWER_BITS = { off: 0x02, idle: 0x01, on: 0x03 };

/** Power off and the emergency stops, which go ahead of everything else. */
export function isUrgent(message: LocoNetMessage): boolean {
  if (message.kind === "power") return message.state !== "on";
  return message.kind === "speed" && message.speed === EMERGENCY_STOP;
}

/** Whether a message that `stop` has overtaken would, if it were still sent, start things moving again. */
export function wouldUndo(overtaken: LocoNetMessage, stop: LocoNetMessage): boolean {
  if (overtaken.kind === "power") return stop.kind === "power";
  if (overtaken.kind !== "speed" || overtaken.speed <= EMERGENCY_STOP) return false;
  return stop.kind === "speed" ? stop.slot === overtaken.slot : stop.kind === "power" && stop.state === "idle";
}

/** A slot write carries the track status, so one that waited through a power change would change it back. */
export function restampPower(bytes: Uint8Array, state: MessageOf<"power">["state"]): void {
  if (SLOT_WRITE_LENGTHS.get(bytes[0] ?? 0) !== bytes.length) return;
  bytes[TRACK_BYTE] = ((bytes[TRACK_BYTE] ?? 0) & ~POWER_BITS.on) | POWER_BITS[state];
  bytes[bytes.length - 1] = checksum(bytes, bytes.length - 1);
}
