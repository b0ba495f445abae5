import { badInput, SignalboxError } from "../../lib/core/errors";
import { isRecord } from "../../lib/core/values";
import { commander } from "../../lib/layout/events/event";
import { setWay } from "../../lib/layout/interlocking/route-chain";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { alarmActions } from "../common/widget/alarm-actions";
import { showWidget } from "../common/widget/show-widget";
import { PanelFeed, type PanelState } from "./feed";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const layout = useLayout(node, settings.layout, []);
  const { simulated } = node.use(settings.layout);
  const by = commander("panel", node);
  let feed = new PanelFeed(layout, settings.plan, simulated);
  if (feed.plans.length === 0) {
    const problem = settings.plan === "" ? "unplanned" : "planGone";
    node.showProblem(new SignalboxError("not-found", node.text(`ui-track-panel.${problem}`)));
  }

  function operated(id: unknown): string {
    if (typeof id !== "string" || !feed.isOperated(id)) throw badInput("thing", id, "one that this panel can work");
    return id;
  }

  const changed = showWidget<PanelState>(node, settings, {
    type: "ui-track-panel",
    state: (cursor) => feed.since(cursor),
    actions: {
      ...alarmActions(layout, by),
      set(request) {
        const { id, value } = partsOf(request);
        return layout.set(operated(id), value, { by });
      },
      route(request) {
        const { from, ...end } = partsOf(request);
        const isYardTrack = typeof from === "string" && feed.isNeeded(from) && layout.get(from)?.kind === "sensor";
        return setWay(layout, feed.ways.wanted(isYardTrack ? from : operated(from), end), by);
      },
      cancel(id) {
        if (typeof id !== "string" || !feed.isNeeded(id) || layout.get(id)?.kind !== "route")
          throw badInput("route", id, "one on this panel's plans");
        return layout.set(id, false, { by });
      },
    },
  });
  node.onClose(
    layout.updated.on((report) => {
      if (!feed.isNeeded(report.id)) return;
      feed.note(report.id);
      changed();
    }),
  );
  node.onClose(layout.alarms.changed.on(changed));
  node.onClose(
    layout.configured.on(() => {
      feed = new PanelFeed(layout, settings.plan, simulated);
      changed();
    }),
  );
});

function partsOf(request: unknown): Readonly<Record<string, unknown>> {
  return isRecord(request) ? request : {};
}
