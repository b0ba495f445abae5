import { isDeepStrictEqual } from "node:util";
import type { FastClock } from "../clock/fast-clock";
import { Emitter, type Listener, type Subscribable, type Unsubscribe } from "../core/emitter";
import { show, SignalboxError, toError } from "../core/errors";
import type { StateStore } from "../core/files/state-file";
import { systemTimers, waitAtMost, type Timers } from "../core/timers";
import type { Driver } from "./driver";
import { Alarms, ALARMS_ID } from "./events/alarms";
import { watchBoosters } from "./events/booster-alarm";
import type { LayoutEvent } from "./events/event";
import { Events } from "./events/events";
import { watchLocks } from "./events/lock-alarm";
import { watchPower } from "./events/power-alarm";
import { Holds } from "./holds/holds";
import { Route } from "./interlocking/route";
import { RouteRequests } from "./interlocking/route-requests";
import { Signal } from "./interlocking/signal";
import { LayoutMemory, type LayoutState } from "./memory";
import { LayoutReader } from "./plans/layout-reader";
import type { Plan } from "./plans/plan";
import type { Obstacle } from "./refusal";
import { Reports } from "./reports";
import { whichMissing } from "./settings/ids";
import { checkLayoutVersion, problemOf, type ThingEntry } from "./settings/read-things";
import { NameIndex } from "./settings/thing-names";
import type { ThingSettings } from "./settings/thing-settings";
import { LinkedThing } from "./things/bus-thing";
import { Light } from "./things/light";
import { Links } from "./things/links";
import { Power } from "./things/power";
import { Pulses } from "./things/pulses";
import { Sensor } from "./things/sensor";
import { BrokenThing, type CommandOptions, type Thing } from "./things/thing";
import { Turnout } from "./things/turnout";
import { Timetables } from "./timetables/timetables";
import type { Engine } from "./trains/engine";
import { TrackMap } from "./trains/following/track-map";
import { Locomotive } from "./trains/locomotive";
import { Ramps } from "./trains/ramp";
import { Traffic } from "./trains/traffic";
import type { Train, TrainSurroundings } from "./trains/train";
import { Visitors, VISITORS_ID } from "./trains/visitors";
import type { Position, Setting, ThingReport } from "./values";
import { VirtualDriver } from "./virtual-driver";

/** How long closing waits for the signals' stop aspects to go out. A bus still sends the rest as it closes. */
const SIGNALS_STOP_MS = 1000;

export interface LayoutOptions {
  readonly timers?: Timers;
  /** Without it, nothing is remembered across a restart. */
  readonly store?: StateStore<LayoutState> | undefined;
}

export interface LayoutSettings {
  /** The list of things, as the `layout` node saves it. */
  readonly things: unknown;
  /** The drawings of the track, as the `layout` node saves them. Routes, paths and guards follow from them. */
  readonly plans?: unknown;
  readonly version?: unknown;
  /** By the names that things give in `on`. An error in a driver's place says why it is not there. */
  readonly drivers?: Readonly<Record<string, Driver | Error | undefined>>;
  /** Whether the last wagon of every train trips the detectors. It is taken to, unless this is `false`. */
  readonly wagonsDetected?: boolean | undefined;
  /** Stops a placed train that is driven by hand before a red signal or another's track. */
  readonly guardByHand?: boolean | undefined;
  /** Switches the track power off when a placed train passes a signal at stop. */
  readonly cutPowerPastSignal?: boolean | undefined;
  /** For the lights that have times. */
  readonly clock?: FastClock | undefined;
}

/** Something wrong in the list of things. It costs only the thing that its message names. */
export interface ThingProblem {
  readonly id: string | undefined;
  readonly error: SignalboxError;
}

/** Every named thing of a model railroad, on whichever bus, with one true state. */
export class Layout {
  /** @internal Locomotives that are not in the list of things. */
  readonly visitors: Visitors;
  /** @internal */
  readonly events: Events;
  /** @internal */
  readonly alarms: Alarms;
  /** @internal */
  readonly pulses: Pulses;
  /** @internal */
  readonly timetables: Timetables;
  readonly #links: Links;
  readonly #failed = new Emitter<SignalboxError>();
  readonly #configured = new Emitter();
  readonly #reports = new Reports((thrown) => this.#failed.emit(toError(thrown)));
  readonly #surroundings: TrainSurroundings;
  readonly #virtual: Driver;
  readonly #requests: RouteRequests;
  readonly #traffic: Traffic;
  readonly #reader = new LayoutReader();
  #things = new Map<string, Thing>();
  #settings = new Map<string, ThingSettings>();
  /** It is made when a name is first looked up, which spares a deploy the time. */
  #names: NameIndex | undefined;
  #problems: ThingProblem[] = [];
  #plans: readonly Plan[] = [];
  #clock: FastClock | undefined;

  constructor({ timers = systemTimers, store }: LayoutOptions = {}) {
    const memory = new LayoutMemory(store, timers);
    this.#virtual = new VirtualDriver(memory);
    const traffic = (): Traffic => this.#traffic;
    const basics = {
      timers,
      memory,
      thing: (id: string): Thing | undefined => this.#things.get(id),
      reports: this.#reports,
      fail: (error: SignalboxError): void => this.#failed.emit(error),
    };
    this.events = new Events(basics);
    this.alarms = new Alarms({ ...basics, events: this.events });
    this.#surroundings = {
      ...basics,
      events: this.events,
      alarms: this.alarms,
      holds: new Holds(basics),
      ramps: new Ramps(timers),
      get traffic() {
        return traffic();
      },
    };
    this.pulses = new Pulses(this.#surroundings, (id) => this.#command(this.#thing(id), false, {}));
    this.#links = new Links(this.#surroundings);
    watchPower(this.#surroundings, (id, by) => this.set(id, "on", { by }));
    watchLocks(this.#surroundings, (id, position, by) => this.set(id, position, { by }));
    watchBoosters(this.#surroundings, (block) => this.release(block));
    this.#requests = new RouteRequests(this.#surroundings);
    this.#traffic = new Traffic(this.#surroundings);
    this.visitors = new Visitors(this.#surroundings);
    this.timetables = new Timetables(this.#surroundings, this.pulses);
  }

  /** Each new value of any thing. */
  get reported(): Subscribable<ThingReport> {
    return this.#reports.all;
  }

  /** As `reported`, and also when only `why`, `lockedBy` or `held` has changed. It is for panels, and is not safe to act on. */
  get updated(): Subscribable<ThingReport> {
    return this.#reports.updates;
  }

  /** What happens, once each time: trains on their way, commands, refusals and alarms. */
  get happened(): Subscribable<LayoutEvent> {
    return this.events.happened;
  }

  /** @internal Things may have come, gone or been renamed. */
  get configured(): Subscribable<void> {
    return this.#configured;
  }

  /** Faults that no command can be told of, such as a listener that threw. */
  get failed(): Subscribable<SignalboxError> {
    return this.#failed;
  }

  get problems(): readonly ThingProblem[] {
    return this.#problems;
  }

  /** @internal */
  get clock(): FastClock | undefined {
    return this.#clock;
  }

  /** @internal The drawings of the track, without the pieces that are wrong. */
  get plans(): readonly Plan[] {
    return this.#plans;
  }

  /** @internal One for each locomotive whose settings are right. */
  get trains(): readonly Train[] {
    return this.#traffic.trains;
  }

  /**
   * Gives the layout its things, at the start and again whenever they are edited. A thing whose settings and driver
   * are the same, apart from its name, runs on undisturbed. Throws, and changes nothing, if the list as a whole is wrong.
   */
  configure({ things, plans, version, drivers = {}, clock, ...rules }: LayoutSettings): void {
    const { wagonsDetected = true, guardByHand = false, cutPowerPastSignal = false } = rules;
    checkLayoutVersion(version);
    const { entries, graph, ...drawings } = this.#reader.read(things, plans);
    this.#plans = drawings.plans;
    const map = graph === this.#traffic.map.graph ? this.#traffic.map : new TrackMap(graph);
    this.#clock = this.events.clock = clock;
    this.#traffic.rules = { guardByHand, cutPowerPastSignal };
    this.visitors.configure(Object.values(drivers));
    this.#reports.together(() => {
      const old = this.#things;
      const oldSettings = this.#settings;
      this.#things = new Map();
      this.#settings = new Map();
      this.#problems = drawings.problems.map((error) => ({ id: undefined, error }));
      for (const entry of entries) this.#add(entry, drivers, old, oldSettings);
      for (const [id, thing] of old) this.#retire(thing, this.#things.get(id));
      this.#names = undefined;
      this.#surroundings.memory.keepOnly(new Set([ALARMS_ID, VISITORS_ID, ...this.#things.keys()]));
      this.alarms.forgetDeleted();
      this.#links.follow([...this.#things.values()]);
      const all = [...this.#things.values()];
      const { holds } = this.#surroundings;
      holds.forgetDeleted();
      holds.blocks.configure({
        sensors: all.filter((thing) => thing instanceof Sensor),
        things: this.#settings,
        plans: this.#plans,
        map,
        drivers: Object.values(drivers).flatMap((driver) => (driver instanceof Error ? [] : (driver ?? []))),
        wagonsDetected,
      });
      for (const thing of all) thing.start(clock);
      this.#traffic.configure(map, all);
      this.pulses.start(this.#things.keys());
      this.timetables.configure(clock);
      if (!clock) this.#noteMissingClock();
    });
    this.#configured.emit();
  }

  /** How the thing with this id stands now. */
  get(id: string): ThingReport | undefined {
    return this.#things.get(id)?.report();
  }

  /** In the order of the list. */
  all(): ThingReport[] {
    return [...this.#things.values()].map((thing) => thing.report());
  }

  /** @internal The checked settings of a thing, unless they are wrong. */
  settingsOf(id: string): ThingSettings | undefined {
    return this.#settings.get(id);
  }

  /** @internal The settings of each thing whose settings are right. */
  allSettings(): Iterable<ThingSettings> {
    return this.#settings.values();
  }

  /** The thing called `name` or `kind/name`. Throws if there is none, or more than one. */
  find(name: string): ThingReport {
    this.#names ??= new NameIndex([...this.#things.values()].map(({ settings }) => settings));
    return this.#thing(this.#names.find(name).id).report();
  }

  watch(id: string, listener: Listener<ThingReport>): Unsubscribe {
    return this.#reports.watch(id, listener);
  }

  /** @internal As `watch`, and also when only a detail has changed, such as who holds a block. */
  watchDetails(id: string, listener: Listener<ThingReport>): Unsubscribe {
    return this.#reports.dependOn([id], listener);
  }

  /** @internal As `trainOn`, or else the train that the block is kept for. A detector reports before its train is known to be there. */
  trainFor(block: string): string | undefined {
    const holders = this.#surroundings.holds.holdersOf(block);
    return this.trainOn(block) ?? holders.find((id) => this.#things.get(id) instanceof Locomotive);
  }

  /** Commands a thing with one of its values, an on or off word, or `toggle`. Resolves when it has reached the value. */
  async set(id: string, value: unknown, options: CommandOptions = {}): Promise<void> {
    const thing = this.#thing(id);
    const wanted = thing.read(value);
    // What a flow passes on after a deploy or an outage is nobody's command.
    const by = options.found ? undefined : options.by;
    if (!options.found) this.pulses.cancel(id);
    // The command is on its way before the event is made.
    const done = this.#command(thing, value, options);
    if (by) this.events.commanded(id, wanted, by);
    try {
      await done;
    } catch (error) {
      if (by) this.events.refused(toError(error), { thing: id, value: wanted, by });
      throw error;
    }
  }

  async #command(thing: Thing, value: unknown, options: CommandOptions): Promise<void> {
    thing.commandsUnderWay++;
    try {
      await thing.set(value, options);
    } finally {
      thing.commandsUnderWay--;
    }
  }

  /** @internal The value that `set` would give the thing now. Throws if it cannot take this one. */
  valueFor(id: string, value: unknown): Setting {
    return this.#thing(id).read(value);
  }

  /** @internal Whether this is a sensor that says that a stretch of track is occupied. */
  watchesTrack(id: string): boolean {
    return this.#surroundings.holds.blocks.watchesTrack(id);
  }

  /** @internal Whether this is a light that takes levels between off and on. */
  canDim(id: string): boolean {
    const thing = this.#things.get(id);
    return thing instanceof Light && thing.canDim;
  }

  /** @internal What forbids setting this route, or moving this turnout to this position, now. */
  obstacleTo(id: string, value: true | Position): Obstacle | undefined {
    const thing = this.#thing(id);
    if (thing instanceof Route) return thing.obstacle(false);
    return thing instanceof Turnout && value !== true && thing.value !== value ? thing.obstacle(value) : undefined;
  }

  /** @internal The id of the placed train that holds this block. */
  trainOn(block: string): string | undefined {
    return this.#surroundings.holds.trainOn(block);
  }

  /** @internal Why a train may not go into this block. A sensor that is not used as a block yet goes by its value. */
  occupancy(block: string): Obstacle | undefined {
    const { holds } = this.#surroundings;
    const isClear = !holds.blocks.detector(block) && (this.#things.get(block)?.value ?? false) === false;
    return isClear ? undefined : holds.occupancy(block);
  }

  /** @internal Whether a call of `set` for this thing has not finished yet. */
  isCommanding(id: string): boolean {
    return (this.#things.get(id)?.commandsUnderWay ?? 0) > 0;
  }

  /** Sets the first of these routes that is free and not set already, and resolves with it. */
  async setFirstFree(ids: readonly string[], options: CommandOptions = {}): Promise<ThingReport | undefined> {
    if (options.found) return undefined;
    const { by } = options;
    try {
      const route = await this.#requests.request(ids, { ...options, onlyUnset: true });
      if (by) this.events.commanded(route.settings.id, true, by);
      return route.report();
    } catch (error) {
      if (by) this.events.refused(toError(error), { by });
      throw error;
    }
  }

  /** @internal The controls of a locomotive. They last until its settings or its connection change. */
  engine(id: string): Engine {
    return this.#locomotive(id).engine;
  }

  /** A locomotive on the plans, to place it or send it to a block. It lasts until its settings or its connection change. */
  train(id: string): Train {
    return this.#locomotive(id).train;
  }

  #locomotive(id: string): Locomotive {
    const thing = this.#thing(id);
    if (thing instanceof Locomotive) return thing;
    // A locomotive whose settings are wrong throws its own problem here.
    if (thing.settings.kind === "locomotive") thing.read(undefined);
    throw new SignalboxError("bad-input", `${thing.name} is not a locomotive`);
  }

  /**
   * Lets go of every lock of this route, or of the routes that lock this thing, whatever the blocks say. On a block or
   * a turnout it also dismisses each hold that no detector bears out.
   */
  release(id: string): void {
    const { holds, memory } = this.#surroundings;
    const ownId = this.#thing(id).settings.id;
    this.#reports.together(() => {
      holds.blocks.unexplained.free(id);
      for (const holderId of [ownId, ...holds.holdersOf(id)]) {
        const holder = this.#things.get(holderId);
        if (holder instanceof Route) holder.release();
        if (holder instanceof Locomotive && holderId !== id) holder.train.dismiss(id);
        if (!(holder instanceof BrokenThing)) continue;
        holds.set(holderId, new Map(), "changed");
        for (const fact of ["locks", "train"]) memory.note(holderId, fact, undefined);
      }
    });
  }

  /** Stops the trains and the signals, and saves what the layout remembers. Close the drivers' buses only afterwards. */
  async close(): Promise<void> {
    this.timetables.close();
    if (this.pulses.isAnyRunning) await this.pulses.endEarly(() => true);
    this.pulses.close();
    this.alarms.close();
    this.#links.close();
    this.#requests.close();
    this.#traffic.close();
    const stopping = this.stopForGood();
    for (const thing of this.#things.values()) thing.close();
    this.#surroundings.holds.blocks.close();
    this.#things = new Map();
    await Promise.all([this.#surroundings.memory.flush(), stopping]);
  }

  /** @internal Leaves the signals and trains of one driver, or of all, at stop for good. Call it before closing that driver's bus. */
  async stopForGood(driver?: Driver): Promise<void> {
    if (this.pulses.isAnyRunning)
      await this.pulses.endEarly((id) => (this.#things.get(id) as LinkedThing | undefined)?.driver === driver);
    const stopping = [...this.#things.values()]
      .filter((thing) => thing instanceof Signal || thing instanceof Locomotive)
      .filter((thing) => thing.driver === (driver ?? thing.driver))
      .map((thing) => thing.leaveAtStop());
    stopping.push(...this.visitors.close(driver));
    if (stopping.length > 0) await waitAtMost(this.#surroundings.timers, SIGNALS_STOP_MS, Promise.all(stopping));
  }

  #thing(id: string): Thing {
    const thing = this.#things.get(id);
    if (!thing)
      throw new SignalboxError(
        "not-found",
        `The layout has no such thing${whichMissing(id)}. It may have been deleted`,
      );
    return thing;
  }

  #add(
    { settings, identity, problem }: ThingEntry,
    drivers: NonNullable<LayoutSettings["drivers"]>,
    old: ReadonlyMap<string, Thing>,
    oldSettings: ReadonlyMap<string, ThingSettings>,
  ): void {
    try {
      if (problem) throw problem;
      const { id } = settings;
      const driver = this.#driverOf(settings, drivers);
      const running = old.get(id);
      const isSame =
        running !== undefined &&
        (!(running instanceof LinkedThing) || running.driver === driver) &&
        isAlike(oldSettings.get(id), settings);
      if (isSame) running.rename(settings);
      this.#things.set(id, isSame ? running : this.#make(settings, driver));
      this.#settings.set(id, settings);
    } catch (thrown) {
      const error = problem ?? problemOf(show(settings.name), thrown);
      this.#problems.push({ id: identity?.id, error });
      if (identity) this.#things.set(identity.id, new BrokenThing(identity, this.#surroundings, error));
    }
  }

  /** Closes a thing that has been deleted or replaced. Whoever watched it learns that its value no longer holds. */
  #retire(thing: Thing, successor: Thing | undefined): void {
    if (thing === successor) return;
    if (thing instanceof Signal && !thing.hasSameHead(successor)) void thing.leaveAtStop();
    thing.close();
    if (thing.value !== null) this.#reports.publish({ ...thing.report(), value: null, cause: "lost" });
  }

  #driverOf({ on }: ThingSettings, drivers: NonNullable<LayoutSettings["drivers"]>): Driver {
    if (on === undefined) return this.#virtual;
    const driver = Object.hasOwn(drivers, on) ? drivers[on] : undefined;
    if (driver instanceof Error) throw driver;
    if (!driver)
      throw new SignalboxError("not-found", `It is on ${show(on)}, and the layout has no such connection: choose one`);
    return driver;
  }

  #make(settings: ThingSettings, driver: Driver): Thing {
    switch (settings.kind) {
      case "sensor":
        return new Sensor(settings, this.#surroundings, driver);
      case "turnout":
        return new Turnout(settings, this.#surroundings, driver);
      case "light":
        return new Light(settings, this.#surroundings, driver);
      case "power":
        return new Power(settings, this.#surroundings, driver);
      case "route":
        return new Route(settings, this.#surroundings, this.#requests);
      case "locomotive":
        return new Locomotive(settings, this.#surroundings, driver);
      case "signal":
        return new Signal(settings, this.#surroundings, driver);
    }
  }

  #noteMissingClock(): void {
    const timed = [...this.#settings.values()].find((thing) => thing.kind === "light" && thing.times.length > 0);
    if (!timed) return;
    const message = `${show(timed.name)} has times, but the layout has no clock: choose one`;
    this.#problems.push({ id: timed.id, error: new SignalboxError("not-found", message) });
  }
}

function isAlike(one: ThingSettings | undefined, other: ThingSettings): boolean {
  if (one === other) return true;
  return one !== undefined && isDeepStrictEqual({ ...one.saved, name: "" }, { ...other.saved, name: "" });
}
