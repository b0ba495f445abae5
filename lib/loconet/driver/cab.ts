import { isMoving } from "../../core/dcc/speeds";
import type { Listener } from "../../core/emitter";
import type { Cab, CabReport } from "../../layout/trains/cab";
import type { LocoNetBus } from "../bus/bus";
import { throttleIdFor } from "../throttle/ids";
import { Throttle } from "../throttle/throttle";

/** @param id of the thing. The throttle's id is made from it, so that the throttle knows its slot after a crash. */
export function loconetCab(bus: LocoNetBus, id: string, address: number, report: Listener<CabReport>): Cab {
  const throttle = new Throttle(bus, address, { throttleId: throttleIdFor(id) });
  let wasAcquired = false;
  const subscriptions = [
    throttle.changed.on(({ report: { acquired, speed, direction, functions }, own }) => {
      const found = !wasAcquired;
      wasAcquired = acquired;
      if (acquired) report({ type: "motion", motion: { speed, direction, functions }, own, found });
      else if (!found) report({ type: "lost" });
    }),
    bus.on("speed", ({ message, own, locoAddress }) => {
      const isForOurTrain = wasAcquired && locoAddress === address;
      if (isForOurTrain && !own && !isMoving(message.speed)) report({ type: "stopped" });
    }),
    bus.on("power", ({ message, found }) => message.state !== "on" && !found && report({ type: "halted" })),
  ];
  return {
    acquire: (options) => throttle.acquire(options),
    set: (change, check) => throttle.set(change, { check }),
    stop: (speed) => throttle.set({ speed }),
    release: () => throttle.release(),
    dispatch: () => throttle.dispatch(),
    close() {
      for (const unsubscribe of subscriptions) unsubscribe();
      return throttle.close().catch(() => undefined);
    },
  };
}
