import type { Subscribable, Unsubscribe } from "../../core/emitter";
import type { Channel } from "../../link/channel";
import { CRUISING_SPEED, Railway, type Accident, type Wiring } from "../plan/railway";
import { CommandStation, type StationOptions } from "./command-station";
import { defaultDevices } from "./devices";
import { OVAL_WITH_LOOP, type TrackPlan, type TrainStart } from "./track-plan";
import { BLOCK_CM, sectionOf } from "./track-sections";

const LOCO_ADDRESS = 3;
/** Flows for these tracks set routes and leave the driving to the trains, so each has a driver who obeys the signals. */
const BUILD = { length: BLOCK_CM / 4, momentum: 0, waitsBeforeSignal: BLOCK_CM / 20 };

export interface LayoutOptions extends StationOptions {
  readonly plan?: TrackPlan;
  /** The trains' speed until a throttle takes one, from 0 to 127. */
  readonly speed?: number;
}

/** A train that obeys its slot, the track power and the signals, follows the turnouts, and trips the sensor of each block. */
export interface Train {
  readonly locoAddress: number;
  /** The sensors of the blocks that it is in. */
  readonly occupies: number[];
  /** It stands where it is, for good. */
  close(): void;
}

/** A whole model railroad: a command station, a detector in each block, signals, and trains on the move. */
export class SimulatedLayout {
  readonly plan: TrackPlan;
  readonly station: CommandStation;
  /** The first of the trains. */
  readonly train: Train;
  /** @internal */
  readonly trains: readonly Train[];
  readonly #railway: Railway;
  #lifts = 0;

  constructor({ plan = OVAL_WITH_LOOP, speed = CRUISING_SPEED, ...options }: LayoutOptions = {}) {
    this.plan = plan;
    this.station = new CommandStation(options);
    for (const device of defaultDevices()) this.station.plug(device);
    this.#railway = new Railway(this.#wiring(), this.station.timers);
    this.station.obeyed.on((command) => {
      if (command.kind === "turnout" && this.#lifts === 0)
        this.#railway.moveTurnout(String(command.address), command.position);
    });
    const [first = { locoAddress: LOCO_ADDRESS, block: plan.blocks[0]?.sensor ?? 1 }, ...others] = plan.trains ?? [];
    this.train = this.#place(first, speed);
    this.trains = [this.train, ...others.map((start) => this.#place(start, speed))];
    for (const [sensor, active] of this.#readings()) this.station.presetSensor(sensor, active);
  }

  /** @internal */
  get accident(): Subscribable<Accident> {
    return this.#railway.accident;
  }

  /** @internal Stops its own trains and keeps their detectors quiet, so that another simulation can use the station. */
  liftTrack(): Unsubscribe {
    this.station.slots.stopAllAloud();
    this.#lifts++;
    return () => {
      if (--this.#lifts > 0) return;
      for (const [sensor, active] of this.#readings()) this.setSensor(sensor, active);
    };
  }

  attach(channel: Channel): void {
    this.station.attach(channel);
  }

  setSensor(address: number, active: boolean): void {
    this.station.setSensor(address, active);
  }

  close(): void {
    this.#railway.close();
    this.station.close();
  }

  #wiring(): Wiring {
    const { station, plan } = this;
    const named = {
      sensor: plan.blocks.map(({ sensor, name }) => ({ address: sensor, name })),
      turnout: plan.turnouts,
      signal: plan.signals ?? [],
    };
    return {
      hasPower: () => station.power !== "off",
      detect: (block, active) => this.#lifts === 0 && this.setSensor(Number(block), active),
      orderFor: (locomotive) => (this.#lifts === 0 ? station.orderFor(Number(locomotive)) : undefined),
      liesAt: (turnout, position) => station.turnout(Number(turnout)) === position,
      showsStop: (signal) => station.aspect(Number(signal)) === 0,
      nameOf: (kind, id) => named[kind].find(({ address }) => address === Number(id))?.name ?? id,
    };
  }

  #place({ locoAddress, block, direction = "forward" }: TrainStart, speed: number): Train {
    Object.assign(this.station.slots.assign(locoAddress) ?? {}, { usage: "common", speed, direction });
    const train = this.#railway.add(String(locoAddress), sectionOf(this.plan, block, "forward"), BUILD, BLOCK_CM / 2);
    return {
      locoAddress,
      get occupies() {
        const sensors = [...new Set(train.under.map((section) => Number(section.block)))];
        return train.leading === "forward" ? sensors : sensors.reverse();
      },
      close: () => void (train.stall = "seen"),
    };
  }

  #readings(): [sensor: number, active: boolean][] {
    return this.plan.blocks
      .filter(({ sameTrackAs }) => sameTrackAs === undefined)
      .map(({ sensor }) => [sensor, this.#railway.detectors.isActive(String(sensor))]);
  }
}
