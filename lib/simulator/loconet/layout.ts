import type { Channel } from "../../link/channel";
import { CommandStation, type StationOptions } from "./command-station";
import { defaultDevices } from "./devices";
import { OVAL_WITH_LOOP, type TrackPlan } from "./track-plan";
import { CRUISING_SPEED, Train } from "./train";

const LOCO_ADDRESS = 3;

export interface LayoutOptions extends StationOptions {
  readonly plan?: TrackPlan;
  /** The train's speed until a throttle takes it, from 0 to 127. */
  readonly speed?: number;
}

/** A whole model railroad: a command station, a detector in each block, and locomotive 3 on the move. */
export class SimulatedLayout {
  readonly plan: TrackPlan;
  readonly station: CommandStation;
  readonly train: Train;

  constructor({ plan = OVAL_WITH_LOOP, speed = CRUISING_SPEED, ...options }: LayoutOptions = {}) {
    this.plan = plan;
    this.station = new CommandStation(options);
    for (const device of defaultDevices()) this.station.plug(device);
    for (const { sensor } of plan.blocks) this.station.setSensor(sensor, false);
    Object.assign(this.station.slots.assign(LOCO_ADDRESS) ?? {}, { usage: "common", speed });
    this.train = new Train(this.station, plan, LOCO_ADDRESS);
  }

  attach(channel: Channel): void {
    this.station.attach(channel);
  }

  setSensor(address: number, active: boolean): void {
    this.station.setSensor(address, active);
  }

  close(): void {
    this.train.close();
    this.station.close();
  }
}
