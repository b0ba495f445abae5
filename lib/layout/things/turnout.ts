import type { Unsubscribe } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import type { Cancel } from "../../core/timers";
import type { BusReport } from "../driver";
import type { Commander } from "../events/event";
import { BY_BUS } from "../events/events";
import { isToggle, readPosition } from "../read-value";
import { refusal, type Obstacle } from "../refusal";
import type { FeedbackSensors, TurnoutSettings } from "../settings/thing-settings";
import { opposite, type Cause, type Position, type Value } from "../values";
import { BusThing } from "./bus-thing";
import { MAX_MOTORS, Motors } from "./motors";
import type { CommandOptions, Thing } from "./thing";

/** How long, beyond `moveSeconds`, a turnout's feedback may take to confirm a command. */
export const FEEDBACK_WAIT_MS = 10_000;
const MAX_WAITING_MOVES = 100;

/** A command that the bus has taken, while the blades are on their way. */
interface Travel {
  readonly to: Position;
  readonly cancel: Cancel;
  readonly waiting: { resolve(): void; reject(error: SignalboxError): void }[];
}

/** A turnout keeps apart what was commanded, what the bus took, and what its feedback says. */
export class Turnout extends BusThing<TurnoutSettings> {
  readonly #motors = new Motors<Turnout>(this);
  /** The last command that the bus took, or that it remembers. */
  #taken: Position | null = null;
  #contacts: Position | "moving" | null = null;
  /** Our own commands that the bus has not answered yet. */
  #sending = 0;
  /** A command is on the bus, whoever gave it, and may still be refused. */
  #isCommandOpen = false;
  #travel: Travel | undefined;
  /** Whether the next position is the outcome of something that we watched happen. */
  #hasMoved = false;
  #stopWatching: Unsubscribe[] | undefined;

  read(given: unknown): Position {
    return isToggle(given) ? this.#toggled() : readPosition(`the position of ${this.name}`, given);
  }

  /** `route` is the id of the route that gives the command, whose own lock is no reason to leave it out. */
  async set(given: unknown, { check, found, route }: CommandOptions & { readonly route?: string }): Promise<void> {
    const position = this.read(given);
    if (found) return;
    const motors = this.#motors.positionsWith(position);
    const isLocked = (): boolean => motors.some(([{ settings }]) => this.layout.holds.lockOn(settings.id, route));
    // A turnout in use is not sent the position that it has, since it would count as moving and drop a signal.
    if (this.value === position && (this.obstacle(position) ?? isLocked())) return;
    const checkFree = (): void => {
      check?.();
      const obstacle = this.obstacle(position);
      if (obstacle) throw refusal(`${this.name} was not ${position}`, obstacle);
    };
    checkFree();
    if (this.#motors.isAlone) await this.#move(position, checkFree);
    else await Promise.all(motors.map(([motor, its]) => motor.#move(its, checkFree)));
  }

  async #move(position: Position, checkFree: () => void): Promise<void> {
    this.commanded = position;
    this.#sending++;
    const sent = this.address.set(this.#flipped(position), { commandClass: "move", check: checkFree });
    this.#update();
    try {
      await sent;
    } finally {
      this.#sending--;
      this.#update();
    }
    await this.#arrival(position);
  }

  /** What forbids a move to this position now. */
  obstacle(position: Position): Obstacle | undefined {
    for (const [{ settings }, its] of this.#motors.positionsWith(position)) {
      const obstacle = this.layout.holds.firstOccupied(settings.guard) ?? this.layout.holds.against(settings.id, its);
      if (obstacle) return obstacle;
    }
    return undefined;
  }

  override start(): void {
    const { feedback } = this.settings;
    const sensors = typeof feedback === "object" ? [feedback.thrown, feedback.closed] : [];
    this.#stopWatching ??= sensors.flatMap((id) =>
      id === undefined ? [] : this.layout.reports.watch(id, ({ cause }) => this.#hearFeedback(cause === "changed")),
    );
    const second = this.#secondMotor;
    if (second instanceof Turnout) this.#motors.pairWith(second.#motors, this.settings.secondOpposite);
    super.start();
    this.#update();
  }

  override linkReturned(): void {
    super.linkReturned();
    this.#update();
  }

  override linkLost(): void {
    this.#taken = this.#contacts = null;
    this.#isCommandOpen = this.#hasMoved = false;
    this.#endTravel(() => new SignalboxError("link-down", `The link went down while ${this.name} was moving`));
    this.#update();
  }

  override close(): void {
    for (const stop of this.#stopWatching ?? []) stop();
    this.#endTravel(() => new SignalboxError("closed", `${this.name} was removed or changed while it was moving`));
    this.#motors.leave();
    super.close();
  }

  get #secondMotor(): Thing | undefined {
    return this.settings.secondMotor === undefined ? undefined : this.layout.thing(this.settings.secondMotor);
  }

  protected hear(report: BusReport): void {
    switch (report.type) {
      case "commanded":
        this.#isCommandOpen = true;
        if (this.#sending === 0) this.commanded = this.#flipped(report.value);
        break;
      case "refused":
        this.#isCommandOpen = false;
        break;
      case "contacts":
        this.#contacts =
          report.value === "moving" || report.value === null ? report.value : this.#flipped(report.value);
        this.#hearFeedback(!report.found);
        return;
      case "value": {
        const before = this.#taken;
        this.#taken = report.value === "thrown" || report.value === "closed" ? this.#flipped(report.value) : null;
        if (report.found || this.#taken === null) break;
        this.#isCommandOpen = false;
        if (this.#sending === 0) this.commanded = this.#taken;
        // A decoder may repeat our own command as its report, so only a new position counts as another's command.
        if (this.#sending === 0 && this.#taken !== before)
          this.layout.events.commanded(this.settings.id, this.#taken, BY_BUS);
        this.#startTravel(this.#taken);
        if (this.#sending === 0 && this.#taken !== before) this.#bringOthers(this.#taken);
      }
    }
    this.#update();
  }

  /** A throttle has moved this motor alone. The others follow, unless a train or a route is in the way. */
  #bringOthers(position: Position): void {
    const check = (): void => {
      const obstacle = this.obstacle(position);
      if (obstacle) throw refusal(`The other motor of ${this.name} did not follow it`, obstacle);
    };
    const bring = async (motor: Turnout, its: Position): Promise<void> => {
      // The driver is still telling of the throttle's command.
      await Promise.resolve();
      if (this.#taken !== position || (motor.#sending > 0 ? motor.commanded : motor.#taken) === its) return;
      check();
      await motor.#move(its, check);
    };
    for (const [motor, its] of this.#motors.positionsWith(position).slice(1))
      bring(motor, its).catch((error: unknown) => this.layout.fail(toError(error)));
  }

  #hearFeedback(isChange: boolean): void {
    this.#hasMoved ||= isChange;
    if (this.#travel?.to === this.#position()) this.#endTravel();
    this.#update();
  }

  #startTravel(to: Position): void {
    const { feedback, moveSeconds } = this.settings;
    if (this.#travel?.to === to) return;
    this.#endTravel(() => new SignalboxError("cancelled", `${this.name} was ${to} again before it had arrived`));
    this.#hasMoved ||= !feedback || this.#position() === to;
    if (feedback ? this.#position() === to : moveSeconds === 0) return;
    const timeUp = (): void => {
      const stuck = `${this.name} was ${to}, but its feedback does not say so: it may be stuck`;
      this.#endTravel(feedback && (() => new SignalboxError("timeout", stuck, { reason: "stuck" })));
      if (feedback) this.#raiseStuck(to, stuck);
      this.#update();
    };
    const cancel = this.layout.timers.after(moveSeconds * 1000 + (feedback ? FEEDBACK_WAIT_MS : 0), timeUp);
    this.#travel = { to, cancel, waiting: [] };
  }

  #raiseStuck(to: Position, text: string): void {
    const { id } = this.settings;
    const run = async (by: Commander): Promise<void> => {
      this.layout.events.commanded(id, to, by);
      await this.layout.thing(id)?.set(to, {});
    };
    const action = { label: "Try again", run };
    this.layout.alarms.raise(`stuck ${id}`, { reason: "stuck", text, thing: id, action, repeats: "if-dismissed" });
  }

  /** The error is made only if someone waits, since its stack trace would slow every command. */
  #endTravel(failure?: () => SignalboxError): void {
    const travel = this.#travel;
    this.#travel = undefined;
    travel?.cancel();
    for (const waiter of travel?.waiting ?? []) {
      if (failure) waiter.reject(failure());
      else waiter.resolve();
    }
  }

  #arrival(position: Position): Promise<void> | undefined {
    const travel = this.#travel;
    if (!travel) return undefined;
    if (travel.to !== position)
      throw new SignalboxError("cancelled", `${this.name} was ${travel.to} again before it had arrived`);
    if (travel.waiting.length >= MAX_WAITING_MOVES) {
      throw new SignalboxError("limit", `${MAX_WAITING_MOVES} commands are already waiting for ${this.name} to arrive`);
    }
    return new Promise((resolve, reject) => travel.waiting.push({ resolve, reject }));
  }

  #update(): void {
    const value = this.#ownValue();
    const cause = this.#isMoving || this.#hasMoved ? "changed" : "found";
    if (value !== "moving") this.#hasMoved = false;
    if (this.#motors.isAlone && this.settings.secondMotor === undefined) this.show(value, cause);
    else
      this.layout.reports.together(() => {
        for (const [motor] of this.#motors.positionsWith("closed")) motor.#showWithOthers(cause);
      });
    if (this.settings.feedback && value !== null && value === this.#taken)
      this.layout.alarms.clear(`stuck ${this.settings.id}`, `${this.name} has arrived, and is ${this.#taken}`);
  }

  get #isMoving(): boolean {
    return this.#sending > 0 || this.#isCommandOpen || this.#travel !== undefined;
  }

  #ownValue(): Value {
    return this.isLinked ? (this.#isMoving ? "moving" : this.#position()) : null;
  }

  /** It has a position only when all its motors agree. Beside a real motor, a virtual one is no witness. */
  #showWithOthers(cause: Cause): void {
    const all = this.#motors.positionsWith("closed");
    const real = all.filter(([{ settings }]) => settings.on !== undefined);
    const witnesses = (real.length > 0 ? real : all).map(([motor, ifClosed]) => {
      const value = motor.#ownValue();
      const isAtRest = value === "thrown" || value === "closed";
      return { name: motor.name, value, means: isAtRest ? (value === ifClosed ? "closed" : "thrown") : value } as const;
    });
    const meanings = new Set(witnesses.map(({ means }) => means));
    const [meaning = null] = meanings;
    const isLacking = ([motor]: (typeof all)[number]): boolean =>
      motor.settings.secondMotor !== undefined && !(motor.#secondMotor instanceof Turnout);
    if (all.some(isLacking)) this.show(null, "lost", "Its second motor cannot be used");
    else if (all.length > MAX_MOTORS) this.show(null, "lost", `It has more than ${MAX_MOTORS} motors`);
    else if (meanings.has("moving")) this.show("moving", cause);
    else if (meanings.size === 1) this.show(meaning, cause);
    else this.show(null, "lost", `Its motors disagree: ${witnesses.map(turnoutInWords).join(", and ")}`);
  }

  /** Where the blades are, by the best witness that the turnout has. */
  #position(): Value {
    const { feedback } = this.settings;
    if (feedback === undefined) return this.#taken;
    return typeof feedback === "string" ? this.#contacts : this.#bySensors(feedback);
  }

  #bySensors({ thrown, closed }: FeedbackSensors): Value {
    const [atThrown, atClosed] = [thrown, closed].map((id) =>
      id === undefined ? id : (this.layout.thing(id)?.value ?? null),
    );
    if (atThrown === null || atClosed === null) return null;
    const isThrown = atThrown ?? !atClosed;
    const isClosed = atClosed ?? !atThrown;
    if (isThrown === isClosed) return "moving";
    return isThrown ? "thrown" : "closed";
  }

  /** One that is moving or unknown goes the other way from its last command. */
  #toggled(): Position {
    const now = this.value === "thrown" || this.value === "closed" ? this.value : this.commanded;
    return now === "thrown" ? "closed" : "thrown";
  }

  #flipped(position: Position): Position {
    return this.settings.inverted ? opposite(position) : position;
  }
}

/** "Yard throat is thrown". */
export function turnoutInWords({ name, value }: { readonly name: string; readonly value: Value }): string {
  return `${name} is ${typeof value === "string" ? value : "unknown"}`;
}
