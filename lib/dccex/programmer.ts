import { checkCancelled } from "../core/cancel";
import { SignalboxError } from "../core/errors";
import { Replies } from "../core/replies";
import { TaskQueue } from "../core/task-queue";
import type { DccExBus } from "./bus";
import type { Reply } from "./messages/replies";

/** The station tries a silent decoder three times, bit by bit, and an address takes several CVs. */
const TASK_MS = 30_000;
const MAX_TASKS = 300;
/** Before it, only `<R>` reads an address, and it gives a consist's if the decoder is in one. */
const FIRST_WITH_LOCOID = "5.5.45";

export type DecoderRequest =
  | { readonly target: "track"; readonly operation: "read"; readonly cv: number }
  | { readonly target: "track"; readonly operation: "write"; readonly cv: number; readonly value: number }
  | { readonly target: "track"; readonly operation: "readAddress" }
  | { readonly target: "track"; readonly operation: "writeAddress"; readonly value: number }
  | { readonly target: "main"; readonly operation: "read"; readonly address: number; readonly cv: number }
  | {
      readonly target: "main";
      readonly operation: "write";
      readonly address: number;
      readonly cv: number;
      readonly value: number;
    };

/** Reads and writes the CVs of decoders, one at a time, as the station does. */
export class DecoderProgrammer {
  readonly #bus: DccExBus;
  readonly #tasks = new TaskQueue("programming requests", MAX_TASKS);

  constructor(bus: DccExBus) {
    this.#bus = bus;
  }

  /** Resolves with the value that was read or written. `signal` withdraws a request that has not been sent. */
  program(request: DecoderRequest, signal?: AbortSignal): Promise<number> {
    const check = (): void => checkCancelled(signal);
    return this.#tasks.run(async () => {
      try {
        return await this.#perform(request, check);
      } catch (error) {
        // What waits behind would otherwise be sent whenever the link came back, perhaps to another locomotive.
        if (error instanceof SignalboxError && error.code === "link-down") this.#tasks.failWaiting(error);
        throw error;
      }
    });
  }

  async #perform(request: DecoderRequest, check: () => void): Promise<number> {
    if (request.target === "main") {
      if (request.operation === "read")
        throw new SignalboxError("unsupported", "On DCC-EX, a decoder is read on the programming track", {
          reason: "not-supported",
        });
      await this.#bus.send(`<w ${request.address} ${request.cv} ${request.value}>`, { check });
      return request.value;
    }
    switch (request.operation) {
      case "read":
        return this.#ask(() => `<R ${request.cv}>`, "cvRead", check);
      case "write":
        return this.#ask(() => `<W ${request.cv} ${request.value}>`, "cvWritten", check);
      case "readAddress":
        return this.#ask(() => (this.#bus.hasFirmware(FIRST_WITH_LOCOID) ? "<R LOCOID>" : "<R>"), "addressRead", check);
      case "writeAddress":
        return this.#ask(() => `<W ${request.value}>`, "addressWritten", check);
    }
  }

  /** The answer comes seconds after the station has taken the command, and only to whoever asked. */
  async #ask(command: () => string, answer: Reply["kind"], check: () => void): Promise<number> {
    const bus = this.#bus;
    const replies = new Replies<Reply>(bus.timers);
    const pending = replies.expect({
      match: (reply) => (reply.kind === answer && "value" in reply ? reply.value : undefined),
      timeoutMs: TASK_MS,
      silence: "The command station did not finish with the decoder",
    });
    const subscriptions = [
      bus.traffic.on(({ reply }) => reply && replies.offer(reply)),
      bus.stateChanged.on(({ phase }) => {
        if (phase !== "up")
          replies.failAll(
            new SignalboxError("link-down", "The link went down while the station was busy with the decoder"),
          );
      }),
    ];
    try {
      await bus.send(command, { check }).catch(explainRefusal);
      const value = await pending;
      if (value >= 0) return value;
      throw new SignalboxError("refused", "No decoder answered on the programming track", {
        reason: "no-acknowledgement",
      });
    } finally {
      pending.cancel();
      for (const unsubscribe of subscriptions) unsubscribe();
    }
  }
}

function explainRefusal(error: SignalboxError): never {
  if (error.code !== "refused") throw error;
  const text = "The command station is programming for someone else, or was built without a programming track";
  throw new SignalboxError("refused", text, { reason: "busy" });
}
