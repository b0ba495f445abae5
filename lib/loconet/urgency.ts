import type { LocoNetMessage } from "./messages/table";

export const EMERGENCY_STOP = 1;

/** Power off and the emergency stops, which go ahead of everything else. */
export function isUrgent(message: LocoNetMessage): boolean {
  if (message.kind === "power") return message.state !== "on";
  return message.kind === "speed" && message.speed === EMERGENCY_STOP;
}

/** Whether a message that `stop` has overtaken would, if it were still sent, start things moving again. */
export function wouldUndo(overtaken: LocoNetMessage, stop: LocoNetMessage): boolean {
  // A slot write carries the track status from before the stop.
  if (overtaken.kind === "power" || "track" in overtaken) return stop.kind === "power";
  if (overtaken.kind !== "speed" || overtaken.speed <= EMERGENCY_STOP) return false;
  return stop.kind === "speed" ? stop.slot === overtaken.slot : stop.kind === "power" && stop.state === "idle";
}
