/** What the panel's pages are told: everything at first, and then only what has changed. */
import { stateInWords } from "../../lib/flow/layout/reports";
import type { Alarm } from "../../lib/layout/events/event";
import type { Layout } from "../../lib/layout/layout";
import { TrackGraph } from "../../lib/layout/plans/graph";
import { linkedPlans } from "../../lib/layout/plans/links";
import { TIES, type Plan } from "../../lib/layout/plans/plan";
import type { SignalSettings, ThingSettings } from "../../lib/layout/settings/thing-settings";
import { TrackMap } from "../../lib/layout/trains/following/track-map";
import type { ThingKind, ThingReport, Value } from "../../lib/layout/values";
import { ChangeCounter, ChangeLog } from "../common/change-log";
import { facingsOf, trainOnPanel, type Facing, type PanelTrain } from "./trains";
import { PanelWays, type Exit } from "./ways";

export interface ShownThing {
  readonly id: string;
  readonly kind: ThingKind;
  readonly name: string;
  readonly value: Value;
  /** The value in words. */
  readonly words: string;
  /** Why a signal is at stop, what a route is doing, or what is wrong with the thing's settings. */
  readonly why: string | undefined;
  /** The names of the routes that lock it. */
  readonly lockedBy: readonly string[] | undefined;
  readonly role?: SignalSettings["role"];
  /** A signal that is held at stop. */
  readonly isHeld?: boolean;
  /** A route that is set or being set, and so can be cancelled. */
  readonly isWanted?: boolean;
  /** A sensor that detects trains. A button shows it as occupied or clear. */
  readonly isDetector?: boolean;
  /** Whether a tap on it, or for a signal the hold button, commands it. */
  readonly isOperated: boolean;
  readonly exits?: readonly Exit[];
  /** A block on the panel's plans, where a train can be placed or sent. */
  readonly isBlock?: boolean;
  /** Why a block counts as occupied though its detector is quiet. */
  readonly held?: string | undefined;
  readonly train?: PanelTrain;
}

export interface PanelState {
  readonly cursor: string;
  /** The chosen plan and those that its links lead to. When they are given, `things` are all that a page needs. */
  readonly plans?: readonly Plan[];
  readonly things: readonly ShownThing[];
  readonly alarms: readonly Alarm[];
  /** No real railway follows the panel. */
  readonly isSimulated: boolean;
}

export class PanelFeed {
  readonly plans: readonly Plan[];
  readonly ways: PanelWays;
  readonly #layout: Layout;
  readonly #isSimulated: boolean;
  /** What a page has a use for. A club has thousands of things that are on no plan, or on another panel's. */
  readonly #needed: ReadonlySet<string>;
  /** The turnouts, the signals and the things of the buttons that a page shows. */
  readonly #controls: ReadonlySet<string | undefined>;
  readonly #blocks: ReadonlySet<string | undefined>;
  readonly #detectors: ReadonlySet<string | undefined>;
  readonly #problems: ReadonlyMap<string | undefined, string>;
  readonly #counter = new ChangeCounter();
  readonly #changes = new ChangeLog(this.#counter);
  /** It is made when a train is first placed, which spares a deploy the time. */
  #map: TrackMap | undefined;

  /** @param planId is blank for the layout's first plan. */
  constructor(layout: Layout, planId: string, isSimulated: boolean) {
    const chosen = layout.plans.find(({ id }) => planId === "" || id === planId);
    this.plans = chosen ? linkedPlans(chosen, layout.plans) : [];
    this.ways = new PanelWays(layout, this.plans);
    this.#layout = layout;
    this.#isSimulated = isSimulated;
    const pieces = this.plans.flatMap((plan) => plan.pieces);
    const things = [...layout.allSettings()];
    const tied = new Set(pieces.flatMap((piece) => TIES.flatMap((tie) => piece[tie] ?? [])));
    const offered = new Set(
      things.flatMap(({ id, kind }) =>
        kind === "signal" && tied.has(id) ? this.ways.exitsOf(id).map(({ route }) => route) : [],
      ),
    );
    const isOnPlans = (thing: ThingSettings): boolean =>
      thing.kind === "route" &&
      (offered.has(thing.id) || [...thing.blocks, ...thing.turnouts.keys()].some((id) => tied.has(id)));
    const others = things.filter((thing) => thing.kind === "locomotive" || isOnPlans(thing));
    this.#needed = new Set([...tied, ...others.map(({ id }) => id)]);
    this.#controls = new Set(
      pieces.flatMap((piece) => (piece.hidden ? [] : [piece.turnout, piece.turnout2, piece.thing])),
    );
    this.#blocks = new Set(pieces.flatMap(({ hidden, block, block2 }) => (hidden ? [] : [block, block2])));
    this.#detectors = new Set([
      ...layout.plans.flatMap((plan) => plan.pieces.flatMap(({ block, block2 }) => [block, block2])),
      ...things.flatMap(detectorsOf),
    ]);
    this.#problems = new Map(layout.problems.map(({ id, error }) => [id, error.message]));
  }

  /** Whether a page lets its user command the thing. Only the railway may say what a real detector reports. */
  isOperated(id: string): boolean {
    const thing = this.#layout.settingsOf(id);
    const isReal = thing?.on !== undefined && !this.#isSimulated;
    return this.#controls.has(id) && thing?.kind !== "locomotive" && !(isReal && this.#detectors.has(id));
  }

  isBlock(id: string): boolean {
    return this.#blocks.has(id);
  }

  facingsIn(block: string): Facing[] {
    this.#map ??= new TrackMap(new TrackGraph(this.#layout.plans));
    return facingsOf(this.#layout, this.#map.legsOf(block));
  }

  isNeeded(id: string): boolean {
    return this.#needed.has(id);
  }

  note(id: string): void {
    this.#changes.note(id);
  }

  /** @param seen the cursor of the last state that the page got, if any. */
  since(seen: unknown): PanelState {
    const changed = this.#changes.since(seen);
    const ids = changed ?? [...this.#needed];
    return {
      cursor: this.#counter.cursor,
      ...(!changed && { plans: this.plans }),
      things: ids.flatMap((id) => this.#layout.get(id) ?? []).map((report) => this.#show(report)),
      alarms: this.#layout.alarms.list,
      isSimulated: this.#isSimulated,
    };
  }

  #show({ id, kind, name, value, why, lockedBy, commanded, aspectName, held }: ThingReport): ShownThing {
    const shown = {
      id,
      kind,
      name,
      value,
      words: aspectName ?? stateInWords(kind, value),
      why: this.#problems.get(id) ?? why,
      lockedBy,
      isOperated: this.isOperated(id),
    };
    const train = kind === "locomotive" && this.#layout.trains.find(({ presence }) => presence.id === id);
    if (train) return { ...shown, train: trainOnPanel(this.#layout, train) };
    if (kind === "route") return { ...shown, isWanted: value !== false || (why !== undefined && commanded !== false) };
    if (kind === "sensor")
      return {
        ...shown,
        isDetector: this.#detectors.has(id),
        isBlock: this.isBlock(id),
        held,
        exits: this.ways.exitsOf(id),
      };
    const settings = this.#layout.settingsOf(id);
    if (settings?.kind !== "signal") return shown;
    return { ...shown, role: settings.role, isHeld: commanded === "stop", exits: this.ways.exitsOf(id) };
  }
}

/** The sensors that a thing relies on to detect trains. */
function detectorsOf(thing: ThingSettings): readonly string[] {
  if (thing.kind === "turnout") return thing.guard;
  if (thing.kind === "route") return thing.blocks;
  if (thing.kind === "signal") return thing.paths.flatMap(({ blocks }) => blocks);
  return thing.saved.detects === "track" || thing.saved.detects === "spot" ? [thing.id] : [];
}
