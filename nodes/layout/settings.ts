import { connectionTitle } from "../../lib/buses";
import { badInput } from "../../lib/core/errors";
import { isRecord, readOnOff, unlessBlank } from "../../lib/core/values";
import { readOptionalId } from "../../lib/layout/settings/ids";
import { checkLayoutVersion, readThingList } from "../../lib/layout/settings/read-things";
import type { TrainStart } from "../../lib/simulator/plan/simulation";
import type { BusConnection, LocoNetConnection } from "../common/bus/services";
import { configNode, custom, flag, optional, type ConfigRef, type Field } from "../common/fields";
import { CONNECTION_PROPERTIES, type ConnectionProperty } from "../common/layout/connections";
import { clockField } from "../fast-clock-source/source";

/** Only a LocoNet simulator can stand under a simulated layout. */
export type LayoutConnection = BusConnection & Pick<LocoNetConnection, "simulator">;

const connectionFields = Object.fromEntries(
  CONNECTION_PROPERTIES.map(({ on, type, isFirst }) => [
    on,
    optional(configNode(type, { advanced: !isFirst, label: connectionTitle(on) })),
  ]),
) as Record<ConnectionProperty, Field<ConfigRef<LayoutConnection> | undefined>>;

const never = (): boolean => false;

const MAX_SIMULATED_TRAINS = 200;

function readTrainStarts(what: string, value: unknown): TrainStart[] {
  const list = unlessBlank(value, []);
  if (!Array.isArray(list) || list.length > MAX_SIMULATED_TRAINS)
    throw badInput(what, value, `a list of at most ${MAX_SIMULATED_TRAINS}`);
  return list.filter(isRecord).map(({ block, locomotive }) => ({
    block: readOptionalId("block", block),
    locomotive: readOptionalId("locomotive", locomotive),
  }));
}

/** A new layout has not answered yet, which counts as yes. */
function readWagonsDetected(what: string, value: unknown): boolean {
  return readOnOff(what, unlessBlank(value, true));
}

/** Simulated blocks and trains are built to these. */
function lengthsIn(things: readonly unknown[]): unknown[] {
  return things.filter(isRecord).flatMap(({ id, length }) => (length ? [id, length] : []));
}

/** An edit of one of these starts the simulation afresh. They have no `when`, since a hidden field is never compared. */
export const simulationFields = {
  plans: custom((_what, value) => value, []),
  simulatedTrains: custom(readTrainStarts, []),
  wagonsDetected: custom(readWagonsDetected, true),
  things: custom((_what, value) => lengthsIn(readThingList(value)), []),
};

export const fields = {
  // It comes first, so that a later release's layout is refused for its version and not for what this one misreads.
  version: custom((_what, value) => checkLayoutVersion(value), 1),
  ...connectionFields,
  clock: optional(clockField),
  things: custom((_what, value) => readThingList(value), []),
  plans: custom((_what, value) => value, [], { when: never }),
  wagonsDetected: custom(readWagonsDetected, true, { inNewNodes: "" }),
  guardByHand: flag(false),
  cutPowerPastSignal: flag(false),
  simulate: flag(false),
  simulatedTrains: custom(readTrainStarts, [], { when: ({ simulate }) => simulate === true }),
};
