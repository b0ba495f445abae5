import { GatewayTransport } from "../../lib/gateway/transport";
import { memoryLink } from "../../lib/link/memory";
import { tcpLink } from "../../lib/link/tcp";
import { LocoNetBus } from "../../lib/loconet/bus/bus";
import { lbServerTransport } from "../../lib/loconet/transports/lbserver";
import { rawTransport } from "../../lib/loconet/transports/raw";
import { serialTransport } from "../../lib/loconet/transports/serial";
import type { LocoNetTransport } from "../../lib/loconet/transports/transport";
import { z21Transport } from "../../lib/loconet/transports/z21";
import { SimulatedLayout } from "../../lib/simulator/loconet/layout";
import type { Settings } from "../common/fields";
import { replayOf, type ConnectionOwner } from "../common/bus/connection";
import type { LocoNetConnection } from "../common/bus/services";
import type { fields } from "./settings";

type ConnectionSettings = Settings<typeof fields>;

/** Opens the bus that the settings describe, for as long as its owner runs. */
export function connect(owner: ConnectionOwner, settings: ConnectionSettings): LocoNetConnection {
  const { timers } = owner;
  const { transport, simulator } = chooseTransport(owner, settings);
  const bus = new LocoNetBus(transport, { timers, interrogate: settings.interrogate, offPulse: settings.offPulse });
  owner.onClose(async () => {
    await bus.close();
    simulator?.close();
  });
  bus.open();
  return { bus, names: settings.names, simulator };
}

function chooseTransport(
  owner: ConnectionOwner,
  settings: ConnectionSettings,
): { transport: LocoNetTransport; simulator?: SimulatedLayout } {
  const { timers } = owner;
  const endpoint = (): { host: string; port: number } => ({ host: settings.host, port: settings.port });
  switch (settings.transport) {
    case "simulator": {
      const simulator = new SimulatedLayout({ timers });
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
      return { transport: new GatewayTransport(owner.use(settings.openlcb).bus.node, settings.gateway) };
    case "replay":
      return { transport: rawTransport(replayOf("loconet", owner, settings)) };
  }
}
