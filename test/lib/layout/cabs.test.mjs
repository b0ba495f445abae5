import { VirtualDriver } from "#lib/layout/virtual-driver";
import { loconetDriver } from "#lib/loconet/driver/driver";
import { ADDRESS, cabSuite } from "#support/cab-suite";
import { lccWithTrains } from "#support/lcc-trains";
import { simulatedBus } from "#support/loconet";
import { VirtualTimers } from "#support/virtual-timers";

cabSuite("no bus", () => ({ timers: new VirtualTimers(), driver: new VirtualDriver() }), { bus: false });

cabSuite("LCC", lccWithTrains);

cabSuite("LocoNet", async () => {
  const { bus, station, timers, unplug, replug } = await simulatedBus({ paced: true });
  const rival = loconetDriver((await simulatedBus({ station })).bus);
  return {
    timers,
    driver: loconetDriver(bus),
    // A LocoNet throttle's id comes from the id of its thing.
    rival: { cab: (locomotive, listener) => rival.cab({ ...locomotive, id: "rival" }, listener) },
    motion: () => station.slots.motionOf(ADDRESS),
    halt: () => station.transmit({ kind: "power", state: "off" }),
    cut: unplug,
    mend: replug,
  };
});
