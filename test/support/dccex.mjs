import { DccExBus } from "#lib/dccex/bus";
import { memoryLink } from "#lib/link/memory";
import { DccExStation } from "#lib/simulator/dccex/station";
import { settle, VirtualTimers } from "./virtual-timers.mjs";

/** A paced station with its power on, sensor 19, and the turnouts 5 and 40. */
export function pacedStation(timers = new VirtualTimers()) {
  const station = new DccExStation({ timers, paced: true });
  station.setSensor(19, false);
  for (const id of [5, 40]) station.turnouts.set(id, { name: "", isThrown: false });
  station.obey("1");
  return station;
}

/** A bus that has joined the station. `sent` lists its commands since, without the routine questions. */
export async function dccExBus(station = pacedStation()) {
  const { timers } = station;
  const sent = [];
  let plugged = true;
  let cable;
  const link = memoryLink((far) => {
    if (!plugged) throw new Error("The cable is out");
    cable = far;
    far.data.on((bytes) => sent.push(...(String(bytes).match(/<(?!#|JI)[^>]*>/g) ?? [])));
    station.attach(far);
  }, timers);
  const bus = new DccExBus(link, timers);
  bus.open();
  await timers.advance(100);
  sent.length = 0;
  return {
    bus,
    station,
    timers,
    sent,
    async unplug() {
      plugged = false;
      await cable.close();
      await settle();
    },
    replug: () => void (plugged = true),
  };
}
