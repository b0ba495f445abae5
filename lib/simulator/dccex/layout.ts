import type { Channel } from "../../link/channel";
import { OVAL_WITH_LOOP } from "../loconet/track-plan";
import { BLOCK_CM, sectionOf } from "../loconet/track-sections";
import { CRUISING_SPEED, Railway } from "../plan/railway";
import { DccExStation, type StationOptions } from "./station";

const LOCO_ADDRESS = 3;

/** The oval with its passing loop, on a DCC-EX that defines its sensors, its turnouts and one locomotive. */
export class DccExLayout {
  readonly station: DccExStation;
  readonly #railway: Railway;

  constructor(options: StationOptions = {}) {
    const station = (this.station = new DccExStation(options));
    const plan = OVAL_WITH_LOOP;
    for (const { address, name } of plan.turnouts) station.turnouts.set(address, { name, isThrown: false });
    // Each turnout is a DCC decoder whose address is its id, so a plain accessory command moves it too.
    station.obeyed.on((command) => {
      const [, address] = /^T ?(\d+)/.exec(command) ?? [];
      if (address) station.accessories.set(+address, station.turnouts.get(+address)?.isThrown ?? false);
    });
    station.roster.set(LOCO_ADDRESS, { name: "Switcher", labels: "Light/Bell/*Horn" });
    station.obey("1");
    station.obey(`t ${LOCO_ADDRESS} ${CRUISING_SPEED - 1} 1`);
    this.#railway = new Railway(
      {
        hasPower: () => station.hasPower,
        detect: (block, active) => station.setSensor(Number(block), active),
        orderFor: (locomotive) => (station.isPaused ? undefined : station.locomotives.orderFor(Number(locomotive))),
        liesAt: (turnout, position) => (station.accessories.get(Number(turnout)) ?? false) === (position === "thrown"),
        showsStop: () => false,
        nameOf: (_kind, id) => id,
      },
      station.timers,
    );
    this.#railway.add(
      String(LOCO_ADDRESS),
      sectionOf(plan, 1, "forward"),
      { length: BLOCK_CM / 4, momentum: 0 },
      BLOCK_CM / 2,
    );
    for (const { sensor } of plan.blocks) station.setSensor(sensor, this.#railway.detectors.isActive(String(sensor)));
  }

  attach(channel: Channel): void {
    this.station.attach(channel);
  }

  close(): void {
    this.#railway.close();
    this.station.close();
  }
}
