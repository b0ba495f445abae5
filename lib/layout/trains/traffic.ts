import type { Unsubscribe } from "../../core/emitter";
import { toError } from "../../core/errors";
import { Deadline } from "../../core/timers";
import { TrackGraph } from "../plans/graph";
import { Sensor } from "../things/sensor";
import type { SharedTraffic, Surroundings, Thing } from "../things/thing";
import type { ThingReport } from "../values";
import { Following } from "./following/following";
import { Locomotive } from "./locomotive";
import { TrackMap } from "./following/track-map";
import { pathsOf } from "./following/track-state";
import type { Train } from "./train";
import { UNSEEN_MS, type Presence } from "./presence";

/** How often trains look at the time, while any drives itself or a detector has just changed. */
const LOOK_MS = 200;
/** A train that stands in full sight, with nothing to do yet, looks only this often unless something concerns it. */
const DOZE_MS = 10_000;

/** All of a layout's trains, and the map that they share. */
export class Traffic implements SharedTraffic {
  trains: readonly Train[] = [];
  presences: readonly Presence[] = [];
  map = new TrackMap(new TrackGraph([]));
  rules = { guardByHand: false, cutPowerPastSignal: false };
  readonly #following: Following;
  readonly #layout: Surroundings;
  readonly #look: Deadline;
  /** When each signal last went to stop. */
  readonly #droppedAt = new Map<string, number>();
  #subscriptions: Unsubscribe[] = [];
  #heardAt = -Infinity;
  #allLookedAt = -Infinity;
  /** Each train's concerns, as they were after its last look. */
  readonly #concerns = new Map<Train, ReadonlySet<string>>();
  /** The trains that take the next look. */
  #due = new Set<Train>();

  constructor(layout: Surroundings) {
    this.#layout = layout;
    this.#following = new Following(layout);
    this.#look = new Deadline(layout.timers, () => this.#lookRegularly());
  }

  /** It is endless for a signal that is not at stop, and for one that has no path and so can never leave it. */
  atStopSince(signal: string): number {
    const isAtStop = this.#layout.thing(signal)?.value === "stop" && pathsOf(this.#layout, [signal]).length > 0;
    return isAtStop ? (this.#droppedAt.get(signal) ?? -Infinity) : Infinity;
  }

  /** Trains that drive themselves are stopped, since their way may have changed. */
  configure(map: TrackMap, things: readonly Thing[]): void {
    for (const train of this.trains) train.interrupt("of a deploy");
    this.close();
    this.map = map;
    const locomotives = things.filter((thing) => thing instanceof Locomotive);
    this.trains = locomotives.map(({ train }) => train);
    this.presences = this.trains.map(({ presence }) => presence);
    if (locomotives.length === 0) return;
    const sensors = things.filter((thing) => thing instanceof Sensor);
    const { updates, all } = this.#layout.reports;
    this.#subscriptions = [
      updates.on((report) => this.#hear(report)),
      all.on(({ id, value }) => value === "stop" && this.#droppedAt.set(id, this.#layout.timers.now())),
    ];
    this.#listenToTransponders(sensors, locomotives);
    for (const train of this.trains) this.#guard(() => train.start());
    this.update();
  }

  /**
   * Lets trains look at the track, once the reports that are under way have been delivered.
   * @param changed is the one thing that has changed. The trains that it does not concern wait for their regular look.
   */
  update(changed?: string): void {
    for (const train of this.trains) {
      if (changed === undefined || this.#concerns.get(train)?.has(changed)) this.#due.add(train);
    }
    this.#layout.reports.whenSettled(this.#updateNow);
  }

  close(): void {
    for (const unsubscribe of this.#subscriptions.splice(0)) unsubscribe();
    this.#look.stop();
    this.trains = this.presences = [];
    this.#concerns.clear();
    this.#due.clear();
  }

  #lookRegularly(): void {
    const now = this.#layout.timers.now();
    const wakesAll = now - this.#allLookedAt >= DOZE_MS;
    if (wakesAll) this.#allLookedAt = now;
    for (const train of this.trains) if (wakesAll || !this.#isDozing(train)) this.#due.add(train);
    this.#layout.reports.whenSettled(this.#updateNow);
  }

  #isDozing({ state, why, conductor, presence }: Train): boolean {
    const isEarly = state === "waiting" && why !== undefined && why === conductor?.whyStay;
    if ((state !== "standing" && !isEarly) || presence.isRestless) return false;
    return presence.footprint.blocks.every((block) => {
      const detector = this.#layout.holds.blocks.detector(block);
      return detector?.isDetecting && detector.isOccupied && !detector.isBlind;
    });
  }

  #hear({ id, kind }: ThingReport): void {
    if (kind === "light" || kind === "power" || kind === "route") return;
    this.#heardAt = this.#layout.timers.now();
    this.update(id);
  }

  readonly #updateNow = (): void => {
    const due = this.#due;
    this.#due = new Set();
    const placed = this.presences.filter(({ footprint }) => footprint.head());
    const moved = this.#following.follow(placed);
    for (const train of this.trains.filter((one) => due.has(one) || moved.includes(one.presence))) {
      this.#guard(() => train.update());
      this.#concerns.set(train, new Set(train.presence.concerns));
    }
    const hasNews = placed.length > 0 && this.#layout.timers.now() - this.#heardAt <= UNSEEN_MS + LOOK_MS;
    if (!this.#look.pending && (hasNews || this.trains.some((train) => train.isRestless))) this.#look.set(LOOK_MS);
  };

  #listenToTransponders(sensors: readonly Sensor[], locomotives: readonly Locomotive[]): void {
    const zoned = sensors.filter(({ settings }) => settings.zone !== undefined);
    for (const driver of new Set(zoned.map((sensor) => sensor.driver))) {
      const stop = driver.transponding?.on(({ zone, address }) => {
        const sensor = zoned.find((one) => one.driver === driver && one.settings.zone === zone);
        const { train } = locomotives.find(({ settings }) => Number(settings.saved.address) === address) ?? {};
        if (!sensor || !train) return;
        this.#guard(() => this.#identify(train, sensor.settings.id));
        this.update();
      });
      if (stop) this.#subscriptions.push(stop);
    }
  }

  /** A detector has read the locomotive's own address in the block. */
  #identify(train: Train, block: string): void {
    if (train.presence.footprint.blocks.includes(block) || this.map.legsOf(block).length === 0) return;
    // A train that is nowhere else may really share the block.
    for (const other of this.trains) if (other.presence.footprint.blocks.length > 1) other.leave(block);
    if (!this.#following.identify(train.presence, block)) train.locate(block);
  }

  #guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#layout.fail(toError(error));
    }
  }
}
