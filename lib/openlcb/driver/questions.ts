import type { Role } from "../events/events";
import { idBytes, type EventId } from "../ids";
import { Mti } from "../messages/mti";
import type { LocalNode } from "../node/local-node";

/** Few enough that a command never waits long behind them. */
const ASKED_AT_ONCE = 8;

export interface Question {
  readonly role: Role;
  readonly events: readonly EventId[];
  /** Called when the question has been written, or has been dropped because the link is down. */
  readonly left: () => void;
}

/** Asks the bus for states a few at a time, since thousands are wanted when a link comes up. */
export class Questions {
  readonly #node: LocalNode;
  readonly #waiting = new Set<Question>();
  #asking = 0;

  constructor(node: LocalNode) {
    this.#node = node;
  }

  /** A question that already waits keeps its place. */
  add(question: Question): void {
    this.#waiting.add(question);
    for (; this.#asking < ASKED_AT_ONCE && this.#asking < this.#waiting.size; this.#asking++) void this.#askInTurn();
  }

  withdraw(question: Question): void {
    this.#waiting.delete(question);
  }

  async #askInTurn(): Promise<void> {
    // Whatever else is added or withdrawn in this turn of the event loop comes first.
    await Promise.resolve();
    for (const question of this.#waiting) {
      this.#waiting.delete(question);
      const mti = question.role === "producer" ? Mti.identifyProducer : Mti.identifyConsumer;
      const ask = (event: EventId): Promise<void> =>
        new Promise((resolve) => this.#node.post(mti, idBytes(event), undefined, () => resolve()));
      await Promise.all(question.events.map(ask));
      question.left();
    }
    this.#asking--;
  }
}
