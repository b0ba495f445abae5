import type { Unsubscribe } from "../../core/emitter";
import { Power } from "../things/power";
import type { Surroundings } from "../things/thing";
import type { Commander } from "./event";
import { BY_BUS } from "./events";

/** Keeps an alarm for each track power that is not on. While its link is down, the alarm stays as it was. */
export function watchPower(layout: Surroundings, switchOn: (id: string, by: Commander) => Promise<void>): Unsubscribe {
  const { reports, alarms, events } = layout;
  return reports.all.on(({ id, kind, name, value, isChange }) => {
    const power = kind === "power" ? layout.thing(id) : undefined;
    // Virtual power feeds no track.
    if (!(power instanceof Power) || power.settings.on === undefined || typeof value !== "string") return;
    const isFromBus = isChange && power.commandsUnderWay === 0;
    if (isFromBus && value !== "moving") events.commanded(id, value, BY_BUS);
    if (value === "on") {
      alarms.clear(`power ${id}`, `${name} is on again`);
      return;
    }
    // A command station says the same when a short trips it as when a throttle switches it off.
    const off = isFromBus ? `${name} went off: a short circuit, or a throttle switched it` : `${name} is off`;
    alarms.raise(`power ${id}`, {
      reason: "power-off",
      text: value === "off" ? off : `All trains are stopped: ${name} is idle`,
      thing: id,
      action: { label: "Switch power on", run: (by) => switchOn(id, by) },
    });
  });
}
