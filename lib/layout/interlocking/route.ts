import type { Unsubscribe } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import { pause } from "../../core/timers";
import { fromJson, readOnOff } from "../../core/values";
import { justCleared, type Hold } from "../holds/holds";
import { isToggle } from "../read-value";
import { refusal, type Obstacle } from "../refusal";
import type { RouteSettings } from "../settings/thing-settings";
import { Thing, type CommandOptions, type Surroundings } from "../things/thing";
import { Turnout, turnoutInWords } from "../things/turnout";
import type { Cause, Position, Value } from "../values";
import { RouteProgress } from "./route-progress";

/** Where requests for routes take their turn. */
interface RouteQueue {
  request(ids: readonly string[], options: CommandOptions): Promise<unknown>;
  withdraw(route: Route): void;
}

/** A route locks its blocks and turnouts, moves the turnouts, and lets go behind the train. */
export class Route extends Thing<RouteSettings> {
  readonly #requests: RouteQueue;
  /** There is one for as long as the route locks anything. */
  #progress: RouteProgress | undefined;
  /** Its turnouts have all arrived since it was last asked for. */
  #isSet = false;
  #setting: Promise<void> | undefined;
  /** Stands for the present attempt to set the route. One that finds another here has been cancelled. */
  #attempt: object | undefined;
  #disturbance: string | undefined;
  #wasReady = false;
  #stopWatching: Unsubscribe[] | undefined;

  constructor(settings: RouteSettings, layout: Surroundings, requests: RouteQueue) {
    super(settings, layout);
    this.#requests = requests;
  }

  /** It is set, or being set, and no train has used it yet. */
  get isClaimed(): boolean {
    return this.isInForce && (this.#progress?.isUnused ?? this.settings.blocks.length === 0);
  }

  /** It is set, or being set, though a train may be on it. */
  get isInForce(): boolean {
    return this.#isSet || this.#setting !== undefined;
  }

  /** A signal may let a train in. */
  get isReady(): boolean {
    return this.#isSet && this.isClaimed && this.#turnoutOutOfPlace() === undefined;
  }

  read(given: unknown): boolean {
    return isToggle(given) ? !this.isClaimed : readOnOff(`the state of ${this.name}`, given);
  }

  async set(given: unknown, options: CommandOptions): Promise<void> {
    const wanted = this.read(given);
    if (options.found) return;
    this.commanded = wanted;
    if (wanted) {
      await this.#requests.request([this.settings.id], options);
    } else {
      this.#requests.withdraw(this);
      this.#cancel();
    }
  }

  /** What forbids setting it now. A route that has waited also needs its blocks to have been clear for a while. */
  obstacle(hasWaited: boolean): Obstacle | undefined {
    const { id: ownId, blocks, turnouts } = this.settings;
    const { holds, timers } = this.layout;
    const occupied = holds.firstOccupied(blocks);
    if (occupied) return occupied;
    const mayBeSetAgain = this.isInForce && this.#progress?.mayBeSetAgain(timers.now(), hasWaited) === true;
    for (const block of blocks) {
      const lock = holds.lockOn(block, mayBeSetAgain ? ownId : undefined) ?? holds.keptAgainst(block, this.settings);
      if (lock) return lock;
      if (hasWaited && !holds.isVacant(block)) return justCleared(this.layout.thing(block)?.name ?? block);
    }
    for (const [id, position] of turnouts) {
      const turnout = this.layout.thing(id);
      if (!(turnout instanceof Turnout)) return { reason: "unknown", words: `${turnout?.name ?? id} cannot be used` };
      const obstacle = turnout.value === position ? holds.against(id, position) : turnout.obstacle(position);
      if (obstacle) return obstacle;
    }
    return undefined;
  }

  /**
   * Whether setting this route would keep the other waiting longer. If the other waits for a standing train, this may
   * be that train's way out, so it counts only if it would leave its train in the other's way.
   */
  wouldDelay(other: Route): boolean {
    const { blocks, turnouts } = this.settings;
    const wanted = other.settings;
    if (other.#waitsForStandingTrain()) return wanted.blocks.some((id) => id === blocks.at(-1));
    if (blocks.some((id) => wanted.blocks.includes(id))) return true;
    const isOpposed = [...turnouts].some(([id, position]) => (wanted.turnouts.get(id) ?? position) !== position);
    return isOpposed && blocks.length > 0;
  }

  /** Locks the route at once, and resolves when its turnouts are in place. The caller has found no obstacle. */
  take({ check }: CommandOptions): Promise<void> {
    if (this.#setting) return this.#setting;
    if (this.isReady && this.#progress) return Promise.resolve();
    const { blocks } = this.settings;
    const attempt = (this.#attempt = {});
    this.commanded = true;
    this.#isSet = false;
    this.#progress = blocks.length > 0 ? new RouteProgress(this.layout.holds, blocks) : undefined;
    // The turnouts move a moment later, when the locks are in force.
    const setting = Promise.resolve().then(() => this.#moveTurnouts(attempt, check));
    this.#setting = setting;
    this.#update("changed");
    return setting;
  }

  /** Lets go of everything, whatever the blocks say. */
  release(): void {
    this.#progress = undefined;
    this.#cancel();
  }

  start(): void {
    const { id, blocks, turnouts, button } = this.settings;
    const { reports, memory } = this.layout;
    if (!this.#stopWatching) {
      this.#stopWatching = [reports.dependOn([...blocks, ...turnouts.keys()], ({ cause }) => this.#hear(cause))];
      if (button !== undefined)
        this.#stopWatching.push(
          reports.watch(button, ({ isChange, value }) => this.#hearButton(isChange && value === true)),
        );
      this.#progress = RouteProgress.restore(this.layout.holds, blocks, fromJson(memory.recall(id, "locks")));
      this.#isSet = this.#progress?.isCancelled === false;
    }
    this.#update("found");
  }

  close(): void {
    for (const stop of this.#stopWatching ?? []) stop();
    this.#attempt = undefined;
  }

  /** A block that it needs is unknown, or holds a train that no set route will take further. */
  #waitsForStandingTrain(): boolean {
    const { blocks, turnouts } = this.settings;
    const guards = [...turnouts].flatMap(([id, position]) => {
      const turnout = this.layout.thing(id);
      return turnout instanceof Turnout && turnout.value !== position ? turnout.settings.guard : [];
    });
    const isPassedThrough = (block: string): boolean =>
      this.layout.holds.lockersOf(block).some((id) => {
        const route = this.layout.thing(id);
        return route instanceof Route && route.#isSet && route.settings.blocks.at(-1) !== block;
      });
    const others = [...blocks, ...guards].filter((block) => !isPassedThrough(block));
    return this.layout.holds.firstOccupied(others) !== undefined;
  }

  #hear(cause: Cause): void {
    if (this.#progress ?? this.#isSet) this.#update(cause);
  }

  #hearButton(isPressed: boolean): void {
    if (isPressed) this.set(true, {}).catch((error: unknown) => this.layout.fail(toError(error)));
  }

  async #moveTurnouts(attempt: object, flowCheck: CommandOptions["check"]): Promise<void> {
    const { id, blocks, turnouts, spacing } = this.settings;
    const checkWanted = (): void => {
      if (this.#attempt !== attempt)
        throw new SignalboxError("cancelled", `${this.name} was cancelled while it was being set`);
    };
    const check = (): void => {
      checkWanted();
      flowCheck?.();
      const obstacle = this.layout.holds.firstOccupied(blocks);
      if (obstacle) throw refusal(`${this.name} was not set`, obstacle);
    };
    const move = async ([turnoutId, position]: [string, Position], index: number): Promise<void> => {
      if (index * spacing > 0) await pause(this.layout.timers, index * spacing * 1000);
      check();
      const turnout = this.layout.thing(turnoutId);
      if (turnout instanceof Turnout) await turnout.set(position, { check, route: id });
    };
    try {
      await Promise.all([...turnouts].map(move));
      checkWanted();
    } catch (error) {
      if (this.#attempt === attempt) this.#cancel();
      throw error;
    }
    this.#setting = undefined;
    this.#isSet = true;
    this.#update("changed");
  }

  #cancel(): void {
    this.#attempt = this.#setting = undefined;
    this.#isSet = false;
    this.#progress?.cancel();
    this.#update("changed");
  }

  #update(cause: Cause): void {
    this.layout.reports.together(() => {
      this.#followTrain();
      this.layout.holds.set(this.settings.id, this.#holdings(), "found");
      this.#remember();
      const { value, why } = this.#state();
      this.show(value, cause === "lost" ? "found" : cause, why);
      if (this.isReady !== this.#wasReady) this.showDetail(cause);
      this.#wasReady = this.isReady;
      this.#reportDisturbance(cause);
    });
  }

  #followTrain(): void {
    const { blocks } = this.settings;
    if (!this.#progress) return;
    this.#progress.follow();
    const held = this.#progress.locked;
    // The train has arrived when it is wholly in the last block. That block stays locked until it has left.
    if (held.length === 0 || (held.length === 1 && blocks.length > 1)) this.#isSet = false;
    if (held.length === 0) this.#progress = undefined;
  }

  /**
   * A turnout stays locked with the blocks that guard it. Where the route's blocks do not, it may be anywhere on the
   * way, and stays locked until the train has arrived. A placed train that has arrived holds such turnouts itself.
   */
  #holdings(): Map<string, Hold> {
    const { blocks, turnouts } = this.settings;
    const held = this.#progress?.locked ?? [];
    const isOnTheWay = held.some(
      (id) => id !== blocks.at(-1) || (blocks.length === 1 && this.layout.holds.trainOn(id) === undefined),
    );
    const locked = [...turnouts].filter(([id]) => {
      const turnout = this.layout.thing(id);
      const guard = turnout instanceof Turnout ? turnout.settings.guard.filter((block) => blocks.includes(block)) : [];
      return guard.length > 0 ? guard.some((block) => held.includes(block)) : isOnTheWay;
    });
    return new Map<string, Hold>([...held.map((id) => [id, "locked"] as const), ...locked]);
  }

  #remember(): void {
    const { id } = this.settings;
    const locks = this.#progress && JSON.stringify(this.#progress.save(this.#isSet));
    if (this.layout.memory.recall(id, "locks") === locks) return;
    this.layout.memory.note(id, "locks", locks);
    this.layout.memory.hurry();
  }

  #state(): { value: Value; why?: string } {
    if (this.#setting) return { value: false, why: "Its turnouts are moving" };
    if (!this.#isSet) {
      const held = this.#progress?.locked.map((id) => this.layout.thing(id)?.name ?? id);
      return held ? { value: false, why: `It still locks ${held.join(", ")}` } : { value: false };
    }
    const turnout = this.#turnoutOutOfPlace();
    if (!turnout) return { value: true };
    if (turnout.value === null) return { value: null, why: `${turnout.name} is unknown` };
    const why = turnoutInWords(turnout);
    // The command that moves it may yet be refused, or be for the position that it has.
    if (turnout.value === "moving") return { value: this.value, why };
    // A route that locks nothing simply ends when one of its turnouts is needed elsewhere.
    this.#isSet = this.#progress !== undefined;
    return this.#isSet ? { value: false, why } : { value: false };
  }

  /** The first turnout that the route still needs and that does not lie its way. */
  #turnoutOutOfPlace(): Thing | undefined {
    const needed = this.#progress ? this.#holdings() : this.settings.turnouts;
    for (const [id, position] of needed) {
      const turnout = this.layout.thing(id);
      if (position !== "locked" && turnout?.value !== position) return turnout;
    }
    return undefined;
  }

  #reportDisturbance(cause: Cause): void {
    const turnout = this.#isSet && this.#progress ? this.#turnoutOutOfPlace() : undefined;
    if (turnout?.value === "moving" || turnout?.value === null) return;
    const isNews = turnout !== undefined && turnout.settings.id !== this.#disturbance;
    this.#disturbance = turnout?.settings.id;
    if (!isNews) return;
    const how = cause === "changed" ? "was moved while it was" : "lies the wrong way, though it is";
    const message = `${turnout.name} ${how} locked by ${this.name}, whose signal now shows stop`;
    this.layout.fail(new SignalboxError("refused", message, { reason: "disturbed" }));
  }
}
