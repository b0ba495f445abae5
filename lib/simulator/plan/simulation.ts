import type { Unsubscribe } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import { withoutDistants } from "../../layout/interlocking/route-chain";
import type { Layout } from "../../layout/layout";
import type { ThingSettings } from "../../layout/settings/thing-settings";
import type { ThingReport } from "../../layout/values";
import { Faults } from "./faults";
import { CRUISING_SPEED, Railway, type Wiring } from "./railway";
import { sectionsOf, type DrawnSection } from "./sections";
import { startingPlace } from "./starting-place";
import type { Trackside } from "./trackside";
import { USUAL_BUILD, type Order, type SimulatedTrain } from "./train";

/** How long a train that drives itself stands at the end of the track before it runs back. */
const WAIT_AT_END_MS = 3000;
const SELF_DRIVING = { momentum: 0, waitsBeforeSignal: 0 };
/** Stands for the locomotive of a train that drives itself. No thing has this id. */
const NO_LOCOMOTIVE = "";

export interface TrainStart {
  /** Without one, the train starts behind the first signal. */
  readonly block?: string | undefined;
  /** With one, the train runs as that locomotive is driven. Without, it drives itself and obeys the signals. */
  readonly locomotive?: string | undefined;
  readonly wagonsDetected?: boolean | undefined;
}

/** Runs trains over a layout's own plans: they follow its turnouts, see its signals and trip its detectors. */
export class PlanSimulation {
  /** The places in `starts` of the trains for which there was no room. */
  readonly unplaced: number[] = [];
  readonly railway: Railway;
  readonly sections: readonly DrawnSection[];
  readonly faults: Faults;
  readonly #layout: Layout;
  readonly #trackside: Trackside;
  readonly #timers: Timers;
  /** When each train that drives itself was last short of the end of the track. */
  readonly #underWayAt = new Map<SimulatedTrain, number>();
  /** What each sensor was last told. */
  readonly #detected = new Map<string, boolean>();
  readonly #subscriptions: Unsubscribe[];
  #powers: string[] = [];

  constructor(layout: Layout, trackside: Trackside, starts: readonly TrainStart[], timers: Timers) {
    this.#layout = layout;
    this.#trackside = trackside;
    this.#timers = timers;
    this.railway = new Railway(this.#wiring(), timers);
    this.faults = new Faults(layout, this.railway, trackside.blades);
    this.sections = sectionsOf(withoutDistants(layout, layout.plans), (block) => enteredLength(layout, block));
    const taken = new Set<unknown>();
    const placed: [locomotive: string, DrawnSection][] = [];
    for (const [index, { block, locomotive = NO_LOCOMOTIVE, wagonsDetected = true }] of starts.entries()) {
      const start = startingPlace(this.sections, block, ({ piece }) => !taken.has(piece));
      if (!start) {
        this.unplaced.push(index);
        continue;
      }
      placed.push([locomotive, start]);
      const build = { length: enteredLength(layout, locomotive) ?? USUAL_BUILD.length, wagonsDetected };
      const train = this.railway.add(locomotive, start, locomotive === NO_LOCOMOTIVE ? SELF_DRIVING : build);
      for (const { piece } of train.under) taken.add(piece);
    }
    this.#reportAll();
    for (const [locomotive, start] of placed) this.#introduce(locomotive, start);
    this.#subscriptions = [
      this.railway.close,
      trackside.blades.freed.on((id) => this.#moveFeedback(layout.settingsOf(id))),
      () => this.faults.mendAll(),
      layout.configured.on(() => this.#reportAll()),
      layout.reported.on((report) => report.kind === "turnout" && this.#hearTurnout(report)),
    ];
  }

  /** The trains vanish, and their blocks stay as they were until the next simulation reports on them. */
  close(): void {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

  #wiring(): Wiring {
    const [layout, trackside] = [this.#layout, this.#trackside];
    return {
      hasPower: () => trackside.hasPower && this.#powers.every((id) => layout.get(id)?.value !== "off"),
      needsPower: (block) => trackside.needsPower(block),
      detect: (block, active) => this.#detect(block, active),
      orderFor: (locomotive, train) => {
        if (this.#powers.some((id) => layout.get(id)?.value !== "on")) return undefined;
        return locomotive === NO_LOCOMOTIVE ? this.#shuttle(train) : trackside.orderFor(locomotive);
      },
      liesAt: (turnout, position) => (trackside.blades.stuckAt(turnout) ?? layout.get(turnout)?.value) === position,
      showsStop: (signal) => {
        const value = layout.get(signal)?.value;
        return value === "stop" || value === null;
      },
      spotsOf: (block) => [layout.settingsOf(block)].find((settings) => settings?.kind === "sensor"),
      nameOf: (_kind, id) => layout.get(id)?.name ?? id,
    };
  }

  /** Tells the layout where a locomotive starts, as its owner would with `place`. */
  #introduce(locomotive: string, { block, exit }: DrawnSection): void {
    if (block === undefined || this.#layout.settingsOf(locomotive)?.kind !== "locomotive") return;
    this.#layout.train(locomotive).placeAt(block, exit);
  }

  #shuttle(train: SimulatedTrain): Order {
    const now = this.#timers.now();
    if (!train.isBlocked || train.under.at(-1)?.waysOn().length !== 0) this.#underWayAt.set(train, now);
    const runsBack = now - (this.#underWayAt.get(train) ?? now) > WAIT_AT_END_MS;
    return { speed: CRUISING_SPEED, direction: (train.leading === "forward") === runsBack ? "reverse" : "forward" };
  }

  #hearTurnout({ id, value, commanded }: ThingReport): void {
    this.#moveFeedback(this.#layout.settingsOf(id));
    if (value === "moving" && !this.#trackside.blades.stuckAt(id)) this.railway.moveTurnout(id, commanded);
  }

  #moveFeedback(turnout: ThingSettings | undefined): void {
    if (turnout?.kind !== "turnout" || typeof turnout.feedback !== "object") return;
    const position = this.#trackside.blades.stuckAt(turnout.id) ?? this.#layout.get(turnout.id)?.commanded ?? "closed";
    for (const end of ["thrown", "closed"] as const) {
      const sensor = turnout.feedback[end];
      if (sensor !== undefined) this.#detect(sensor, end === position);
    }
  }

  /** At the start and after each edit. A sensor that is no block, such as a push button, is left to the user. */
  #reportAll(): void {
    const things = this.#layout.all();
    const blocks = new Set(
      this.#layout.plans.flatMap(({ pieces }) => pieces.flatMap((one) => [one.block, one.block2])),
    );
    // A virtual power switch starts off, and would keep every train standing for no visible reason.
    this.#powers = things.flatMap(({ id, kind }) => (kind === "power" && this.#layout.settingsOf(id)?.on ? id : []));
    for (const { id, value } of things) if (value !== this.#detected.get(id)) this.#detected.delete(id);
    for (const { id } of things) this.#moveFeedback(this.#layout.settingsOf(id));
    for (const { id, kind, value } of things) {
      if (kind !== "sensor" || this.#detected.has(id)) continue;
      if (blocks.has(id) || value === null) this.#detect(id, this.railway.detectors.isActive(id));
    }
  }

  #detect(sensor: string, active: boolean): void {
    if (this.#detected.get(sensor) === active) return;
    this.#detected.set(sensor, active);
    this.#trackside.detect(sensor, active);
  }
}

/** The length in centimetres that the user has given a block or a train. */
export function enteredLength(layout: Layout, id: string): number | undefined {
  const settings = layout.settingsOf(id);
  return settings?.kind === "sensor" || settings?.kind === "locomotive" ? settings.length : undefined;
}
