import { DccExBus } from "../../lib/dccex/bus";
import { dccExDriver } from "../../lib/dccex/driver/driver";
import { DecoderProgrammer } from "../../lib/dccex/programmer";
import type { Link } from "../../lib/link/link";
import { memoryLink } from "../../lib/link/memory";
import { serialLink } from "../../lib/link/serial";
import { tcpLink } from "../../lib/link/tcp";
import { Names } from "../../lib/names/names";
import { DccExLayout } from "../../lib/simulator/dccex/layout";
import { replayOf } from "../common/bus/connection";
import type { Settings } from "../common/fields";
import type { Owner } from "../common/owner";
import type { DccExConnection } from "./service";
import type { fields } from "./settings";

/** Opens the bus that the settings describe, until its owner closes. */
export function connect(owner: Owner, settings: Settings<typeof fields>): DccExConnection {
  const { link, ...farEnd } = chooseLink(owner, settings);
  const bus = new DccExBus(link, owner.timers);
  owner.open(bus);
  return {
    bus,
    ...farEnd,
    names: new Names(),
    programmer: new DecoderProgrammer(bus),
    makeDriver: () => dccExDriver(bus),
  };
}

function chooseLink(
  owner: Owner,
  settings: Settings<typeof fields>,
): { link: Link } & Pick<DccExConnection, "station" | "replay"> {
  const { timers } = owner;
  switch (settings.transport) {
    case "simulator": {
      const layout = new DccExLayout({ timers });
      owner.onClose(() => layout.close());
      return { link: memoryLink((far) => layout.attach(far), timers), station: layout.station };
    }
    case "serial":
      // A board that was reset by each new connection would cut the power under other people's trains.
      return { link: serialLink({ path: settings.path, baudRate: settings.baudRate, hangUpOnClose: false }, timers) };
    case "tcp":
      return { link: tcpLink({ host: settings.host, port: settings.port }, timers) };
    case "replay":
      return replayOf("dccex", owner, settings);
  }
}
