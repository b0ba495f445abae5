/** Settings that the layout's nodes share. This file runs in the browser too. */
import { badInput } from "../../../lib/core/errors";
import { isBlank } from "../../../lib/core/values";
import type { Driver } from "../../../lib/layout/driver";
import type { Layout } from "../../../lib/layout/layout";
import { readId } from "../../../lib/layout/settings/ids";
import { MAX_THINGS } from "../../../lib/layout/settings/read-things";
import type { MqttDriver } from "../../../lib/mqtt/driver";
import { configNode, custom, decimal, type Field } from "../fields";

/** What a node gets from `node.use(settings.layout)`. */
export interface LayoutService {
  readonly layout: Layout;
  /** The id of each connection node, by the property that things name in `on`. */
  readonly connections: Readonly<Record<string, string>>;
  /** The driver of each connection, or why it has none, by the same property. */
  readonly drivers: Readonly<Record<string, Driver | Error>>;
  /** The driver of the things that are on MQTT. */
  readonly mqtt: MqttDriver;
  readonly simulated: boolean;
}

export const layoutField = configNode<LayoutService>("layout", { strings: "layout" });

/** The ids of some of the layout's things. */
export const thingsField: Field<string[]> = custom(readThingIds, [], { strings: "layout" });

const RAMP_SECONDS = { min: 0, max: 600 };

/** How a train is driven, apart from its speed. */
export const paceFields = {
  acceleration: decimal(RAMP_SECONDS, 0, { strings: "layout-train" }),
  braking: decimal(RAMP_SECONDS, 0, { strings: "layout-train" }),
  crawl: decimal({ min: 1, max: 100 }, 20, { strings: "layout-train", advanced: true }),
};

function readThingIds(what: string, value: unknown): string[] {
  const list: readonly unknown[] = Array.isArray(value) ? value : isBlank(value) ? [] : [value];
  if (list.length > MAX_THINGS) throw badInput(what, value, `at most ${MAX_THINGS} things`);
  return [...new Set(list.map((id) => readId(what, id)))];
}
