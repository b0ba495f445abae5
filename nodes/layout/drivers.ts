import { toError } from "../../lib/core/errors";
import type { Driver } from "../../lib/layout/driver";
import type { Layout } from "../../lib/layout/layout";
import { MqttDriver } from "../../lib/mqtt/driver";
import type { SimulatedLayout } from "../../lib/simulator/loconet/layout";
import type { StuckBlades } from "../../lib/simulator/plan/faults";
import { standInDriver, withContacts } from "../../lib/simulator/plan/trackside";
import type { ConfigRef, Settings } from "../common/fields";
import type { FlowNode } from "../common/flow-node";
import { CONNECTION_PROPERTIES } from "../common/layout/connections";
import type { fields, LayoutConnection } from "./settings";

export interface Drivers {
  /** A connection that is missing or broken costs only the things on it, so its error takes the place of its driver. */
  readonly drivers: Record<string, Driver | Error>;
  readonly connections: Record<string, string>;
  /** The simulator behind each LocoNet connection that a simulated layout uses. */
  readonly simulators: Map<string, SimulatedLayout>;
}

/** MQTT has no connection node. A layout-mqtt node attaches the broker to this driver. */
export function keepMqttDriver(node: FlowNode, layout: Layout): MqttDriver {
  return node.keep({ name: "driver mqtt", fields: {}, on: [layout], make: ({ timers }) => new MqttDriver(timers) });
}

/** A driver for each of the layout's connections. */
export function keepDrivers(node: FlowNode, layout: Layout, settings: Settings<typeof fields>): Drivers {
  const found: Drivers = { drivers: {}, connections: {}, simulators: new Map() };
  for (const [on, ref] of chosenConnections(settings)) {
    found.connections[on] = ref.id;
    try {
      found.drivers[on] = keepDriver(node, layout, on, node.use(ref));
    } catch (error) {
      found.drivers[on] = toError(error);
    }
  }
  return found;
}

/** For a layout that is simulated: a simulated LocoNet keeps its driver, and every other bus has a stand-in. */
export function keepSimulatedDrivers(
  node: FlowNode,
  layout: Layout,
  settings: Settings<typeof fields>,
  blades: StuckBlades,
): Drivers {
  const found: Drivers = { drivers: {}, connections: {}, simulators: new Map() };
  for (const on of ["mqtt", ...CONNECTION_PROPERTIES.map(({ on }) => on)]) {
    found.drivers[on] = node.keep({
      name: `stand-in ${on}`,
      fields: {},
      on: [layout],
      make: ({ timers }) => withContacts(standInDriver(timers), blades),
    });
  }
  for (const [on, ref] of chosenConnections(settings)) {
    try {
      const { bus, simulator, makeDriver } = node.use(ref);
      if (!simulator) continue;
      found.drivers[on] = keepDriver(node, layout, on, { bus, makeDriver: () => withContacts(makeDriver(), blades) });
      found.connections[on] = ref.id;
      found.simulators.set(on, simulator);
    } catch {
      // The stand-in serves a connection that is missing or broken.
    }
  }
  return found;
}

/** A driver lasts as long as its bus, so that the things on the bus run on through a deploy. */
function keepDriver(
  node: FlowNode,
  layout: Layout,
  on: string,
  { bus, makeDriver }: Pick<LayoutConnection, "bus" | "makeDriver">,
): Driver {
  return node.keep({
    name: `driver ${on}`,
    fields: {},
    on: [bus, layout],
    make(owner) {
      const driver = makeDriver();
      owner.onClose(() => layout.stopForGood(driver).finally(() => driver.close?.()));
      return driver;
    },
  });
}

/** The replays that stand in for any of the layout's connections. */
export function replaysOf(node: FlowNode, settings: Settings<typeof fields>): object[] {
  return chosenConnections(settings).flatMap(([, ref]) => {
    try {
      return node.use(ref).replay ?? [];
    } catch {
      return [];
    }
  });
}

/** The connections that the layout has, each with the property that things name in `on`. */
function chosenConnections(settings: Settings<typeof fields>): [string, ConfigRef<LayoutConnection>][] {
  return CONNECTION_PROPERTIES.flatMap(({ on }) => (settings[on] ? [[on, settings[on]]] : []));
}
