import { FastClock } from "../../clock/fast-clock";
import { wrapToDay } from "../../clock/time-of-day";
import type { Timers } from "../../core/timers";
import { isRecord } from "../../core/values";
import { Layout } from "../../layout/layout";
import type { Timetable } from "../../layout/timetables/timetable";
import type { Train } from "../../layout/trains/train";
import { StuckBlades } from "../plan/faults";
import type { Section } from "../plan/sections";
import { PlanSimulation } from "../plan/simulation";
import { standInDriver, Trackside, withContacts } from "../plan/trackside";
import type { SimulatedTrain } from "../plan/train";
import { pieceKey } from "./report";
import type { Part, Script } from "./script";
import { VirtualTime } from "./virtual-time";

/** A train in a rehearsal. */
export interface Actor {
  readonly id: string;
  readonly name: string;
  /** As the layout knows it, and as it really is. */
  readonly train: Train;
  readonly real: SimulatedTrain;
  readonly timetable: Timetable | undefined;
  /** The block where it started, or last arrived. */
  lastStop: string;
}

/** A layout of its own on simulated track, with its trains and their timetables. Dropping it is all that ends it. */
export class Stage {
  readonly time = new VirtualTime();
  readonly layout = new Layout({ timers: this.time });
  readonly simulation: PlanSimulation;
  readonly actors: Actor[] = [];
  /** The trains for which there was no room. */
  readonly leftOut: Part[] = [];
  readonly #startSecond: number;

  /** @param startSecond is how long the railway has run already, on earlier stages. */
  constructor({ layout: settings, clock, trains }: Script, startSecond: number) {
    const { time: timers, layout } = this;
    this.#startSecond = startSecond;
    const blades = new StuckBlades();
    layout.configure({
      ...settings,
      drivers: standInsFor(settings.things, timers, blades),
      clock: clock && clockAt(clock.time + (startSecond * clock.rate) / 60, clock.rate, timers),
    });
    // This throws for a locomotive that has been deleted, or whose settings are wrong.
    for (const { locomotive } of trains) layout.train(locomotive);
    const placed = withBlocks(trains);
    const starts = placed.map(({ locomotive, block = "" }) => ({
      locomotive,
      block,
      wagonsDetected: settings.wagonsDetected,
    }));
    this.simulation = new PlanSimulation(layout, new Trackside(layout, new Map(), blades), starts, timers);
    for (const part of placed) this.#enter(part);
  }

  get second(): number {
    return this.#startSecond + this.time.now() / 1000;
  }

  nameOf(id: string): string {
    return this.layout.settingsOf(id)?.name ?? "a block that has been deleted";
  }

  /** What stands for this track in a finding's `places`. */
  placeOf(section: Section): string {
    if (section.block !== undefined) return section.block;
    const { points = [] } = this.simulation.sections.find((one) => one === section)?.exit.piece ?? {};
    const plan = this.layout.plans.find(({ pieces }) => pieces.some((piece) => piece.points === points));
    return plan ? pieceKey(plan, { points }) : "";
  }

  /** Each train at the stop that it last reached, with the rest of its timetable before it. */
  partsFromHere(): Part[] {
    const isUnderWay = ({ train, lastStop }: Actor): number => Number(train.block !== lastStop);
    const taken = new Set<string>();
    return this.actors
      .toSorted((one, other) => isUnderWay(one) - isUnderWay(other))
      .map(({ id, timetable, lastStop }) => {
        const { stops = [], repeat = false, pace = {} } = timetable?.settings ?? {};
        const next = timetable?.isOn ? timetable.status.stop - 1 : stops.length;
        const rest = [...stops.slice(next), ...(repeat ? stops.slice(0, next) : [])];
        const block = [lastStop, ...rest.flatMap(({ to }) => to)].find((one) => !taken.has(one)) ?? "";
        taken.add(block);
        return { locomotive: id, block, timetable: rest.length > 0 ? { stops: rest, repeat, pace } : undefined };
      });
  }

  #enter(part: Part): void {
    const { locomotive: id, block = "" } = part;
    const real = [...this.simulation.railway.trains].find(({ locomotive }) => locomotive === id);
    if (!real) {
      this.leftOut.push(part);
      return;
    }
    const timetable =
      part.timetable &&
      this.layout.timetables.add({ ...part.timetable, id, name: "", locomotive: id, autoStart: true });
    const actor = { id, name: this.nameOf(id), train: this.layout.train(id), real, timetable, lastStop: block };
    actor.train.presence.happened.on((news) => news.type === "arrived" && (actor.lastStop = news.block));
    this.actors.push(actor);
  }
}

function standInsFor(
  things: unknown,
  timers: Timers,
  blades: StuckBlades,
): Record<string, ReturnType<typeof withContacts>> {
  const buses = new Set((Array.isArray(things) ? things : []).filter(isRecord).map(({ on }) => String(on).trim()));
  return Object.fromEntries([...buses].map((on) => [on, withContacts(standInDriver(timers), blades)]));
}

function clockAt(minutes: number, rate: number, timers: Timers): FastClock {
  return new FastClock({ timers, rate, time: wrapToDay(Math.floor(minutes)), progress: minutes % 1 });
}

/** A block holds one train. A train that was given none starts at its last stop, or else at the latest that is free. */
function withBlocks(trains: readonly Part[]): Part[] {
  const taken = new Set(trains.map(({ block }) => block));
  return trains.map((part, index) => {
    if (part.block !== undefined)
      return trains.findIndex(({ block }) => block === part.block) === index ? part : { ...part, block: undefined };
    const block = part.timetable?.stops
      .toReversed()
      .flatMap(({ to }) => to)
      .find((one) => !taken.has(one));
    taken.add(block);
    return { ...part, block };
  });
}
