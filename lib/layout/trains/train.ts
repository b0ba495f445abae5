import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { isMoving } from "../../core/dcc/speeds";
import { SignalboxError, toError } from "../../core/errors";
import { fromJson, isRecord } from "../../core/values";
import { CLEAR_MS } from "../interlocking/passage";
import type { End } from "../plans/graph";
import type { Identity } from "../settings/read-things";
import type { Surroundings } from "../things/thing";
import { cancelRoutesOn } from "./driving/clearance";
import type { Engine, Overtaking } from "./engine";
import { Journey, lostWay, type Pace, type Traveller } from "./driving/journey";
import { nameOf, stateOf } from "./following/track-state";
import { UNSEEN_MS, Whereabouts } from "./following/whereabouts";

/** After a drive is broken off, the train keeps its track until it has stood this long, and is known to be where it is. */
const SETTLE_MS = 3000;

export interface GotoOptions extends Pace {
  /** Stops the train, which keeps its destination. */
  readonly signal?: AbortSignal | undefined;
  /** When its way becomes unknown the train stops. With this, it goes on once the way is known again. */
  readonly resume?: boolean | undefined;
  /** A name for whoever gives the order, which is kept with the destination. */
  readonly owner?: string | undefined;
}

/** What a train needs of its locomotive. */
export interface Hauler {
  readonly settings: Identity;
  readonly engine: Engine;
  readonly isLinked: boolean;
}

interface Order {
  readonly options: GotoOptions;
  finish(error?: SignalboxError): void;
}

interface Leftover {
  readonly blocks: readonly string[];
  /** Otherwise someone else has taken the train over. */
  readonly wasStopped: boolean;
  /** When it was last out of reach or out of sight, and when it was last not known to stand. */
  unsettledAt: number;
  movingAt: number;
}

/** A locomotive on the plans: where it is, and where it has been told to go. */
export class Train implements Traveller {
  readonly where: Whereabouts;
  readonly #layout: Surroundings;
  readonly #hauler: Hauler;
  readonly #changed = new Emitter();
  readonly #subscriptions: Unsubscribe[];
  #goal: { readonly block: string; readonly owner: string | undefined } | undefined;
  /** There is one while someone waits for the train to reach its goal. */
  #order: Order | undefined;
  #journey: Journey | undefined;
  /** The track of a drive that was broken off, on which the train may still be rolling. */
  #leftover: Leftover | undefined;
  #stoppedBecause: string | undefined;
  #hasStarted = false;

  constructor(layout: Surroundings, hauler: Hauler) {
    this.#layout = layout;
    this.#hauler = hauler;
    this.where = new Whereabouts(layout);
    const { engine } = hauler;
    this.#subscriptions = [
      engine.changed.on(() => this.where.noteMotion(engine.motion, hauler.isLinked)),
      engine.ordered.on(({ by, hasSpeed }) => {
        // Whoever gives no speed of their own is not left with a running train.
        if (by !== this && !(by instanceof Journey)) this.#giveUp("it was given another command", !hasSpeed);
      }),
      engine.overtaken.on((how) => this.#overtaken(how)),
    ];
  }

  get settings(): Identity {
    return this.#hauler.settings;
  }

  get id(): string {
    return this.settings.id;
  }

  get engine(): Engine {
    return this.#hauler.engine;
  }

  get changed(): Subscribable<void> {
    return this.#changed;
  }

  get intent(): Journey | undefined {
    return this.#journey;
  }

  get claims(): readonly string[] {
    return this.#journey?.claims ?? this.#leftover?.blocks ?? [];
  }

  get block(): string | undefined {
    return this.where.isUnseenFor(UNSEEN_MS) ? undefined : this.where.head()?.block;
  }

  get destination(): string | undefined {
    return this.#goal?.block;
  }

  /** Who gave it the destination, if it has been stopped on its way there. */
  get interruptedFor(): string | undefined {
    return this.#order ? undefined : this.#goal?.owner;
  }

  /** Why it stands, though it has a destination. */
  get why(): string | undefined {
    return this.#goal && (this.#journey ? this.#journey.why : this.#stoppedBecause);
  }

  /** Something may change with time alone. */
  get isRestless(): boolean {
    return this.#order !== undefined || this.#leftover !== undefined;
  }

  /** The ids of the things whose changes it must see at once: its locomotive, its blocks, and the track ahead. */
  get concerns(): string[] {
    return [this.id, ...this.where.blocks, ...(this.#journey?.thingsAhead ?? [])];
  }

  /** Says that the train is in this block, and perhaps which block the front of its locomotive points towards. */
  place(block: string, facing?: string): void {
    const { traffic } = this.#layout;
    if (traffic.map.legsOf(block).length > 0 && stateOf(this.#layout, block) === "clear") {
      const message = `${this.settings.name} was not placed, because ${this.#name(block)} detects no train`;
      throw new SignalboxError("refused", message);
    }
    this.where.place(traffic.map, block, facing);
    this.#placed(block);
  }

  /** For a simulated train, whose block may not have been reported yet. It faces out of this end of a piece. */
  placeAt(block: string, { piece, index }: End): void {
    const isFront = (end: End): boolean => end.piece === piece && end.index === index;
    const leg = this.#layout.traffic.map.legsOf(block).find(({ stretch }) => stretch.exits.some(isFront));
    if (leg) this.where.putOn(leg, "seen");
    this.#placed(block);
  }

  #placed(block: string): void {
    const { traffic } = this.#layout;
    for (const other of traffic.trains) if (other !== this) other.where.giveUp(block);
    if (this.#order) this.#giveUp("it was placed again", true);
    traffic.update();
  }

  /** Drives to the block, or with none to the destination that it has. Resolves when it has stopped there. */
  async goto(block = this.destination, options: GotoOptions = {}): Promise<void> {
    const { name } = this.settings;
    const { signal, owner, resume } = options;
    signal?.throwIfAborted();
    if (block === undefined) throw new SignalboxError("bad-input", `${name} has no destination: name a block`);
    if (this.#layout.traffic.map.legsOf(block).length === 0)
      throw new SignalboxError("not-found", `${this.#name(block)} is not a block on any plan`);
    if (options.percent === 0) throw new SignalboxError("bad-input", `${name} cannot go anywhere at a speed of 0%`);
    const obstacle = this.#unplaced() ?? (resume ? undefined : this.#outOfSight());
    if (obstacle !== undefined) throw lostWay(`${name} cannot go to ${this.#name(block)}, because ${obstacle}`);
    if (block !== this.destination) this.#breakOff(true);
    this.#finish(overtaken("it was given another order"));
    this.#goal = { block, owner };
    this.#stoppedBecause = undefined;
    await new Promise<void>((resolve, reject) => {
      const pause = (): void => this.interrupt("of a deploy");
      signal?.addEventListener("abort", pause);
      const finish = (error?: SignalboxError): void => {
        signal?.removeEventListener("abort", pause);
        if (error) reject(error);
        else resolve();
      };
      this.#order = { options, finish };
      this.#acquire(this.#order);
      this.#layout.traffic.update(this.id);
    });
  }

  /** Stops a train that drives itself. It keeps its destination. */
  interrupt(why: string): void {
    if (this.#order) this.#fail(overtaken(why));
    this.#layout.traffic.update(this.id);
  }

  /** Finds its place on the plans, which may be new ones. */
  start(): void {
    const saved = fromJson(this.#layout.memory.recall(this.id, "train"));
    const isFirst = !this.#hasStarted;
    this.#hasStarted = true;
    if (!isRecord(saved)) return;
    const { traffic } = this.#layout;
    this.where.restore(traffic.map, isFirst ? saved.where : this.where.save());
    if (!isFirst) return;
    const { destination, owner, claims } = saved;
    if (typeof destination === "string")
      this.#goal = { block: destination, owner: typeof owner === "string" ? owner : undefined };
    this.#stoppedBecause = "It waits to be told to go on";
    if (!Array.isArray(claims)) return;
    this.where.assumeMoving();
    this.#keep(
      claims.filter((block) => typeof block === "string"),
      true,
    );
    for (const block of this.claims) traffic.following.assumeWasClear(block);
  }

  /** Called whenever something that concerns it has changed, and often while it `isRestless`. */
  update(): void {
    this.#settle();
    if (this.#goal && !this.#layout.thing(this.#goal.block)) this.#giveUp("its destination was deleted", true);
    try {
      this.#proceed();
    } catch (error) {
      this.#fail(toError(error));
    }
    this.#remember();
    this.#changed.emit();
  }

  close(): void {
    if (this.#order) this.#fail(overtaken("the layout has stopped or changed"));
    this.#remember();
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.#layout.locks.hold(this, new Map());
  }

  #proceed(): void {
    const [order, goal, { traffic }] = [this.#order, this.#goal, this.#layout];
    if (!order || !goal) return;
    if (!this.#journey) {
      const [unplaced, outOfSight] = [this.#unplaced(), this.#outOfSight()];
      if (unplaced !== undefined) throw new SignalboxError("refused", unplaced, { reason: "astray" });
      if (outOfSight !== undefined) throw lostWay(outOfSight);
      const { motion } = this.engine;
      if (this.#leftover || !motion) return;
      if (isMoving(motion.speed)) {
        this.#keep([], true);
        return;
      }
      this.#journey = new Journey(this.#layout, traffic.map, this, goal.block);
    }
    this.#journey.pace = order.options;
    if (!this.#journey.proceed(traffic.trains)) return;
    this.#journey.end();
    this.#journey = this.#goal = undefined;
    this.#letGo(this.where.blocks);
    // Whoever hears of the arrival should find it in the locomotive's value.
    this.#changed.emit();
    this.#finish();
  }

  /** The cab takes the locomotive back by itself after an outage, but only if it has had it. */
  #acquire(order: Order): void {
    this.engine.acquire().catch((thrown: unknown) => {
      const error = toError(thrown);
      if (order !== this.#order) return;
      if (order.options.resume && error.reason !== "in-use")
        this.#layout.timers.after(1000, () => this.#acquire(order));
      else
        this.#fail(
          new SignalboxError(error.code, `it could not be acquired. ${error.message}`, { reason: error.reason }),
        );
    });
  }

  #unplaced(): string | undefined {
    if (!this.where.head()) return "it has not been placed in a block";
    if (this.where.facing !== "unknown") return undefined;
    return "the way that it faces is not known: place it with the block that it faces, or drive it into the next block";
  }

  #outOfSight(): string | undefined {
    const { unknownBlock } = this.where;
    if (!this.#hauler.isLinked) return "its link is down";
    if (unknownBlock !== undefined) return `${this.#name(unknownBlock)} is unknown`;
    if (this.#journey || !this.where.isUnseenFor(CLEAR_MS)) return undefined;
    return `it is not detected in ${this.#name(this.where.head()?.block ?? "")}`;
  }

  #overtaken(how: Overtaking): void {
    if (how === "lost" && !this.#hauler.isLinked) {
      if (this.#order) this.#fail(lostWay("its link is down"));
    } else if (how === "halted") {
      // The command station still has its speed, and would start it again with the power.
      this.#giveUp("all trains were stopped", true);
    } else {
      this.#giveUp("another throttle took over", false);
    }
  }

  /** Ends the drive for good. */
  #giveUp(why: string, mustStop: boolean): void {
    if (!this.#goal) return;
    this.#breakOff(mustStop);
    this.#finish(overtaken(why));
    this.#goal = undefined;
    this.#layout.traffic.update(this.id);
  }

  /** Stops the train, which keeps its destination. */
  #fail(error: SignalboxError): void {
    this.#breakOff(true);
    this.#stoppedBecause = `It stopped because ${error.message}`;
    if (!(this.#order?.options.resume && error.reason === "unknown")) this.#finish(error);
  }

  #finish(error?: SignalboxError): void {
    const order = this.#order;
    this.#order = undefined;
    const failed = `${this.settings.name} did not reach ${this.#name(this.destination ?? "")}, because`;
    order?.finish(error && new SignalboxError(error.code, `${failed} ${error.message}`, { reason: error.reason }));
  }

  #breakOff(mustStop: boolean): void {
    const journey = this.#journey;
    if (!journey) return;
    journey.end();
    this.#journey = undefined;
    this.#keep(journey.claims, mustStop);
  }

  #keep(blocks: readonly string[], mustStop: boolean): void {
    const now = this.#layout.timers.now();
    this.#leftover = { blocks, wasStopped: mustStop, unsettledAt: now, movingAt: now };
    // The cab goes on trying after it has reported a stop as late.
    if (mustStop) this.engine.drive({ speed: 0 }, { by: this }).catch(() => undefined);
  }

  #settle(): void {
    const leftover = this.#leftover;
    if (!leftover) return;
    const now = this.#layout.timers.now();
    const { motion } = this.engine;
    if (!this.#hauler.isLinked || this.where.unknownBlock !== undefined) leftover.unsettledAt = now;
    if (!motion || isMoving(motion.speed)) leftover.movingAt = now;
    const isKnown = leftover.blocks.every((block) => stateOf(this.#layout, block) !== "unknown");
    const hasStood = now - Math.max(leftover.movingAt, leftover.unsettledAt) >= (isKnown ? SETTLE_MS : UNSEEN_MS);
    // A train that another throttle has taken may be running, so its routes are left to let go behind it.
    const isGivenUp = !motion && now - leftover.unsettledAt >= UNSEEN_MS;
    if (!hasStood && !isGivenUp) return;
    this.#leftover = undefined;
    this.#letGo(hasStood || leftover.wasStopped ? [...this.where.blocks, ...leftover.blocks] : []);
  }

  #letGo(blocks: readonly string[]): void {
    cancelRoutesOn(this.#layout, blocks);
    this.#layout.locks.hold(this, new Map());
  }

  #remember(): void {
    const { memory } = this.#layout;
    if (!this.#hasStarted || (!this.where.head() && memory.recall(this.id, "train") === undefined)) return;
    const isUnderWay = this.#journey !== undefined || this.#leftover !== undefined;
    const { block: destination, owner } = this.#goal ?? {};
    const claims = isUnderWay ? this.claims : undefined;
    const saved = JSON.stringify({ where: this.where.save(), destination, owner, claims });
    if (saved === memory.recall(this.id, "train")) return;
    memory.note(this.id, "train", saved);
    if (isUnderWay) memory.hurry();
  }

  #name(id: string): string {
    return nameOf(this.#layout, id);
  }
}

function overtaken(why: string): SignalboxError {
  return new SignalboxError("cancelled", why, { reason: "overtaken" });
}
