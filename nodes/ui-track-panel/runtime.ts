import { badInput, SignalboxError } from "../../lib/core/errors";
import { isRecord, readText } from "../../lib/core/values";
import { setWay } from "../../lib/layout/interlocking/route-chain";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { showWidget } from "../common/widget/show-widget";
import { PanelFeed, type PanelState } from "./feed";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const layout = useLayout(node, settings.layout, []);
  let feed = new PanelFeed(layout, settings.plan);
  if (feed.plans.length === 0) {
    const problem = settings.plan === "" ? "unplanned" : "planGone";
    node.showProblem(new SignalboxError("not-found", node.text(`ui-track-panel.${problem}`)));
  }

  function drawn(id: unknown): string {
    if (!feed.isDrawn(id)) throw badInput("thing", id, "one that this panel shows");
    return id;
  }

  const changed = showWidget<PanelState>(node, settings, {
    type: "ui-track-panel",
    state: (cursor) => feed.since(cursor),
    actions: {
      set(request) {
        const { id, value } = partsOf(request);
        return layout.set(drawn(id), value);
      },
      route(request) {
        const { from, to } = partsOf(request);
        return setWay(layout, drawn(from), readText("the end of the route", to));
      },
      cancel(id) {
        if (typeof id !== "string" || layout.get(id)?.kind !== "route") throw badInput("route", id, "a route's id");
        return layout.set(id, false);
      },
    },
  });
  node.onClose(
    layout.updated.on((report) => {
      if (!feed.isNeeded(report)) return;
      feed.note(report.id);
      changed();
    }),
  );
  node.onClose(
    layout.configured.on(() => {
      feed = new PanelFeed(layout, settings.plan);
      changed();
    }),
  );
});

function partsOf(request: unknown): Readonly<Record<string, unknown>> {
  return isRecord(request) ? request : {};
}
