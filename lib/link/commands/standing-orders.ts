import { Emitter } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import type { Timers } from "../../core/timers";
import { LINK_WAIT_MS } from "../link";

/** What the orders must know of the bus that carries them. */
interface Wire<Message> {
  /** Messages with the same subject set the same thing. */
  subjectOf(message: Message): string;
  /** Whether the message stops a train, or takes the power off the track. */
  isStop(message: Message): boolean;
  /** The error for an order that has not got through, and has not been given up. */
  lateError(message: Message): SignalboxError;
  /** Takes the messages with this subject out of the bus's queue, and fails them with this error. */
  cancel(subject: string, error: () => SignalboxError): void;
}

interface OrderOptions {
  /** `stop` or `level`. */
  readonly priority?: string;
  readonly check?: (() => void) | undefined;
  /** False if the sender restates the order itself after an outage. */
  readonly restated?: boolean;
  readonly subject?: string;
}

interface Order<Message, Options> {
  readonly message: Message;
  readonly options: Options;
  readonly send: (options: Options) => Promise<void>;
  /** Tells the outcome to the callers of this order, and of the earlier ones that it replaced. */
  readonly settled: Emitter<SignalboxError | undefined>;
  stage: "waiting" | "failed" | "sent";
}

/**
 * The stops and levels of any bus. A move is forgotten once it has failed, but stops and levels still hold, so the
 * latest for each thing is kept here. A new order replaces one that still waits, so no flood of orders fills the queue.
 */
export class StandingOrders<Message, Options extends OrderOptions> {
  readonly #wire: Wire<Message>;
  readonly #timers: Timers;
  readonly #orders = new Map<string, Order<Message, Options>>();

  constructor(wire: Wire<Message>, timers: Timers) {
    this.#wire = wire;
    this.#timers = timers;
  }

  /** @param send queues the message with the options passed to it, and resolves when the bus has taken the message. */
  give(message: Message, options: Options, send: (options: Options) => Promise<void>): Promise<void> {
    const subject = options.subject ?? this.#wire.subjectOf(message);
    const settled = this.#orders.get(subject)?.settled ?? new Emitter<SignalboxError | undefined>();
    return new Promise((resolve, reject) => {
      const finish = (error: SignalboxError | undefined): void => {
        stopListening();
        stopTimer?.();
        if (!error) resolve();
        else reject(error.code === "link-down" ? this.#wire.lateError(message) : error);
      };
      const stopListening = settled.on(finish);
      const stopTimer =
        options.priority === "stop"
          ? this.#timers.after(LINK_WAIT_MS, () => finish(this.#wire.lateError(message)))
          : undefined;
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

  /** A move of ours sets this thing, so drop any older order, which would undo the move. */
  overrule(message: Message): void {
    if (this.#orders.size === 0) return;
    const subject = this.#wire.subjectOf(message);
    const order = this.#orders.get(subject);
    if (!order || (order.options.priority === "stop" && order.stage === "waiting")) return;
    this.#drop(subject, order);
    order.settled.emit(replacedError());
  }

  /** Someone else has set this thing, so stop restating our own value for it. */
  hearOther(message: Message): void {
    if (this.#orders.size === 0) return;
    const subject = this.#wire.subjectOf(message);
    const order = this.#orders.get(subject);
    // Keep an order whose caller still waits, since that command is yet to be carried out.
    if (order?.settled.size === 0 && order.options.priority === "level") this.#drop(subject, order);
    else if (order?.stage === "sent") this.#orders.delete(subject);
  }

  #sendAgain(subject: string, order: Order<Message, Options>): void {
    this.#start(subject, { ...order, options: { ...order.options, priority: "level" }, stage: "waiting" });
  }

  #start(subject: string, order: Order<Message, Options>): void {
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
      if (isWithdrawn || order.options.restated === false || this.#wire.isStop(order.message))
        this.#orders.delete(subject);
      order.settled.emit(error);
    };
    order.send({ ...order.options, subject, check }).then(
      () => finish(undefined),
      (error: unknown) => finish(toError(error)),
    );
  }

  #drop(subject: string, order: Order<Message, Options> | undefined): void {
    this.#orders.delete(subject);
    if (order?.stage === "waiting") this.#wire.cancel(subject, replacedError);
  }
}

function replacedError(): SignalboxError {
  return new SignalboxError("cancelled", "Not sent, because a newer command for the same thing came after it");
}
