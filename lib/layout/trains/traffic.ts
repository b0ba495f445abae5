import type { Unsubscribe } from "../../core/emitter";
import { toError } from "../../core/errors";
import { Deadline } from "../../core/timers";
import type { Plan } from "../plans/plan";
import { Sensor } from "../things/sensor";
import type { Surroundings, Thing } from "../things/thing";
import type { ThingReport } from "../values";
import { Following } from "./following/following";
import { Locomotive } from "./locomotive";
import { TrackMap } from "./following/track-map";
import type { Train } from "./train";
import { UNSEEN_MS } from "./following/whereabouts";

/** How often trains look at the time, while any drives itself or a detector has just changed. */
const LOOK_MS = 200;

/** All of a layout's trains, and the map that they share. */
export class Traffic {
  readonly following: Following;
  trains: readonly Train[] = [];
  readonly #layout: Surroundings;
  readonly #look: Deadline;
  #plans: readonly Plan[] = [];
  #map: TrackMap | undefined;
  #subscriptions: Unsubscribe[] = [];
  #heardAt = -Infinity;
  /** Each train's concerns, as they were after its last look. */
  readonly #concerns = new Map<Train, ReadonlySet<string>>();
  /** The trains that take the next look. */
  #due = new Set<Train>();

  constructor(layout: Surroundings) {
    this.#layout = layout;
    this.following = new Following(layout);
    this.#look = new Deadline(layout.timers, () => this.update());
  }

  /** It is made when a train first needs it. Throws if a block has too many ways through it. */
  get map(): TrackMap {
    return (this.#map ??= new TrackMap(this.#plans));
  }

  /** Trains that drive themselves are stopped, since their way may have changed. */
  configure(plans: readonly Plan[], things: readonly Thing[]): void {
    for (const train of this.trains) train.interrupt("of a deploy");
    this.close();
    if (plans !== this.#plans) this.#map = undefined;
    this.#plans = plans;
    const locomotives = things.filter((thing) => thing instanceof Locomotive);
    this.trains = locomotives.map(({ train }) => train);
    if (locomotives.length === 0) return;
    const sensors = things.filter((thing) => thing instanceof Sensor);
    for (const { settings } of sensors) this.following.hear(settings.id, true);
    this.#subscriptions = [this.#layout.reports.updates.on((report) => this.#hear(report))];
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
    this.trains = [];
    this.#concerns.clear();
    this.#due.clear();
  }

  #hear({ id, kind, cause }: ThingReport): void {
    if (kind === "sensor") this.following.hear(id, cause !== "changed");
    if (kind === "light" || kind === "power" || kind === "route") return;
    this.#heardAt = this.#layout.timers.now();
    this.update(id);
  }

  readonly #updateNow = (): void => {
    const due = this.#due;
    this.#due = new Set();
    const placed = this.trains.filter(({ where }) => where.head());
    if (placed.length > 0) this.following.follow(this.map, placed, due);
    for (const train of this.trains.filter((one) => due.has(one))) {
      train.update();
      this.#concerns.set(train, new Set(train.concerns));
    }
    const hasNews = placed.length > 0 && this.#layout.timers.now() - this.#heardAt <= UNSEEN_MS;
    if (!this.#look.pending && (hasNews || this.trains.some((train) => train.isRestless))) this.#look.set(LOOK_MS);
  };

  #listenToTransponders(sensors: readonly Sensor[], locomotives: readonly Locomotive[]): void {
    const zoned = sensors.filter(({ settings }) => settings.zone !== undefined);
    for (const driver of new Set(zoned.map((sensor) => sensor.driver))) {
      const stop = driver.transponding?.on(({ zone, address }) => {
        const sensor = zoned.find((one) => one.driver === driver && one.settings.zone === zone);
        const { train } = locomotives.find(({ settings }) => Number(settings.saved.address) === address) ?? {};
        if (!sensor || !train) return;
        this.#guard(() => this.following.identify(this.map, this.trains, train, sensor.settings.id));
        this.update();
      });
      if (stop) this.#subscriptions.push(stop);
    }
  }

  #guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#layout.fail(toError(error));
    }
  }
}
