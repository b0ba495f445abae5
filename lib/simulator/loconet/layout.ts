import type { Subscribable, Unsubscribe } from "../../core/emitter";
import type { Channel } from "../../link/channel";
import { CommandStation, type StationOptions } from "./command-station";
import { defaultDevices } from "./devices";
import { SimulatedTrack, type Accidents } from "./track";
import { OVAL_WITH_LOOP, type TrackPlan, type TrainStart } from "./track-plan";
import { CRUISING_SPEED, Train } from "./train";

const LOCO_ADDRESS = 3;

export interface LayoutOptions extends StationOptions {
  readonly plan?: TrackPlan;
  /** The trains' speed until a throttle takes one, from 0 to 127. */
  readonly speed?: number;
}

/** A whole model railroad: a command station, a detector in each block, signals, and trains on the move. */
export class SimulatedLayout {
  readonly plan: TrackPlan;
  readonly station: CommandStation;
  /** The first of the trains. */
  readonly train: Train;
  /** @internal */
  readonly trains: readonly Train[];
  readonly #track: SimulatedTrack;

  constructor({ plan = OVAL_WITH_LOOP, speed = CRUISING_SPEED, ...options }: LayoutOptions = {}) {
    this.plan = plan;
    this.station = new CommandStation(options);
    for (const device of defaultDevices()) this.station.plug(device);
    this.#track = new SimulatedTrack(this.station, plan);
    const place = (start: TrainStart): Train => {
      const { locoAddress, direction = "forward" } = start;
      Object.assign(this.station.slots.assign(locoAddress) ?? {}, { usage: "common", speed, direction });
      return new Train(this.station, this.#track, start);
    };
    const [first = { locoAddress: LOCO_ADDRESS, block: plan.blocks[0]?.sensor ?? 1 }, ...others] = plan.trains ?? [];
    this.train = place(first);
    this.trains = [this.train, ...others.map(place)];
  }

  /** @internal How often each kind of accident has happened. */
  get accidents(): Readonly<Accidents> {
    return this.#track.accidents;
  }

  /** @internal Each accident as it happens, in words. */
  get accident(): Subscribable<string> {
    return this.#track.accident;
  }

  /** @internal The number of the aspect that a signal shows. 0 is stop. */
  aspect(address: number): number {
    return this.#track.aspect(address);
  }

  /** @internal Stops its own trains and keeps their detectors quiet, so that another simulation can use the station. */
  liftTrack(): Unsubscribe {
    this.station.slots.stopAll();
    return this.#track.lift();
  }

  attach(channel: Channel): void {
    this.station.attach(channel);
  }

  setSensor(address: number, active: boolean): void {
    this.station.setSensor(address, active);
  }

  close(): void {
    for (const train of this.trains) train.close();
    this.station.close();
  }
}
