import { toError } from "../../lib/core/errors";
import type { Driver } from "../../lib/layout/driver";
import type { Layout } from "../../lib/layout/layout";
import type { loconetDriver } from "../../lib/loconet/driver/driver";
import { MqttDriver } from "../../lib/mqtt/driver";
import type { openLcbDriver } from "../../lib/openlcb/driver/driver";
import type { SimulatedLayout } from "../../lib/simulator/loconet/layout";
import type * as Trackside from "../../lib/simulator/plan/trackside";
import type { ConfigRef, Settings } from "../common/fields";
import type { FlowNode } from "../common/flow-node";
import { loconetFields, openlcbFields, type fields } from "./settings";

/* eslint-disable @typescript-eslint/no-require-imports -- Each loads on first use, so a layout pays only for its own buses. */
const onLocoNet: typeof loconetDriver = (bus) =>
  (require("../../lib/loconet/driver/driver") as { loconetDriver: typeof loconetDriver }).loconetDriver(bus);
const onOpenLcb: typeof openLcbDriver = (bus) =>
  (require("../../lib/openlcb/driver/driver") as { openLcbDriver: typeof openLcbDriver }).openLcbDriver(bus);
const trackside = (): typeof Trackside => require("../../lib/simulator/plan/trackside") as typeof Trackside;
/* eslint-enable @typescript-eslint/no-require-imports */

export interface Drivers {
  /** A connection that is missing or broken costs only the things on it, so its error stands in its place. */
  readonly drivers: Record<string, Driver | Error>;
  readonly connections: Record<string, string>;
  /** What is at the other end of each LocoNet connection that a simulated layout uses. */
  readonly simulators: Map<string, SimulatedLayout>;
}

interface Connection {
  /** Its property in the layout's settings, which is what things give in `on`. */
  readonly on: string;
  readonly id: string;
  /** Throws if the connection is missing or broken. */
  readonly use: () => OpenBus;
}

interface OpenBus {
  readonly bus: object;
  readonly simulator?: SimulatedLayout | undefined;
  readonly makeDriver: () => Driver;
}

const LOCONETS = Object.keys(loconetFields) as (keyof typeof loconetFields)[];
const OPENLCBS = Object.keys(openlcbFields) as (keyof typeof openlcbFields)[];

/** MQTT is no connection of the layout's: a layout-mqtt node brings the broker to this driver. */
export function keepMqttDriver(node: FlowNode, layout: Layout): MqttDriver {
  return node.keep({ name: "driver mqtt", fields: {}, on: [layout], make: ({ timers }) => new MqttDriver(timers) });
}

/** A driver for each of the layout's connections. */
export function keepDrivers(node: FlowNode, layout: Layout, settings: Settings<typeof fields>): Drivers {
  const found: Drivers = { drivers: {}, connections: {}, simulators: new Map() };
  for (const { on, id, use } of connectionsOf(node, settings)) {
    found.connections[on] = id;
    try {
      found.drivers[on] = keepDriver(node, layout, on, use());
    } catch (error) {
      found.drivers[on] = toError(error);
    }
  }
  return found;
}

/** For a layout that is simulated: a simulated LocoNet keeps its driver, and every other bus has a stand-in. */
export function keepSimulatedDrivers(node: FlowNode, layout: Layout, settings: Settings<typeof fields>): Drivers {
  const { standInDriver, withContacts } = trackside();
  const found: Drivers = { drivers: {}, connections: {}, simulators: new Map() };
  for (const on of ["mqtt", ...LOCONETS, ...OPENLCBS]) {
    found.drivers[on] = node.keep({
      name: `stand-in ${on}`,
      fields: {},
      on: [layout],
      make: ({ timers }) => withContacts(standInDriver(timers)),
    });
  }
  for (const { on, id, use } of connectionsOf(node, settings)) {
    try {
      const { bus, simulator, makeDriver } = use();
      if (!simulator) continue;
      found.drivers[on] = keepDriver(node, layout, on, { bus, makeDriver: () => withContacts(makeDriver()) });
      found.connections[on] = id;
      found.simulators.set(on, simulator);
    } catch {
      // The stand-in serves a connection that is missing or broken.
    }
  }
  return found;
}

/** The driver lasts as long as its bus, so its things run on through a deploy. */
function keepDriver(node: FlowNode, layout: Layout, on: string, { bus, makeDriver }: OpenBus): Driver {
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

function connectionsOf(node: FlowNode, settings: Settings<typeof fields>): Connection[] {
  function chosen<Bus extends object>(
    on: string,
    ref: ConfigRef<{ bus: Bus; simulator?: SimulatedLayout }> | undefined,
    driverOf: (bus: Bus) => Driver,
  ): Connection[] {
    if (!ref) return [];
    const use = (): OpenBus => {
      const { bus, simulator } = node.use(ref);
      return { bus, simulator, makeDriver: () => driverOf(bus) };
    };
    return [{ on, id: ref.id, use }];
  }
  return [
    ...LOCONETS.flatMap((on) => chosen(on, settings[on], onLocoNet)),
    ...OPENLCBS.flatMap((on) => chosen(on, settings[on], onOpenLcb)),
  ];
}
