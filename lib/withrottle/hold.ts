import type { Unsubscribe } from "../core/emitter";
import { SignalboxError, toError } from "../core/errors";
import { Deadline, type Timers } from "../core/timers";
import { readInteger } from "../core/values";
import type { DriversOrder } from "../layout/events/events";
import { FUNCTIONS } from "../layout/settings/thing-settings";
import type { Engine } from "../layout/trains/engine";
import { Engineer, momentaryFunctions, type Parting } from "../layout/trains/engineer";
import { Display, labelsText } from "./display";
import { throttleLine } from "./replies";
import type { Action, Place } from "./requests";
import type { Choice } from "./roster";

/** A locomotive that is lost for longer than this while its link is up is taken off its phone. */
const LOST_MS = 2000;

/** What a locomotive needs of the phone that has it. */
export interface Phone {
  readonly name: string;
  /** The phone's own id, which stays the same when the phone connects again. */
  readonly device: string | undefined;
  readonly isSilent: boolean;
  send(...lines: string[]): void;
  alert(text: string): void;
}

export interface Seat extends Place {
  readonly phone: Phone;
}

export interface HoldOptions {
  readonly choice: Choice;
  readonly engine: Engine;
  readonly seat: Seat;
  readonly steal: boolean;
  readonly timers: Timers;
  /** Resolves when the previous hold has let go of the locomotive. */
  readonly after: Promise<void> | undefined;
  readonly tell: (order: DriversOrder, phone: Phone) => void;
  /** Called once, when this hold has let go of the locomotive. */
  readonly ended: () => Promise<void>;
}

/** One locomotive, from when a phone asks for it until no phone has it. A steal only moves it to another seat. */
export class Hold {
  readonly choice: Choice;
  readonly engine: Engine;
  readonly #engineer: Engineer;
  readonly #ended: HoldOptions["ended"];
  readonly #lost: Deadline;
  /** Whether the locomotive was acquired. Every command awaits this promise, which keeps the commands in order. */
  readonly #acquired: Promise<boolean>;
  readonly #momentary: Set<number>;
  #display: Display;
  #seat: Seat | undefined;
  #lastPhone: Phone;
  #stopWatching: Unsubscribe | undefined;
  #ending: Promise<void> | undefined;

  constructor({ choice, engine, seat, steal, timers, after, tell, ended }: HoldOptions) {
    this.choice = choice;
    this.engine = engine;
    this.#engineer = new Engineer(engine, (order) => tell(order, this.#lastPhone));
    this.#lastPhone = seat.phone;
    this.#seat = seat;
    this.#ended = ended;
    this.#momentary = momentaryFunctions(choice.settings);
    this.#display = new Display(choice.settings?.functions);
    this.#lost = new Deadline(timers, () => {
      if (engine.link.state.phase === "up") this.#lose();
    });
    this.#acquired = this.#acquire(steal, after);
  }

  /** Missing once the phone has let go. */
  get seat(): Seat | undefined {
    return this.#seat;
  }

  /** Tells the phone that it has the locomotive, and sends the labels, functions, speed and direction. */
  async announce(): Promise<void> {
    const seat = this.#seat;
    if (!(await this.#acquired) || !seat || seat !== this.#seat) return;
    seat.phone.send(throttleLine(seat, "+"));
    const labels = this.choice.settings?.functions;
    if (labels?.size) seat.phone.send(throttleLine(seat, "L", labelsText(labels)));
    this.#display = new Display(labels);
    this.#showChanges();
    this.#tell(this.#display.answer("steps", this.#momentary));
  }

  /** The train runs on as it was, under the new throttle. */
  async moveTo(seat: Seat): Promise<void> {
    this.#unseat(seat.phone === this.#seat?.phone ? undefined : `${seat.phone.name} has taken ${this.choice.name}`);
    this.#seat = seat;
    this.#lastPhone = seat.phone;
    await Promise.all([this.#engineer.releaseButtons(), this.announce()]);
  }

  /** Never rejects: a failure is shown on the phone. */
  async act(action: Action): Promise<void> {
    const seat = this.#seat;
    if (!(await this.#acquired)) return;
    try {
      await this.#carryOut(action, () => {
        if (seat !== this.#seat) throw new SignalboxError("cancelled", "The throttle has let go of the locomotive");
      });
    } catch (thrown) {
      const { code, reason, message } = toError(thrown);
      if (reason === "in-use") this.#lose();
      else if (code !== "cancelled") seat?.phone.alert(message);
    }
    this.#showChanges();
  }

  /** For a silent phone: stops the train, however late, unless a flow gave its latest speed. Never rejects. */
  async stop(): Promise<void> {
    if (!(await this.#acquired)) return;
    await this.#engineer.stop("lost").catch(() => undefined);
    this.#showChanges();
  }

  /** Takes the locomotive off the phone, stops it and releases it. `why` is shown on the phone. */
  end(how: Parting, why?: string): Promise<void> {
    return this.#end(why, async () => (await this.#acquired) && this.#engineer.leave(how));
  }

  /** As `end`, and offers the locomotive to the next throttle on the bus that asks for one. */
  dispatch(how: Parting): Promise<void> {
    return this.#end(undefined, async () => (await this.#acquired) && this.#engineer.leave(how, { dispatch: true }));
  }

  async #acquire(steal: boolean, after: Promise<void> | undefined): Promise<boolean> {
    await after;
    try {
      await this.#engineer.acquire(steal);
    } catch (thrown) {
      const { reason, message } = toError(thrown);
      const seat = this.#seat;
      if (seat && reason === "in-use" && !steal) {
        seat.phone.send(throttleLine(seat, "S", seat.key));
        this.#seat = undefined;
      }
      void this.#end(message);
      return false;
    }
    if (!this.#ending) this.#stopWatching = this.engine.changed.on(() => this.#hear());
    return true;
  }

  #end(why: string | undefined, letGo?: () => Promise<unknown>): Promise<void> {
    this.#unseat(why);
    this.#stopWatching?.();
    this.#lost.stop();
    return (this.#ending ??= Promise.allSettled([letGo?.()]).then(this.#ended));
  }

  #unseat(why: string | undefined): void {
    const seat = this.#seat;
    this.#seat = undefined;
    seat?.phone.send(throttleLine(seat, "-"));
    if (why !== undefined) seat?.phone.alert(why);
  }

  /** Stops the train too, as it may only be out of reach. A cab sends no stop to a train that another throttle has. */
  #lose(): void {
    void this.end("done", `${this.choice.name} was lost, or taken by another throttle`);
  }

  #hear(): void {
    if (this.engine.motion) this.#lost.clear();
    else if (this.engine.link.state.phase === "up") this.#lost.set(LOST_MS);
    this.#showChanges();
  }

  async #carryOut(action: Action, check: () => void): Promise<void> {
    if (action.kind === "ask") {
      this.#tell(this.#display.answer(action.about, this.#momentary));
      return;
    }
    if (action.kind === "speed") {
      this.#display.noteSpeed(action.speed);
      return this.#engineer.move({ speed: action.speed }, { check });
    }
    if (action.kind === "direction") {
      this.#display.noteDirection(action.direction);
      return this.#engineer.move({ direction: action.direction }, { check });
    }
    const { kind, on } = action;
    const number = readInteger("function", action.number, FUNCTIONS);
    if (kind === "momentary") {
      this.#momentary[on ? "add" : "delete"](number);
      return;
    }
    if (kind === "button") return this.#engineer.press(number, on, this.#momentary.has(number), { check });
    return this.engine.drive({ functions: { [number]: on } }, on ? { check } : {});
  }

  #showChanges(): void {
    const { motion } = this.engine;
    if (motion) this.#tell(this.#display.changesFor(motion, this.#engineer.isDriving));
  }

  #tell(texts: readonly string[]): void {
    const seat = this.#seat;
    seat?.phone.send(...texts.map((text) => throttleLine(seat, "A", text)));
  }
}
