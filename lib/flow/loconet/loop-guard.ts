/** Notices a flow that sends the echo of its own message straight back, which would never end. */
import { isDeepStrictEqual } from "node:util";
import { SignalboxError } from "../../core/errors";
import type { LocoNetBus } from "../../loconet/bus/bus";
import { describe } from "../../loconet/messages/codec";
import type { LocoNetMessage } from "../../loconet/messages/table";
import { MAX_QUEUED } from "../../loconet/bus/send-queue";
import { payloadOf, topicOf } from "./topics";

/** What comes back later than this was held on purpose, by a Delay node or a dashboard's button. */
const LOOP_MS = 1000;

/** By the id of the flow's message, oldest first. */
const echoes = new WeakMap<LocoNetBus, Map<unknown, { message: LocoNetMessage; at: number }>>();

/** Call when a flow has been given a message that this bus sent. */
export function noteEcho(bus: LocoNetBus, messageId: unknown, message: LocoNetMessage): void {
  if (messageId === undefined) return;
  const at = bus.timers.now();
  let recent = echoes.get(bus);
  if (!recent) echoes.set(bus, (recent = new Map<unknown, { message: LocoNetMessage; at: number }>()));
  for (const [id, echo] of recent) {
    if (at - echo.at <= LOOP_MS && recent.size < MAX_QUEUED) break;
    recent.delete(id);
  }
  recent.set(messageId, { message, at });
}

/** Left to circle, a power on would undo each power off, and a turnout's coil would never be switched off. */
export function refuseLoop(bus: LocoNetBus, messageId: unknown, message: LocoNetMessage): void {
  const echo = echoes.get(bus)?.get(messageId);
  if (!echo || bus.timers.now() - echo.at > LOOP_MS) return;
  if (topicOf(echo.message) !== topicOf(message)) return;
  if (!isDeepStrictEqual(payloadOf(echo.message), payloadOf(message))) return;
  const cause = `the flow loops: "${describe(message)}" is the echo of what it has just sent`;
  throw new SignalboxError(
    "refused",
    `Not sent, because ${cause}. Do not wire an input to an output for the same thing`,
    {
      reason: "loop",
    },
  );
}
