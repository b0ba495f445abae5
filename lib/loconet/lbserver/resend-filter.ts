import type { Timers } from "../../core/timers";
import type { Heard } from "../bus/heard";
import { ackCode } from "../bus/requests";
import { isTurnoutRequest } from "../bus/turnouts";
import { Ack } from "../messages/opcodes";

/** JMRI resends as soon as it hears the refusal, so a request that comes later than this is a new one. */
const RESEND_MS = 1000;

/**
 * JMRI resends every turnout request that the command station refuses, ours included. We try our own again anyway.
 * JMRI's copy would wait behind our other commands, and then move the turnout late, with no off pulse to follow.
 */
export class ResendFilter {
  readonly #timers: Timers;
  /** The latest turnout request on the bus, if it was ours. A refusal always belongs to the latest request. */
  #ours: Uint8Array | undefined;
  #refusals: { readonly request: Uint8Array; readonly at: number }[] = [];

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  /** Call with each message that the client is told of. */
  hear({ message, bytes, own }: Heard): void {
    if (isTurnoutRequest(bytes)) this.#ours = own ? bytes : undefined;
    const request = this.#ours;
    if (!request || ackCode(message, request[0] ?? 0) !== Ack.refused) return;
    this.#forgetOld();
    this.#refusals.push({ request, at: this.#timers.now() });
  }

  /** Whether the client's message is a copy of a refused request of ours. Each refusal explains one copy. */
  catches(bytes: Uint8Array): boolean {
    this.#forgetOld();
    const index = this.#refusals.findIndex(({ request }) => Buffer.compare(request, bytes) === 0);
    if (index >= 0) this.#refusals.splice(index, 1);
    return index >= 0;
  }

  #forgetOld(): void {
    this.#refusals = this.#refusals.filter(({ at }) => this.#timers.now() - at < RESEND_MS);
  }
}
