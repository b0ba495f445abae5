import { allOf } from "../../core/emitter";
import type { Driver } from "../../layout/driver";
import type { LocoNetBus } from "../bus/bus";

/** What PM4 and BXP88 boards say of their breakers. Each report tells of all the districts of its board. */
export function shortsOn(bus: LocoNetBus): Driver["shorts"] {
  return {
    on(listener) {
      return allOf(
        bus.on("powerDistricts", ({ message: { board, tripped, reversing } }) => {
          // In a reversing district, `tripped` only says which way round it is.
          for (const [district, isTripped] of Object.entries(tripped))
            listener({ place: `district ${district} of PM4 ${board}`, isShorted: isTripped && !reversing[+district] });
        }),
        bus.on("shortCircuits", ({ message: { board, shorted } }) => {
          for (const [section, isShorted] of Object.entries(shorted))
            listener({ place: `section ${section} of BXP88 ${board}`, isShorted });
        }),
      );
    },
  };
}
