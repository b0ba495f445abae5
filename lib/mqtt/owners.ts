import { randomUUID } from "node:crypto";
import { Emitter } from "../core/emitter";
import { printable, show, SignalboxError } from "../core/errors";
import type { Cancel, Timers } from "../core/timers";
import type { Setting } from "../layout/values";
import type { Broker, Heard } from "./broker";
import { ANSWERS, PRESENCE, readNote, REQUESTS, type Request } from "./notes";

/** Two beats and a half. */
const OWNER_SILENCE_MS = 10_000;
const ANSWER_WAIT_MS = 60_000;
const MAX_OWNERS = 1000;

interface Owner {
  readonly time: number;
  readonly cancel: Cancel;
}

/** The other Signalbox computers that share their things: which are running, and our requests to them. */
export class Owners {
  /** A computer has come or gone. */
  readonly changed = new Emitter();
  readonly #timers: Timers;
  readonly #present = new Map<unknown, Owner>();
  readonly #requests = new Map<unknown, { readonly owner: string; end(error?: SignalboxError): void }>();

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  isPresent(owner: unknown): boolean {
    return this.#present.has(owner);
  }

  hear({ path, text, isStored }: Heard): void {
    if (path === PRESENCE && !isStored) this.#hearPresence(text);
    if (path !== ANSWERS) return;
    const { id, error, reason } = readNote(text);
    const details = typeof reason === "string" ? { reason } : {};
    const refusal = typeof error === "string" ? new SignalboxError("refused", printable(error), details) : undefined;
    this.#requests.get(id)?.end(refusal);
  }

  /** Resolves when the owner says that its thing has reached the value. */
  request(broker: Broker, owner: string, path: string, value: Setting): Promise<void> {
    return new Promise((resolve, reject) => {
      const time = this.#present.get(owner)?.time;
      if (time === undefined) throw ownerIsAway(path);
      const id = randomUUID();
      const end = (error?: SignalboxError): void => {
        cancel();
        this.#requests.delete(id);
        if (error) reject(error);
        else resolve();
      };
      const cancel = this.#timers.after(ANSWER_WAIT_MS, () =>
        end(new SignalboxError("timeout", `The computer that has ${show(path)} did not answer`)),
      );
      this.#requests.set(id, { owner, end });
      broker.publish(REQUESTS, JSON.stringify({ id, owner, time, path, value } satisfies Request), false);
    });
  }

  forgetAll(): void {
    for (const owner of this.#present.keys()) this.#forget(owner);
  }

  #hearPresence(text: string): void {
    const { owner, time } = readNote(text);
    const known = this.#present.get(owner);
    if (typeof owner !== "string" || typeof time !== "number" || (!known && this.#present.size >= MAX_OWNERS)) return;
    known?.cancel();
    const cancel = this.#timers.after(OWNER_SILENCE_MS, () => {
      this.#forget(owner);
      this.changed.emit();
    });
    this.#present.set(owner, { time, cancel });
    if (!known) this.changed.emit();
  }

  #forget(owner: unknown): void {
    this.#present.get(owner)?.cancel();
    this.#present.delete(owner);
    for (const request of this.#requests.values()) {
      if (request.owner === owner)
        request.end(new SignalboxError("link-down", "The far computer was lost before it answered"));
    }
  }
}

export function ownerIsAway(path: string): SignalboxError {
  return new SignalboxError("link-down", `The computer that has ${show(path)} is not heard: check that it runs`);
}
