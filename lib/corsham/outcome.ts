import { toError } from "../core/errors";
import type { Activity } from "../disk/activity";
import { NAK_CODES, REPLY, type NakName } from "./protocol";

export const ACK = Buffer.of(REPLY.ack);

/** A command's result: the reply to send, and the activity to record afterwards. */
export interface Outcome extends Pick<Activity, "drive" | "sector" | "file" | "error"> {
  readonly reply?: Uint8Array;
  /** `ok` unless given. */
  readonly status?: string;
}

/** Takes a whole command, with its code at offset 0. It returns a promise only if it has to wait. */
export type Handler = (command: Buffer) => Outcome | Promise<Outcome>;

export function nak(status: NakName, cause: unknown, subject: Outcome = {}): Outcome {
  const error = typeof cause === "string" ? cause : toError(cause).message;
  return { ...subject, reply: Buffer.of(REPLY.nak, NAK_CODES[status]), status, error };
}

/** The name that ends a command, from `start` up to its zero. */
export function nameIn(command: Buffer, start: number): string {
  return command.toString("latin1", start, command.length - 1);
}
