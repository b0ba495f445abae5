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
  readonly mqtt: MqttDriver;
  /** What is at the other end of each LocoNet connection whose transport is the simulator. */
  readonly simulators: Map<string, SimulatedLayout>;
}

/**
 * A driver for each of the layout's connections. Each lasts as long as its bus, so its things run on through a deploy.
 * While the layout is simulated, only a simulated LocoNet keeps its driver, and every other bus has a stand-in.
 */
export function keepDrivers(node: FlowNode, layout: Layout, settings: Settings<typeof fields>): Drivers {
  // MQTT is no connection of the layout's: a layout-mqtt node brings the broker to this driver.
  const mqtt = node.keep({
    name: "driver mqtt",
    fields: {},
    on: [layout],
    make: ({ timers }) => new MqttDriver(timers),
  });
  const found: Drivers = { drivers: { mqtt }, connections: {}, mqtt, simulators: new Map() };
  const { simulate } = settings;
  const standIn = (on: string): Driver =>
    node.keep({
      name: `stand-in ${on}`,
      fields: {},
      on: [layout],
      make: ({ timers }) => trackside().withContacts(trackside().standInDriver(timers)),
    });
  if (simulate) found.drivers.mqtt = standIn("mqtt");
  function add<Bus extends object>(
    on: string,
    ref: ConfigRef<{ bus: Bus; simulator?: SimulatedLayout }> | undefined,
    make: (bus: Bus) => Driver,
  ): void {
    if (simulate) found.drivers[on] = standIn(on);
    if (!ref) return;
    try {
      const { bus, simulator } = node.use(ref);
      if (simulate && !simulator) return;
      if (simulator) found.simulators.set(on, simulator);
      found.drivers[on] = node.keep({
        name: `driver ${on}`,
        fields: {},
        on: [bus, layout],
        make(owner) {
          const driver = simulate ? trackside().withContacts(make(bus)) : make(bus);
          owner.onClose(() => layout.stopForGood(driver).finally(() => driver.close?.()));
          return driver;
        },
      });
    } catch (error) {
      if (!simulate) found.drivers[on] = toError(error);
    } finally {
      if (!simulate || found.simulators.has(on)) found.connections[on] = ref.id;
    }
  }
  for (const on of Object.keys(loconetFields) as (keyof typeof loconetFields)[]) add(on, settings[on], onLocoNet);
  for (const on of Object.keys(openlcbFields) as (keyof typeof openlcbFields)[]) add(on, settings[on], onOpenLcb);
  return found;
}
