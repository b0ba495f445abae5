import { SignalboxError } from "../../lib/core/errors";
import { GatewayTransport } from "../../lib/gateway/transport";
import { memoryLink } from "../../lib/link/memory";
import { tcpLink } from "../../lib/link/tcp";
import { LocoNetBus } from "../../lib/loconet/bus/bus";
import { loconetDriver } from "../../lib/loconet/driver/driver";
import { lbServerTransport } from "../../lib/loconet/transports/lbserver";
import { rawTransport } from "../../lib/loconet/transports/raw";
import { serialTransport } from "../../lib/loconet/transports/serial";
import type { LocoNetTransport } from "../../lib/loconet/transports/transport";
import { z21Transport } from "../../lib/loconet/transports/z21";
import type { OpenLcbBus } from "../../lib/openlcb/network/bus";
import { SimulatedLayout } from "../../lib/simulator/loconet/layout";
import { SAMPLE_TRACKS } from "../../lib/simulator/loconet/sample-tracks";
import type { Settings } from "../common/fields";
import { replayOf } from "../common/bus/connection";
import type { LocoNetConnection } from "../common/bus/services";
import type { Owner } from "../common/owner";
import type { busFields } from "./settings";

type BusSettings = Settings<typeof busFields>;

/**
 * Opens the bus that the settings describe, until its owner closes.
 * @param lcc the LCC connection's bus, where the transport is `openlcb`.
 */
export function connect(owner: Owner, settings: BusSettings, lcc?: OpenLcbBus): Omit<LocoNetConnection, "names"> {
  const { transport, simulator, replay } = chooseTransport(owner, settings, lcc);
  const bus = new LocoNetBus(transport, { timers: owner.timers });
  owner.onClose(() => simulator?.close());
  owner.open(bus);
  return { bus, simulator, replay, makeDriver: () => loconetDriver(bus) };
}

function chooseTransport(
  owner: Owner,
  settings: BusSettings,
  lcc: OpenLcbBus | undefined,
): { transport: LocoNetTransport } & Pick<LocoNetConnection, "simulator" | "replay"> {
  const { timers } = owner;
  const endpoint = (): { host: string; port: number } => ({ host: settings.host, port: settings.port });
  switch (settings.transport) {
    case "simulator": {
      const simulator = new SimulatedLayout({ timers, plan: SAMPLE_TRACKS[settings.track] });
      // The plain oval has no signals, and is there to be played with.
      if (settings.track !== "oval") simulator.accident.on(({ words }) => owner.warn(`On the simulator: ${words}`));
      return { transport: rawTransport(memoryLink((far) => simulator.attach(far), timers)), simulator };
    }
    case "serial":
      return { transport: serialTransport(settings, timers) };
    case "lbserver":
      return { transport: lbServerTransport(tcpLink(endpoint(), timers), timers) };
    case "tcp":
      return { transport: rawTransport(tcpLink(endpoint(), timers), { echoes: settings.echoes }) };
    case "z21":
      return { transport: z21Transport(endpoint(), timers) };
    case "openlcb":
      if (!lcc) throw new SignalboxError("unsupported", "This connection runs through another one: deploy it first");
      return { transport: new GatewayTransport(lcc.node, settings.gateway) };
    case "replay": {
      const { link, replay } = replayOf("loconet", owner, settings);
      return { transport: rawTransport(link), replay };
    }
  }
}
