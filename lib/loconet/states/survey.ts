import { Emitter, once } from "../../core/emitter";
import type { Cancel, Timers } from "../../core/timers";
import type { HasLinkState } from "../../link/link";
import type { MessageInput } from "../messages/table";
import type { KnownStates } from "./known-states";

const INTERROGATION_GROUPS = [4, 5, 6, 7, 0, 1, 2, 3];
const INTERROGATION_GAP_MS = 500;
/** The answers of this many sensors fill the wire for about a second. */
const MANY_SENSORS = 200;
/** The answers have ended when no sensor has reported for this long. */
const LULL_MS = 100;
/** A station that leaves this many questions in a row unanswered will not answer the next. */
const MAX_UNANSWERED = 3;
/** A question that is lost is not sent again, which would hold up commands. */
const QUESTION = { priority: "background", retries: 0 } as const;

/** What a survey uses of the bus that owns it. */
interface AskedBus extends HasLinkState {
  readonly timers: Timers;
  send(question: MessageInput, options: typeof QUESTION): Promise<void>;
  acknowledged(question: MessageInput, options: typeof QUESTION): Promise<number>;
}

/** Asks the layout how things stand. Asking moves nothing, and the answers reach the bus's listeners. */
export class Survey {
  readonly #bus: AskedBus;
  /** The lists of turnouts that listeners want to know, even if they have never been heard of. */
  readonly #wanted = new Set<{ readonly addresses: readonly number[] }>();
  readonly #turnoutsToAsk = new Set<number>();
  readonly #known: KnownStates;
  readonly #sensorsAnswered = new Emitter();
  #askingTurnouts: Promise<void> | undefined;
  /** Cancels the next step of an interrogation. It is set for as long as answers may still come. */
  #cancelNext: Cancel | undefined;
  /** The steps of an interrogation that still wait for their turn on the wire. */
  #unsent = 0;
  /** When a sensor last answered, or a question was sent. */
  #lastActiveAt = -Infinity;

  constructor(bus: AskedBus, known: KnownStates) {
    this.#bus = bus;
    this.#known = known;
  }

  /** Whether a large layout is being interrogated, or is still answering. */
  get fillsTheWire(): boolean {
    return this.#isUnderWay && this.#known.count("sensor") > MANY_SENSORS;
  }

  /** Resolves when the question has been sent, or has been given up. */
  ask(question: MessageInput): Promise<void> {
    return this.#bus.send(question, QUESTION).catch(() => undefined);
  }

  hearSensor(): void {
    if (this.#isUnderWay) this.#lastActiveAt = this.#bus.timers.now();
  }

  /** Begins on the next turn, since a simulator would answer before the listeners of this turn had been added. */
  start({ power, sensors }: { power: boolean; sensors: boolean }): void {
    this.#after(0, () => {
      if (power) void this.ask({ kind: "slotRequest", slot: 0 });
      if (sensors) this.#interrogate(INTERROGATION_GROUPS);
      else this.stop();
      void this.askTurnouts([...this.#wanted].flatMap(({ addresses }) => addresses));
    });
  }

  stop(): void {
    this.#cancelNext?.();
    this.#cancelNext = undefined;
    this.#sensorsAnswered.emit();
  }

  /** Resolves when no more answers to our interrogation are to be expected. */
  sensorsAnswered(): Promise<void> {
    return this.#cancelNext ? once(this.#sensorsAnswered) : Promise.resolve();
  }

  /** The bus is about to forget its turnouts, so they are asked for when the link returns. */
  rememberTurnouts(): void {
    for (const { message } of this.#known.all("turnout")) this.#turnoutsToAsk.add(message.address);
  }

  /** Unlike sensors, turnouts do not answer an interrogation, so each unknown turnout has to be asked for. */
  wantTurnouts(addresses: readonly number[]): Cancel {
    const wanted = { addresses };
    const cancel = this.#bus.timers.after(0, () => {
      this.#wanted.add(wanted);
      if (this.#bus.state.phase === "up") void this.askTurnouts(addresses);
    });
    return () => {
      cancel();
      this.#wanted.delete(wanted);
    };
  }

  /** Asks for the turnouts that are not known. Resolves when the station has answered, or has kept silent too often. */
  askTurnouts(addresses: readonly number[]): Promise<void> {
    for (const address of addresses) this.#turnoutsToAsk.add(address);
    return (this.#askingTurnouts ??= this.#askEachTurnout());
  }

  get #isUnderWay(): boolean {
    const isAsking = this.#cancelNext !== undefined || this.#unsent > 0;
    return isAsking || this.#bus.timers.now() - this.#lastActiveAt < LULL_MS;
  }

  #after(ms: number, step: () => void): void {
    this.#cancelNext?.();
    this.#cancelNext = this.#bus.timers.after(ms, step);
  }

  /** After the last group, slot 0 is read. If that echo is late, the bus knows that the answers are held up too. */
  #interrogate([group, ...later]: readonly number[]): void {
    this.#after(INTERROGATION_GAP_MS, () => (group === undefined ? this.#awaitAnswers() : this.#interrogate(later)));
    this.#unsent++;
    void this.ask(group === undefined ? { kind: "slotRequest", slot: 0 } : { kind: "interrogate", group }).then(() => {
      this.#unsent--;
      this.#lastActiveAt = this.#bus.timers.now();
    });
  }

  #awaitAnswers(): void {
    if (this.#known.answersUntil <= this.#bus.timers.now()) this.stop();
    else this.#after(INTERROGATION_GAP_MS, () => this.#awaitAnswers());
  }

  /** An answer names no address, so only one question is open at a time. */
  async #askEachTurnout(): Promise<void> {
    // Let `askTurnouts` store this promise first, since the last line here clears it.
    await Promise.resolve();
    const bus = this.#bus;
    let unanswered = 0;
    for (const address of this.#turnoutsToAsk) {
      if (bus.state.phase !== "up" || unanswered >= MAX_UNANSWERED) break;
      if (!this.#known.get("turnout", address)) {
        await bus.acknowledged({ kind: "turnoutQuery", address }, QUESTION).catch(() => undefined);
        unanswered = this.#known.get("turnout", address) ? 0 : unanswered + 1;
      }
      // A turnout that got no answer goes to the back of the line.
      this.#turnoutsToAsk.delete(address);
      if (!this.#known.get("turnout", address)) this.#turnoutsToAsk.add(address);
    }
    this.#askingTurnouts = undefined;
  }
}
