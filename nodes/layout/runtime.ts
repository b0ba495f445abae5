import { setImmediate as nextTurn } from "node:timers/promises";
import type { FastClock } from "../../lib/clock/fast-clock";
import { toError } from "../../lib/core/errors";
import { Layout } from "../../lib/layout/layout";
import { LAYOUT_STATE_FORMAT } from "../../lib/layout/memory";
import { defineConfigNode } from "../common/define-node";
import type { Settings } from "../common/fields";
import type { FlowNode } from "../common/flow-node";
import { keepDrivers, keepMqttDriver, keepSimulatedDrivers, replaysOf } from "./drivers";
import { keepRecords } from "./records";
import { fields } from "./settings";
import { keepBlades, keepSimulation, type SimulatedService } from "./simulation";

/** When a connection is missing, thousands of things have the same fault. The sidebar shows them all. */
const LOGGED_PROBLEMS = 20;

export default defineConfigNode(fields, (node, settings): SimulatedService => {
  const replays = replaysOf(node, settings);
  const layout = node.keep({
    name: "layout",
    fields: { simulate: fields.simulate },
    on: replays,
    make(owner, { simulate }) {
      // The locks and trains of a simulation must not be remembered as those of the real railroad.
      const file = simulate ? undefined : owner.stateFile(LAYOUT_STATE_FORMAT);
      // Nor must what happens in a replay. It starts from what was remembered, since other connections may be real.
      const store = file && replays.length > 0 ? { load: () => file.load(), save: () => Promise.resolve() } : file;
      const made = new Layout({ timers: owner.timers, store });
      made.failed.on(({ message }) => owner.warn(message));
      keepRecords(owner, made, store === file ? file : undefined);
      owner.onClose(() => made.close());
      return made;
    },
  });
  const mqtt = keepMqttDriver(node, layout);
  const blades = settings.simulate ? keepBlades(node, layout) : undefined;
  const {
    drivers: onBuses,
    connections,
    simulators,
  } = blades ? keepSimulatedDrivers(node, layout, settings, blades) : keepDrivers(node, layout, settings);
  const drivers = { mqtt, ...onBuses };
  const { things, plans, wagonsDetected, guardByHand, cutPowerPastSignal } = settings;
  const rules = { wagonsDetected, guardByHand, cutPowerPastSignal };
  layout.configure({ things, plans, ...rules, drivers, clock: clockOf(node, settings) });
  const faults = blades && keepSimulation(node, layout, simulators, blades).faults;
  // Stopping many trains takes time, and so does Node-RED's next step in a deploy. The buses get a turn between the two.
  // It takes two waits, since the first may end before the event loop has looked at any link or timer.
  node.onClose(() => nextTurn().then(() => nextTurn()));
  const { problems } = layout;
  for (const { error } of problems.slice(0, LOGGED_PROBLEMS)) node.warn(error.message);
  if (problems.length > LOGGED_PROBLEMS)
    node.warn(node.text("layout.log.more", { number: problems.length - LOGGED_PROBLEMS }));
  return { layout, connections, drivers: onBuses, mqtt, simulated: settings.simulate, faults };
});

/** A clock that is missing or broken costs only the times of the lights. */
function clockOf(node: FlowNode, { clock }: Settings<typeof fields>): FastClock | undefined {
  try {
    return clock && node.use(clock).clock;
  } catch (error) {
    node.warn(toError(error).message);
    return undefined;
  }
}
