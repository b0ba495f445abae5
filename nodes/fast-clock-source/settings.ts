import { readDate } from "../../lib/clock/calendar";
import { readClockId } from "../../lib/clock/openlcb/clock-id";
import { readRate } from "../../lib/clock/rate";
import { readTimeOfDay } from "../../lib/clock/time-of-day";
import type { LocoNetConnection, OpenLcbConnection } from "../common/bus/services";
import { choice, configNode, flag, optional, parsed, type ConfigRef, type Field, type Saved } from "../common/fields";
import type { DccExConnection } from "../dccex-connection/service";

const isInternal = (saved: Saved): boolean => saved.follow === "internal";
const usesLcc = (saved: Saved): boolean => Boolean(saved.openlcb);
const drivesABus = (saved: Saved): boolean => ["loconet", "openlcb"].some((bus) => saved[bus] && saved.follow !== bus);

/** Optional, unless it is the bus to follow. */
function connection<Service>(bus: string, what: string): Field<ConfigRef<Service> | undefined> {
  const required = configNode<Service>(`${bus}-connection`, { what });
  const field = optional(required);
  return { ...field, read: (name, id, saved) => (saved.follow === bus ? required : field).read(name, id, saved) };
}

export const fields = {
  follow: choice(["internal", "loconet", "openlcb"], "internal"),
  time: parsed(readTimeOfDay, "06:00", { when: isInternal }),
  rate: parsed(readRate, 4, { when: isInternal }),
  running: flag(true, { when: isInternal }),
  resume: flag(true, { when: isInternal }),
  loconet: connection<LocoNetConnection>("loconet", "LocoNet connection"),
  openlcb: connection<OpenLcbConnection>("openlcb", "LCC connection"),
  dccex: connection<DccExConnection>("dccex", "DCC-EX connection"),
  remoteControl: flag(true, { when: drivesABus }),
  date: optional(parsed(readDate, "", { advanced: true, when: (saved) => saved.follow !== "openlcb" })),
  clockId: parsed(readClockId, "fast", { advanced: true, when: usesLcc }),
  eventLayout: choice(["adopted", "2013"], "adopted", { advanced: true, when: usesLcc }),
};
