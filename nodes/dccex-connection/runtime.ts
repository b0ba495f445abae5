import { isRecord } from "../../lib/core/values";
import { readThings } from "../../lib/layout/settings/read-things";
import { defineConfigNode } from "../common/define-node";
import type { FlowNode } from "../common/flow-node";
import { placesOf } from "../sidebar/places";
import { connect } from "./connection";
import type { DccExConnection } from "./service";
import { fields } from "./settings";

export default defineConfigNode(fields, (node, settings): DccExConnection => {
  const connection = node.keep({
    name: "bus",
    fields,
    // A recording is there to be played to the flow, so each deploy plays it again.
    restarts: settings.transport === "replay",
    make(owner, busSettings) {
      const opened = connect(owner, busSettings);
      owner.logLink(opened.bus);
      return opened;
    },
  });
  let names: Map<string, string> | undefined;
  node.onClose(node.host.deploys.starting.on(() => (names = undefined)));
  return { ...connection, nameAt: (place) => (names ??= namesByPlace(node)).get(place) };
});

/** From the flow file, since a connection does not know the layouts that use it. */
function namesByPlace({ id, host }: FlowNode): Map<string, string> {
  const layouts = host.deploys.nodes.filter(({ type, d }) => type === "layout" && !d);
  const things = layouts.flatMap((layout) => {
    const rows: unknown[] = Array.isArray(layout.things) ? layout.things : [];
    return readThings(rows.filter((row) => isRecord(row) && layout[String(row.on)] === id));
  });
  return new Map(
    things.flatMap(({ settings }) => (settings ? placesOf(settings).map((place) => [place, settings.name]) : [])),
  );
}
