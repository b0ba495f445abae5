import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import { EMERGENCY_STOP, isMoving } from "../../core/dcc/speeds";
import type { Timers } from "../../core/timers";
import type { HasLinkState } from "../../link/link";
import type { Driver } from "../driver";
import type { LayoutMemory } from "../memory";
import type { LocomotiveSettings } from "../settings/thing-settings";
import type { Cause, Direction } from "../values";
import type { Cab, CabReport, Motion } from "./cab";
import { DrivenNote, type NotePlace } from "./driven-note";
import type { Ramps } from "./ramp";

/** What is left out stays as it is. */
export interface TrainChange {
  /** 0 stops, 1 stops at once, and 2 to 127 move. */
  readonly speed?: number | undefined;
  readonly direction?: Direction | "toggle" | undefined;
  readonly functions?: Readonly<Record<number, boolean | "toggle">> | undefined;
}

export interface DriveOptions {
  /** Runs just before each write to the wire, and withdraws the command by throwing. A stop is never withdrawn. */
  readonly check?: (() => void) | undefined;
  /** Seconds between a stop and full speed. */
  readonly acceleration?: number | undefined;
  readonly braking?: number | undefined;
  /** Who is driving, so that the train can be stopped when they go away. */
  readonly by?: unknown;
}

/** What an engine needs of its layout. */
export interface EngineContext {
  readonly timers: Timers;
  readonly memory: LayoutMemory;
  readonly ramps: Ramps;
}

/** The bus has `halted` all trains, the locomotive is `lost` to an outage or a thief, or another `throttle` drives it. */
export type Overtaking = "halted" | "lost" | "throttle";

export interface Ordered {
  readonly by: unknown;
  readonly hasSpeed: boolean;
}

const OVERTAKINGS: Readonly<Record<Overtaking, string>> = {
  halted: "all trains were stopped",
  lost: "it was lost to an outage or to another throttle",
  throttle: "another throttle took over",
};

/** Drives a train that a throttle on the bus has taken over. Whoever drove it before must not stop it on leaving. */
const ANOTHER_THROTTLE = Symbol("another throttle");

/** The latest command for speed or direction, for as long as it is under way. */
interface Order {
  readonly ending: AbortController;
  /** Where it is heading, which a later command builds on. They are filled in once the locomotive is acquired. */
  speed: number | undefined;
  direction: Direction | undefined;
}

/** Drives one locomotive smoothly. Each command for speed or direction ends the one before, as does any other throttle's. */
export class Engine {
  /** Of the connection that the locomotive is on. */
  readonly link: HasLinkState;
  /** The layout was driving the locomotive when it last stopped, as in a crash. */
  readonly wasLeftRunning: boolean;
  /** Gives the reason, if the train may not have this speed now. */
  forbids: (speed: number, direction: Direction, by: unknown) => string | undefined = () => undefined;
  readonly #name: string;
  readonly #note: DrivenNote;
  readonly #powerCameOn = new Emitter();
  readonly #stopFollowingPower: Unsubscribe | undefined;
  readonly #cab: Cab;
  readonly #ramps: Ramps;
  readonly #changed = new Emitter<Cause>();
  readonly #overtaken = new Emitter<Overtaking>();
  readonly #ordered = new Emitter<Ordered>();
  /** Functions that are on their way to the bus, so that a quick second `toggle` undoes the first. */
  readonly #switching = new Set<Record<number, boolean>>();
  #motion: Motion | undefined;
  #order: Order | undefined;
  #driver: unknown;
  /** Counts the stops that came from elsewhere. */
  #otherStops = 0;
  /** Our own stops that are on their way. The bus cannot always tell a late one from another throttle's. */
  #ownStops = 0;
  /** Counts the speeds and stops that have been given to be sent. */
  #speeds = 0;
  /** Counts the times that anyone has asked for the locomotive. */
  #uses = 0;
  #isPowerOff = false;
  #hasStarted = false;

  /** Throws if the driver has no locomotives, or does not accept the address. */
  constructor(settings: LocomotiveSettings, driver: Driver, layout: EngineContext, place: NotePlace) {
    if (!driver.cab) throw new SignalboxError("unsupported", "Its connection cannot drive locomotives");
    this.#name = settings.name;
    this.link = driver.link;
    this.#ramps = layout.ramps;
    this.#note = new DrivenNote(layout, place);
    this.wasLeftRunning = this.#note.isSet;
    this.#cab = driver.cab(settings, (report) => this.#hear(report));
    this.#stopFollowingPower = driver.trackPower?.on((isOn) => {
      this.#isPowerOff = isOn === false;
      if (!this.#isPowerOff) this.#powerCameOn.emit();
    });
  }

  /** It is known only while the locomotive is acquired. */
  get motion(): Motion | undefined {
    return this.#motion;
  }

  /** The `by` of whoever gave its latest speed, until the train is stopped or released. */
  get drivenBy(): unknown {
    return this.#driver;
  }

  /** A stop of ours is on its way to the train. */
  get isStopping(): boolean {
    return this.#ownStops > 0;
  }

  get changed(): Subscribable<Cause> {
    return this.#changed;
  }

  /** Another throttle has changed the speed or direction or has taken the locomotive, or the bus has stopped all trains. */
  get overtaken(): Subscribable<Overtaking> {
    return this.#overtaken;
  }

  /** Each command for speed or direction, and each release, just before it is carried out. */
  get ordered(): Subscribable<Ordered> {
    return this.#ordered;
  }

  acquire(steal = false): Promise<void> {
    this.#uses++;
    return this.#cab.acquire({ steal });
  }

  /** Call it at the start. Never rejects. */
  async stopIfLeftRunning(): Promise<void> {
    const isFirst = !this.#hasStarted;
    this.#hasStarted = true;
    if (isFirst && this.wasLeftRunning) await this.#stopAndLetGo();
  }

  /** Lets any throttle have the locomotive. A train that is braking to a stop is stopped first. */
  async release({ dispatch = false } = {}): Promise<void> {
    this.#ordered.emit({ by: undefined, hasSpeed: false });
    const wasStopping = this.#isBraking;
    this.#end("it was released");
    this.#driver = undefined;
    if (wasStopping) await this.#sendStop(0);
    this.#note.clear();
    await (dispatch && this.#motion && this.#cab.dispatch ? this.#cab.dispatch() : this.#cab.release());
  }

  /** Resolves when the train has reached the speed. If something else takes over first, the reason is `overtaken`. */
  async drive(change: TrainChange, options: DriveOptions = {}): Promise<void> {
    const moves = change.speed !== undefined || change.direction !== undefined;
    await Promise.all([moves && this.#move(change, options), this.#switch(change.functions ?? {}, options)]);
  }

  async close(): Promise<void> {
    this.#end("it was removed or changed");
    this.#stopFollowingPower?.();
    await this.#cab.close();
    if (this.#motion && this.link.state.phase === "up") this.#note.clear();
  }

  get #isBraking(): boolean {
    return this.#order?.speed === 0;
  }

  async #move({ speed, direction }: TrainChange, options: DriveOptions): Promise<void> {
    this.#uses++;
    this.#ordered.emit({ by: options.by, hasSpeed: speed !== undefined });
    const before = this.#order;
    this.#end("a later command took over");
    const heading = direction === "toggle" ? before?.direction : (direction ?? before?.direction);
    const order: Order = { ending: new AbortController(), speed: speed ?? before?.speed, direction: heading };
    this.#order = order;
    if (speed !== undefined || isMoving(this.#motion?.speed)) this.#driver = options.by;
    try {
      if (order.speed !== undefined && !isMoving(order.speed)) await this.#stop(order, options);
      if (isMoving(speed) || direction !== undefined) await this.#run(order, direction, options);
    } catch (error) {
      // The stop that this command replaced must not be lost with it.
      if (before?.speed === 0 && order === this.#order) this.#stopUnattended();
      throw error;
    } finally {
      if (order === this.#order) this.#order = undefined;
    }
  }

  async #stop(order: Order, options: DriveOptions): Promise<void> {
    if (order.speed === 0 && isMoving(this.#motion?.speed) && options.braking && !this.isStopping) {
      // If a step fails, the stop itself is still sent.
      await this.#ramp(order, 0, options).catch(() => order.ending.signal.throwIfAborted());
    }
    await this.#sendStop(order.speed === 0 ? 0 : EMERGENCY_STOP);
    if (order === this.#order && this.#driver === options.by) this.#driver = undefined;
  }

  async #run(order: Order, wanted: TrainChange["direction"], options: DriveOptions): Promise<void> {
    await this.acquire();
    order.ending.signal.throwIfAborted();
    const { speed: present = 0, direction: facing = "forward" } = this.#motion ?? {};
    const heading = order.direction ?? facing;
    const direction = wanted === "toggle" ? (heading === "forward" ? "reverse" : "forward") : (wanted ?? heading);
    const speed = order.speed ?? present;
    const forbidden = this.forbids(speed, direction, options.by);
    if (forbidden !== undefined)
      throw new SignalboxError("refused", `${this.#name} may not go on: ${forbidden}`, { reason: "guarded" });
    Object.assign(order, { speed, direction });
    if (direction !== facing) {
      if (isMoving(present) && options.braking) {
        await this.#ramp(order, 0, options);
        await this.#send(order, { speed: 0 }, options);
      }
      await this.#send(order, { direction }, options);
    }
    if (!isMoving(speed)) return;
    if (this.#isPowerOff) await this.#waitForPower(order);
    await this.#ramp(order, speed, options);
    await this.#send(order, { speed }, options);
  }

  /** The train would leap away with the power if the command station had its speed already. */
  async #waitForPower({ ending: { signal } }: Order): Promise<void> {
    if (isMoving(this.#motion?.speed)) await this.#sendStop(0);
    signal.throwIfAborted();
    if (!this.#isPowerOff) return;
    await new Promise<void>((resolve) => {
      const finish = (): void => {
        stopWaiting();
        resolve();
      };
      const stopWaiting = this.#powerCameOn.on(finish);
      signal.addEventListener("abort", finish);
    });
    signal.throwIfAborted();
  }

  #ramp(order: Order, to: number, options: DriveOptions): Promise<void> {
    const from = this.#motion?.speed ?? 0;
    const seconds = (to > from ? options.acceleration : options.braking) ?? 0;
    const { signal } = order.ending;
    return this.#ramps.run({ from, to, seconds, signal, send: (speed) => this.#send(order, { speed }, options) });
  }

  async #send({ ending }: Order, change: Partial<Motion>, { check }: DriveOptions): Promise<void> {
    const stopsBefore = this.#otherStops;
    const turn = change.speed === undefined ? this.#speeds : ++this.#speeds;
    const saving = isMoving(change.speed) && this.#note.set();
    if (saving) await saving;
    ending.signal.throwIfAborted();
    // A step of a ramp that has waited for the disk must not follow the ramp's own stop.
    if (turn !== this.#speeds) return;
    await this.#cab.set(change, () => {
      ending.signal.throwIfAborted();
      check?.();
    });
    // This speed was already on the wire when someone else's stop came, and has undone it.
    if (this.#otherStops !== stopsBefore && isMoving(change.speed) && !this.#order) this.#stopUnattended();
  }

  async #switch(wanted: NonNullable<TrainChange["functions"]>, { check }: DriveOptions): Promise<void> {
    if (Object.keys(wanted).length === 0) return;
    await this.acquire();
    const expected = Object.assign({}, this.#motion?.functions, ...this.#switching) as Record<string, boolean>;
    const functions = Object.fromEntries(
      Object.entries(wanted).map(([number, on]) => [number, on === "toggle" ? !expected[number] : on]),
    );
    this.#switching.add(functions);
    await this.#cab.set({ functions }, () => check?.()).finally(() => this.#switching.delete(functions));
  }

  #hear(report: CabReport): void {
    const before = this.#motion;
    if (report.type === "halted") {
      this.#giveWay("halted", this.#isBraking);
      return;
    }
    if (report.type === "stopped") {
      if (!before || isMoving(before.speed) || this.#ownStops > 0) return;
      this.#otherStops++;
      this.#giveWay("throttle", false);
      return;
    }
    this.#motion = report.type === "motion" ? report.motion : undefined;
    if (report.type === "lost") {
      if (before) this.#lose(before);
    } else {
      const { speed, direction } = report.motion;
      const isOwnStop = this.#ownStops > 0 && !isMoving(speed) && direction === before?.direction;
      if (before && !report.own && !report.found && !isOwnStop) {
        if (speed !== before.speed && !isMoving(speed)) this.#otherStops++;
        if (speed !== before.speed || direction !== before.direction) this.#giveWay("throttle", false);
      }
      if (!isMoving(speed) && !isMoving(this.#order?.speed)) this.#note.clear();
    }
    this.#changed.emit(report.type === "motion" && !report.found ? "changed" : "found");
  }

  /** A train must not run on with a slot that has been freed. A throttle that has taken it refuses the stop. */
  #lose({ speed }: Motion): void {
    const isDriverless = this.link.state.phase === "up" && this.#driver !== undefined && isMoving(speed);
    this.#giveWay("lost", this.#isBraking);
    if (isDriverless) void this.#stopAndLetGo();
  }

  #giveWay(how: Overtaking, mustStop: boolean): void {
    this.#end(OVERTAKINGS[how]);
    if (how === "throttle") {
      this.#driver = isMoving(this.#motion?.speed) ? ANOTHER_THROTTLE : undefined;
      this.#note.clear();
    }
    if (mustStop) this.#stopUnattended();
    this.#overtaken.emit(how);
  }

  async #sendStop(speed: 0 | 1): Promise<void> {
    this.#speeds++;
    this.#ownStops++;
    await this.#cab.stop(speed).finally(() => this.#ownStops--);
  }

  /** The cab goes on trying after it has reported a stop as late. */
  #stopUnattended(): void {
    this.#sendStop(0).catch(() => undefined);
  }

  /** A stop acquires the locomotive, which nobody here wants unless they have asked for it meanwhile. */
  async #stopAndLetGo(): Promise<void> {
    const uses = this.#uses;
    this.#driver = undefined;
    try {
      await this.#sendStop(0);
      if (uses !== this.#uses) return;
      this.#note.clear();
      await this.#cab.release();
    } catch (error) {
      if (toError(error).reason === "in-use") this.#note.clear();
    }
  }

  #end(why: string): void {
    const message = `${this.#name} did not reach its speed, because ${why}`;
    this.#order?.ending.abort(new SignalboxError("cancelled", message, { reason: "overtaken" }));
    this.#order = undefined;
  }
}
