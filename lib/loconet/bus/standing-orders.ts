import { Emitter } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import type { Timers } from "../../core/timers";
import { describe } from "../messages/codec";
import { addressOf } from "../messages/kinds";
import type { LocoNetMessage } from "../messages/table";
import type { SendOptions } from "./outgoing";
import type { SendQueue } from "./send-queue";
import { isStop, lateError, reportLate } from "./stops";

interface Order {
  readonly message: LocoNetMessage;
  readonly options: SendOptions;
  readonly send: (options: SendOptions) => Promise<void>;
  /** Tells the outcome to the callers of this order, and of the earlier ones that it replaced. */
  readonly settled: Emitter<SignalboxError | undefined>;
  stage: "waiting" | "failed" | "sent";
}

/**
 * Stops and levels. A move is forgotten once it has failed, but these still hold, so the latest one for each thing is
 * kept here. A new order replaces one that is still waiting, which is why no flood of them can fill the queue.
 */
export class StandingOrders {
  readonly #queue: SendQueue;
  readonly #timers: Timers;
  readonly #orders = new Map<string, Order>();

  constructor(queue: SendQueue, timers: Timers) {
    this.#queue = queue;
    this.#timers = timers;
  }

  /** @param send puts the message in the queue with the options that it is given, and sees it through. */
  give(message: LocoNetMessage, options: SendOptions, send: Order["send"]): Promise<void> {
    const subject = options.subject ?? subjectOf(message);
    const settled = this.#orders.get(subject)?.settled ?? new Emitter<SignalboxError | undefined>();
    return new Promise((resolve, reject) => {
      const finish = (error: SignalboxError | undefined): void => {
        stopListening();
        stopTimer?.();
        if (!error) resolve();
        else reject(error.code === "link-down" ? lateError(describe(message)) : error);
      };
      const stopListening = settled.on(finish);
      const stopTimer = options.priority === "stop" ? reportLate(this.#timers, describe(message), finish) : undefined;
      this.#start(subject, { message, options, send, settled, stage: "waiting" });
    });
  }

  /** Sends every level again, since the layout may have lost power in an outage. */
  restate(): void {
    for (const [subject, order] of [...this.#orders]) {
      if (order.options.restated === false) continue;
      if (order.options.priority === "level" || order.stage !== "waiting") this.#sendAgain(subject, order);
    }
  }

  /** Sends the levels that the station refused, as many stations do while track power is off. */
  retryFailed(): void {
    for (const [subject, order] of [...this.#orders]) if (order.stage === "failed") this.#sendAgain(subject, order);
  }

  /** A move of ours sets this thing, and an older level must not follow it. */
  overrule(message: LocoNetMessage): void {
    if (this.#orders.size === 0) return;
    const subject = subjectOf(message);
    const order = this.#orders.get(subject);
    if (!order || (order.options.priority === "stop" && order.stage === "waiting")) return;
    this.#drop(subject, order);
    order.settled.emit(replacedError());
  }

  /** Someone else has set this thing, and it keeps that value until our next command. */
  hearOther(message: LocoNetMessage): void {
    if (this.#orders.size === 0) return;
    const subject = subjectOf(message);
    const order = this.#orders.get(subject);
    // A caller that still waits has given a command that is yet to be carried out.
    if (order?.settled.size === 0 && order.options.priority === "level") this.#drop(subject, order);
    else if (order?.stage === "sent") this.#orders.delete(subject);
  }

  #sendAgain(subject: string, order: Order): void {
    this.#start(subject, { ...order, options: { ...order.options, priority: "level" }, stage: "waiting" });
  }

  #start(subject: string, order: Order): void {
    this.#drop(subject, this.#orders.get(subject));
    this.#orders.set(subject, order);
    const isLatest = (): boolean => this.#orders.get(subject) === order;
    let isWithdrawn = false;
    const check = (): void => {
      if (!isLatest()) throw replacedError();
      isWithdrawn = true;
      if (order.options.priority !== "stop") order.options.check?.();
      isWithdrawn = false;
    };
    const finish = (error: SignalboxError | undefined): void => {
      if (!isLatest()) return;
      order.stage = error ? "failed" : "sent";
      // A train is not stopped a second time when the link returns: someone may have started it since.
      if (isWithdrawn || order.options.restated === false || isStop(order.message)) this.#orders.delete(subject);
      order.settled.emit(error);
    };
    order.send({ ...order.options, subject, check }).then(
      () => finish(undefined),
      (error: unknown) => finish(toError(error)),
    );
  }

  #drop(subject: string, order: Order | undefined): void {
    this.#orders.delete(subject);
    if (order?.stage === "waiting") this.#queue.cancel(({ options }) => options.subject === subject, replacedError);
  }
}

/** Messages with the same subject set the same thing. Each kind of stop is its own, so none replaces another. */
function subjectOf(message: LocoNetMessage): string {
  const stop = isStop(message) && ("speed" in message ? message.speed : describe(message));
  return `${message.kind}/${addressOf(message) ?? ""}/${"group" in message ? message.group : ""}/${stop}`;
}

function replacedError(): SignalboxError {
  return new SignalboxError("cancelled", "Not sent, because a newer command for the same thing came after it");
}
