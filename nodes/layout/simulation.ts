import { toError } from "../../lib/core/errors";
import type { Layout } from "../../lib/layout/layout";
import type { SimulatedLayout } from "../../lib/simulator/loconet/layout";
import { StuckBlades, type Faults } from "../../lib/simulator/plan/faults";
import { PlanSimulation } from "../../lib/simulator/plan/simulation";
import { Trackside } from "../../lib/simulator/plan/trackside";
import type { FlowNode } from "../common/flow-node";
import type { LayoutService } from "../common/layout/fields";
import { simulationFields } from "./settings";

export interface SimulatedService extends LayoutService {
  /** There are some to cause while the layout is simulated. */
  readonly faults: Faults | undefined;
}

/** The drivers need these, and outlast each simulation. */
export function keepBlades(node: FlowNode, layout: Layout): StuckBlades {
  return node.keep({ name: "blades", fields: {}, on: [layout], make: () => new StuckBlades() });
}

/**
 * Runs trains over the layout's plans. They run on through a deploy, unless the plans, the trains or a length is edited.
 * @param simulators of the layout's LocoNet connections, by the names that things give in `on`.
 */
export function keepSimulation(
  node: FlowNode,
  layout: Layout,
  simulators: ReadonlyMap<string, SimulatedLayout>,
  blades: StuckBlades,
): PlanSimulation {
  const noRoom = node.text("layout.log.noRoom");
  return node.keep({
    name: "simulation",
    fields: simulationFields,
    on: [layout, ...simulators.values()],
    make(owner, { simulatedTrains, wagonsDetected }) {
      for (const simulator of simulators.values()) owner.onClose(simulator.liftTrack());
      const trackside = new Trackside(
        layout,
        new Map([...simulators].map(([on, { station }]) => [on, station])),
        blades,
      );
      const starts = (simulatedTrains.length > 0 ? simulatedTrains : [{}]).map((start) => ({
        ...start,
        wagonsDetected,
      }));
      const simulation = new PlanSimulation(layout, trackside, starts, owner.timers);
      if (simulation.unplaced.length > 0) owner.warn(noRoom);
      trackside.failed.on((error) => owner.warn(toError(error).message));
      simulation.railway.accident.on(({ words }) => owner.warn(`On the simulator: ${words}`));
      owner.onClose(() => simulation.close());
      return simulation;
    },
  });
}
