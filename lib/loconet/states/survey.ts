import type { Cancel } from "../../core/timers";
import type { LocoNetBus } from "../bus/bus";
import type { MessageInput } from "../messages/table";

const INTERROGATION_GROUPS = [4, 5, 6, 7, 0, 1, 2, 3];
const INTERROGATION_GAP_MS = 500;
/** A station that leaves this many questions in a row unanswered will not answer the next. */
const MAX_UNANSWERED = 3;
/** A question that is lost is not sent again, which would hold up commands. */
const QUESTION = { priority: "background", retries: 0 } as const;

/** Asks the layout how things stand. Asking moves nothing, and the answers reach the bus's listeners. */
export class Survey {
  readonly #bus: LocoNetBus;
  /** The lists of turnouts that listeners want to know, even if they have never been heard of. */
  readonly #wanted = new Set<{ readonly addresses: readonly number[] }>();
  readonly #turnoutsToAsk = new Set<number>();
  #isAskingTurnouts = false;
  #cancelNext: Cancel | undefined;

  constructor(bus: LocoNetBus) {
    this.#bus = bus;
  }

  ask(question: MessageInput): void {
    this.#bus.send(question, QUESTION).catch(() => undefined);
  }

  /** Begins on the next turn, since a simulator would answer before the listeners of this turn had been added. */
  start({ power, sensors }: { power: boolean; sensors: boolean }): void {
    this.stop();
    this.#cancelNext = this.#bus.timers.after(0, () => {
      if (power) this.ask({ kind: "slotRequest", slot: 0 });
      if (sensors) this.#interrogate(INTERROGATION_GROUPS);
      this.#askAbout([...this.#wanted].flatMap(({ addresses }) => addresses));
    });
  }

  stop(): void {
    this.#cancelNext?.();
  }

  /** The bus is about to forget its turnouts, so they are asked for when the link returns. */
  rememberTurnouts(): void {
    for (const { message } of this.#bus.known.all("turnout")) this.#turnoutsToAsk.add(message.address);
  }

  /** Turnouts do not report by themselves as sensors do, so those that are not known have to be asked for. */
  wantTurnouts(addresses: readonly number[]): Cancel {
    const wanted = { addresses };
    const cancel = this.#bus.timers.after(0, () => {
      this.#wanted.add(wanted);
      if (this.#bus.state.phase === "up") this.#askAbout(addresses);
    });
    return () => {
      cancel();
      this.#wanted.delete(wanted);
    };
  }

  #interrogate([group, ...later]: readonly number[]): void {
    if (later.length > 0)
      this.#cancelNext = this.#bus.timers.after(INTERROGATION_GAP_MS, () => this.#interrogate(later));
    if (group !== undefined) this.ask({ kind: "interrogate", group });
  }

  #askAbout(addresses: readonly number[]): void {
    for (const address of addresses) this.#turnoutsToAsk.add(address);
    if (!this.#isAskingTurnouts) void this.#askTurnouts();
  }

  /** An answer names no address, so only one question is open at a time. */
  async #askTurnouts(): Promise<void> {
    const bus = this.#bus;
    let unanswered = 0;
    this.#isAskingTurnouts = true;
    for (const address of this.#turnoutsToAsk) {
      if (bus.state.phase !== "up" || unanswered >= MAX_UNANSWERED) break;
      if (!bus.known.get("turnout", address)) {
        await bus.acknowledged({ kind: "turnoutQuery", address }, QUESTION).catch(() => undefined);
        unanswered = bus.known.get("turnout", address) ? 0 : unanswered + 1;
      }
      // One that got no answer goes to the back of the line.
      this.#turnoutsToAsk.delete(address);
      if (!bus.known.get("turnout", address)) this.#turnoutsToAsk.add(address);
    }
    this.#isAskingTurnouts = false;
  }
}
