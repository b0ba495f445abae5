import { Emitter } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import type { Driver } from "../driver";
import type { LayoutMemory } from "../memory";
import type { Plan } from "../plans/plan";
import type { Reports } from "../reports";
import type { SensorSettings, ThingSettings } from "../settings/thing-settings";
import type { TrackMap } from "../trains/following/track-map";
import type { Cause } from "../values";
import { Detector, type Arrival, type Supply } from "./detector";
import { Neighbours } from "./neighbours";
import { Spots } from "./spots";
import { TrackPower } from "./track-power";
import { Unexplained } from "./unexplained";

/** What the blocks need of a sensor. */
export interface BlockSensor {
  readonly settings: SensorSettings;
  readonly driver: Driver;
  /** What the bus last said, and the value that follows it after the sensor's delays. */
  readonly reading: boolean | null;
  readonly value: unknown;
  setSupply(supply: Supply): void;
}

export interface BlocksContext {
  readonly timers: Timers;
  readonly memory: LayoutMemory;
  readonly reports: Reports;
  hasTrain(block: string): boolean;
  changed(id: string, cause: Cause): void;
}

export interface TrackSettings {
  readonly sensors: readonly BlockSensor[];
  readonly things: ReadonlyMap<string, ThingSettings>;
  readonly plans: readonly Plan[];
  readonly map: TrackMap;
  readonly drivers: readonly Driver[];
  readonly wagonsDetected: boolean;
}

/** Keeps a `Detector` for each sensor that is used as a block, and tells it of its readings and of its track power. */
export class Blocks {
  readonly unexplained: Unexplained;
  readonly spots: Spots;
  /** Something has come into a block. */
  readonly arrived = new Emitter<{ readonly block: string; readonly arrival: Arrival }>();
  /** Whether the last wagon of every train trips the detectors. */
  wagonsDetected = true;
  readonly #context: BlocksContext;
  readonly #power: TrackPower;
  readonly #detectors = new Map<string, Detector>();
  /** The blocks whose sensors see only one spot. */
  #spotBlocks = new Map<string, BlockSensor>();
  /** The sensors that need track power. */
  #powered = new Map<string, BlockSensor>();
  #things: TrackSettings["things"] = new Map();
  #neighbours: Neighbours | undefined;

  constructor(context: BlocksContext) {
    this.#context = context;
    this.#power = new TrackPower(context.timers, () => context.reports.together(() => this.#followPower()));
    this.spots = new Spots(
      context.timers,
      (block) => context.hasTrain(block),
      (block) => this.reconsider(block),
    );
    this.unexplained = new Unexplained({
      ...context,
      detector: (block) => this.#detectors.get(block),
      neighbourhood: (block) => (this.#neighbours as Neighbours).of(block),
      stopAfter: (block) => this.settingsOf(block)?.stopAfter,
      changed: (block) => context.changed(block, "changed"),
    });
  }

  /** A block that is missing, or whose settings are wrong, has none. */
  detector(block: string): Detector | undefined {
    return this.#detectors.get(block);
  }

  /** Whether the sensor says that a stretch of track is occupied, as a button or a reed switch does not. */
  watchesTrack(id: string): boolean {
    return (this.settingsOf(id)?.detects ?? (this.#detectors.has(id) ? "track" : "other")) === "track";
  }

  /** The track power in a block. A spot sensor does not need it, and so has nothing to wait for when it returns. */
  supplyOf(block: string): Supply | undefined {
    const spot = this.#spotBlocks.get(block);
    const isOff = spot?.settings.on !== undefined && this.#power.supplyOf(spot.driver) === "off";
    return isOff ? "off" : this.#detectors.get(block)?.supply;
  }

  /** The bus of the block's sensor is so busy that a train could be past a signal before it is reported. */
  mayReportLate(block: string): boolean {
    return (this.#powered.get(block) ?? this.#spotBlocks.get(block))?.driver.mayReportLate?.() === true;
  }

  isSpot(block: string | undefined): boolean {
    return this.#spotBlocks.has(block ?? "");
  }

  /** What a spot sensor says of its block depends on the trains that hold it. */
  reconsider(block: string): void {
    const sensor = this.#spotBlocks.get(block);
    if (!sensor) return;
    this.#context.reports.together(() => {
      this.hear(sensor, sensor.value, "changed");
      this.#context.changed(block, "changed");
    });
  }

  settingsOf(block: string): SensorSettings | undefined {
    const settings = this.#things.get(block);
    return settings?.kind === "sensor" ? settings : undefined;
  }

  configure({ sensors, things, plans, map, drivers, wagonsDetected }: TrackSettings): void {
    const used = blocksUsedBy(things.values(), plans);
    const blocks = new Map(
      sensors.filter(({ settings }) => used.has(settings.id)).map((one) => [one.settings.id, one]),
    );
    const needsPower = ({ settings: { id, on, detects } }: BlockSensor): boolean =>
      on !== undefined && (detects === undefined ? used.has(id) : detects === "track");
    this.wagonsDetected = wagonsDetected;
    this.#things = things;
    this.#spotBlocks = new Map([...blocks].filter(([, { settings }]) => settings.detects === "spot"));
    this.spots.keepOnly(things);
    this.#neighbours = new Neighbours(map, things);
    this.#powered = new Map(sensors.filter(needsPower).map((sensor) => [sensor.settings.id, sensor]));
    for (const [id, detector] of this.#detectors) {
      if (blocks.has(id)) continue;
      detector.close();
      this.#detectors.delete(id);
    }
    for (const sensor of sensors) {
      const { id } = sensor.settings;
      if (blocks.has(id) && !this.#detectors.has(id)) this.#add(id);
      this.hear(sensor, sensor.value, "found");
    }
    for (const sensor of sensors) if (!this.#powered.has(sensor.settings.id)) this.#supply(sensor, "on");
    this.#power.configure(drivers);
    this.#followPower();
  }

  /** A sensor's reading has changed, or it is about to show this value. */
  hear({ settings: { id }, reading }: BlockSensor, value: unknown, cause: Cause): void {
    this.spots.hear(id, reading, this.isSpot(id));
    const detector = this.#detectors.get(id);
    if (!detector) return;
    const wasDetecting = detector.isDetecting;
    detector.hear(this.isSpot(id) ? this.spots.readingOf(id) : reading, value === true);
    if (detector.isBlind) return;
    const { isDetecting, isOccupied } = detector;
    if (isDetecting && isOccupied) this.unexplained.free(id);
    if (cause !== "changed" || !wasDetecting || isDetecting || !isOccupied) return;
    if (!this.wagonsDetected) this.unexplained.locomotiveLeft(id);
    if (this.#powered.has(id)) this.unexplained.wentQuiet(id);
  }

  close(): void {
    this.#power.configure([]);
    this.unexplained.close();
    this.spots.close();
    for (const detector of this.#detectors.values()) detector.close();
  }

  #add(block: string): void {
    const { timers, reports } = this.#context;
    const judged = (arrival?: Arrival): void =>
      reports.together(() => {
        if (arrival) {
          this.unexplained.free(block);
          this.unexplained.entered(arrival.since);
          this.arrived.emit({ block, arrival });
        } else {
          this.unexplained.becameVacant(block);
        }
        this.#context.changed(block, "changed");
      });
    this.#detectors.set(block, new Detector(timers, judged));
    this.unexplained.restore(block);
  }

  #followPower(): void {
    for (const sensor of this.#powered.values()) this.#supply(sensor, this.#power.supplyOf(sensor.driver));
    for (const block of this.#spotBlocks.keys()) this.#context.changed(block, "changed");
  }

  #supply(sensor: BlockSensor, supply: Supply): void {
    const { id } = sensor.settings;
    const detector = this.#detectors.get(id);
    sensor.setSupply(supply);
    if (!detector || detector.supply === supply) return;
    if (detector.setSupply(supply)) this.unexplained.didNotReturn(id);
    this.unexplained.remember(id, supply !== "on" && detector.isOccupied);
    this.#context.changed(id, "changed");
  }
}

/** The ids of the sensors that a plan, a guard, a route or a signal takes for a block. */
function blocksUsedBy(things: Iterable<ThingSettings>, plans: readonly Plan[]): Set<string | undefined> {
  const used = new Set<string | undefined>();
  const add = (ids: readonly string[]): void => ids.forEach((id) => used.add(id));
  for (const { pieces } of plans) for (const { block, block2 } of pieces) used.add(block).add(block2);
  for (const thing of things) {
    if (thing.kind === "turnout") add(thing.guard);
    if (thing.kind === "route") add(thing.blocks);
    if (thing.kind === "signal") for (const { blocks } of thing.paths) add(blocks);
  }
  return used;
}
