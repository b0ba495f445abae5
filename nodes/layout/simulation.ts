import { toError } from "../../lib/core/errors";
import type { Layout } from "../../lib/layout/layout";
import type { SimulatedLayout } from "../../lib/simulator/loconet/layout";
import { PlanSimulation } from "../../lib/simulator/plan/simulation";
import { Trackside } from "../../lib/simulator/plan/trackside";
import type { FlowNode } from "../common/flow-node";
import { simulationFields } from "./settings";

/**
 * Runs trains over the layout's plans. They run on through a deploy, unless the plans or the trains have been edited.
 * @param simulators of the layout's LocoNet connections, by the names that things give in `on`.
 */
export function keepSimulation(node: FlowNode, layout: Layout, simulators: ReadonlyMap<string, SimulatedLayout>): void {
  const noRoom = node.text("layout.log.noRoom");
  node.keep({
    name: "simulation",
    fields: simulationFields,
    on: [layout, ...simulators.values()],
    make(owner, { simulatedTrains }) {
      for (const simulator of simulators.values()) owner.onClose(simulator.liftTrack());
      const trackside = new Trackside(layout, new Map([...simulators].map(([on, { station }]) => [on, station])));
      const starts = simulatedTrains.length > 0 ? simulatedTrains : [{}];
      const simulation = new PlanSimulation(layout, trackside, starts, owner.timers);
      if (simulation.unplaced.length > 0) owner.warn(noRoom);
      trackside.failed.on((error) => owner.warn(toError(error).message));
      simulation.accident.on(({ words }) => owner.warn(`On the simulator: ${words}`));
      owner.onClose(() => simulation.close());
      return simulation;
    },
  });
}
