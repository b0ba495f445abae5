import type { Unsubscribe } from "../../core/emitter";
import { Deadline } from "../../core/timers";
import type { EventPair } from "../events/event-pair";
import type { Role } from "../events/events";
import { idBytes, type EventId, type NodeId } from "../ids";
import type { EventState } from "../messages/codec";
import type { Message } from "../messages/message";
import { Mti } from "../messages/mti";
import type { LocalNode } from "../node/local-node";
import { REPLY_TIMEOUT_MS } from "../node/requests";
import type { Question, Questions } from "./questions";

/** An answer that comes this soon after a command may have left the output before the command arrived there. */
const CROSSING_MS = 1000;

export interface PairUse {
  /** Who knows the state best: the producer of an input, and the consumer of an output. */
  readonly authority: Role;
  readonly label: string;
  readonly report: (on: boolean | null, found: boolean) => void;
}

/** Follows the state of two events, for one thing of the layout. */
export class WatchedPair {
  /** `null` while it is unknown. */
  on: boolean | null = null;
  /** The node that last told us the state of an input. */
  source: NodeId | undefined;
  readonly pair: EventPair;
  readonly #node: LocalNode;
  readonly #questions: Questions;
  readonly #use: PairUse;
  readonly #question: Question;
  readonly #noAnswer: Deadline;
  #askers: (() => void)[] = [];
  #changedAt = -Infinity;
  #registrations: Unsubscribe[] = [];

  constructor(node: LocalNode, questions: Questions, pair: EventPair, use: PairUse) {
    this.pair = pair;
    this.#node = node;
    this.#questions = questions;
    this.#use = use;
    this.#noAnswer = new Deadline(node.timers, () => this.#endAsking());
    const left = (): void => {
      if (this.#askers.length > 0) this.#noAnswer.set(REPLY_TIMEOUT_MS);
    };
    this.#question = { role: use.authority, events: [pair.on, pair.off], left };
    this.register(use.label);
  }

  /** Announces the events, under the name that configuration tools show for them. */
  register(name: string): void {
    const { events, states } = this.#node;
    for (const undo of this.#registrations) undo();
    this.#registrations = [true, false].flatMap((on) => {
      const event = this.eventFor(on);
      const state = (): EventState => (this.on === null ? "unknown" : this.on === on ? "valid" : "invalid");
      const options = { label: `${name} (${on ? "on" : "off"})`, state };
      const undo = [
        states.keep(event),
        events.addConsumer(event, ({ source, own }) => this.#hearEvent(on, own ? undefined : source), options),
        events.onValid(event, (message) => this.#hearAnswer(on, message)),
      ];
      return this.#use.authority === "consumer" ? [...undo, events.addProducer(event, options)] : undo;
    });
  }

  eventFor(on: boolean): EventId {
    return on ? this.pair.on : this.pair.off;
  }

  /** Reports what the bus already knows at once, and asks in any case. Resolves with the answer, or 3 s without one. */
  ask(): Promise<void> {
    const known = this.on ?? this.#node.states.ofPair(this.pair.on, this.pair.off);
    this.#questions.add(this.#question);
    if (known !== undefined) {
      this.#take(known, true);
      return Promise.resolve();
    }
    this.#noAnswer.stop();
    return new Promise((resolve) => this.#askers.push(resolve));
  }

  linkLost(): void {
    this.on = null;
    this.#forgetSource();
    this.#changedAt = -Infinity;
    this.#endAsking();
  }

  sourceLeft(): void {
    this.#forgetSource();
    this.#take(null, true);
  }

  close(): void {
    for (const undo of this.#registrations) undo();
    this.#questions.withdraw(this.#question);
    this.#endAsking();
  }

  /** Also clears the bus's record of what the source node said, so that a thing watched later does not believe it. */
  #forgetSource(): void {
    if (this.source === undefined) return;
    this.source = undefined;
    const { states } = this.#node;
    for (const event of [this.pair.on, this.pair.off]) {
      if (states.get(event)?.valid) states.record(idBytes(event), false, "producer");
    }
  }

  #hearEvent(on: boolean, source: NodeId | undefined): void {
    if (this.#use.authority === "producer") this.source = source;
    this.#changedAt = this.#node.timers.now();
    this.#take(on, false);
  }

  #hearAnswer(on: boolean, { mti, source, own }: Message): void {
    const role: Role = mti === Mti.producerValid ? "producer" : "consumer";
    // Our own nodes only repeat what we know. A node that is not the authority counts only while the state is unknown.
    if (own || (role !== this.#use.authority && this.on !== null)) return;
    if (role === "consumer" && this.#node.timers.now() - this.#changedAt < CROSSING_MS) return;
    if (role === "producer" && this.#use.authority === role) this.source = source;
    if (on !== this.on) this.#take(on, true);
  }

  #take(on: boolean | null, found: boolean): void {
    this.on = on;
    this.#use.report(on, found);
    this.#endAsking();
  }

  #endAsking(): void {
    this.#noAnswer.stop();
    for (const resolve of this.#askers.splice(0)) resolve();
  }
}
