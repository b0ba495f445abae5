import { memoryLink } from "#lib/link/memory";
import { LocoNetBus } from "#lib/loconet/bus/bus";
import { rawTransport } from "#lib/loconet/transports/raw";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { hex } from "./bytes.mjs";
import { settle, VirtualTimers } from "./virtual-timers.mjs";

/**
 * An open bus on a simulated command station, on virtual time, with the start-up power read behind it. `sent` lists
 * what the bus has written since. Pass `station` to add a second bus. `unplug` and `replug` work the cable.
 * The other options go to the bus and to the station, such as `paced`.
 */
export async function simulatedBus({ station, timers = station?.timers ?? new VirtualTimers(), ...options } = {}) {
  station ??= new CommandStation({ timers, ...options });
  const sent = [];
  let plugged = true;
  let cable;
  const link = memoryLink((far) => {
    if (!plugged) throw new Error("The cable is out");
    cable = far;
    far.data.on((bytes) => sent.push(hex(bytes)));
    station.attach(far);
  }, timers);
  const bus = new LocoNetBus(rawTransport(link), { timers, interrogate: false, ...options });
  bus.open();
  await settle();
  if (station.timing.paced || station.timing.echoDelayMs > 0) await timers.advance(20 + station.timing.echoDelayMs);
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
    replug() {
      plugged = true;
    },
  };
}

/** Notes how a command ends, in `outcome`: "sent", or its error. */
export function track(promise) {
  const result = { outcome: undefined };
  promise.then(
    () => (result.outcome = "sent"),
    (error) => (result.outcome = error),
  );
  return result;
}

/** Gives commands to throw this many turnouts, from `first` on. */
export function throwMany(bus, first, count, options) {
  return Array.from({ length: count }, (_, index) =>
    track(bus.command({ kind: "turnout", address: first + index, position: "thrown" }, options)),
  );
}
