import { badInput, SignalboxError } from "../../lib/core/errors";
import { commander } from "../../lib/layout/events/event";
import { setWay } from "../../lib/layout/interlocking/route-chain";
import type { Train } from "../../lib/layout/trains/train";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { alarmActions } from "../common/widget/alarm-actions";
import { partsOf, showWidget } from "../common/widget/show-widget";
import { Dispatcher } from "../common/widget/trains/dispatcher";
import { watchTrains } from "../common/widget/trains/shown-train";
import { PanelFeed, type PanelState } from "./feed";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const layout = useLayout(node, settings.layout, []);
  const { simulated } = node.use(settings.layout);
  const by = commander("panel", node);
  const dispatcher = new Dispatcher(node, layout);
  let feed = new PanelFeed(layout, settings.plan, simulated);
  if (feed.plans.length === 0) {
    const problem = settings.plan === "" ? "unplanned" : "planGone";
    node.showProblem(new SignalboxError("not-found", node.text(`ui-track-panel.${problem}`)));
  }

  function operated(id: unknown): string {
    if (typeof id !== "string" || !feed.isOperated(id)) throw badInput("thing", id, "one that this panel can work");
    return id;
  }

  function blockOf(id: unknown): string {
    if (typeof id !== "string" || !feed.isBlock(id)) throw badInput("block", id, "one on this panel's plans");
    return id;
  }

  function shownTrain(id: unknown): Train {
    const train = dispatcher.train(id);
    if (!feed.isBlock(train.block ?? "")) throw badInput("train", id, "one that stands on this panel's plans");
    return train;
  }

  function noteChange(id: string): void {
    if (!feed.isNeeded(id)) return;
    feed.note(id);
    changed();
  }

  const changed = showWidget<PanelState>(node, settings, {
    type: "ui-track-panel",
    state: (cursor) => feed.since(cursor),
    questions: { facings: (block) => feed.facingsIn(blockOf(block)) },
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
      async place(request) {
        const { id, block, facing } = partsOf(request);
        const way = feed.facingsIn(blockOf(block)).find(({ towards }) => towards === facing);
        if (!way) throw badInput("facing", facing, "one of the block's ends");
        await dispatcher.place(dispatcher.train(id), blockOf(block), way.towards);
        return true;
      },
      send(request) {
        const { id, block } = partsOf(request);
        return dispatcher.send(shownTrain(id), blockOf(block));
      },
      order(request) {
        const { id, order } = partsOf(request);
        return dispatcher.order(shownTrain(id), order);
      },
      dismiss: (block) => dispatcher.dismissHold(blockOf(block)),
      cancel(id) {
        if (typeof id !== "string" || !feed.isNeeded(id) || layout.get(id)?.kind !== "route")
          throw badInput("route", id, "one on this panel's plans");
        return layout.set(id, false, { by });
      },
    },
  });
  node.onClose(layout.updated.on(({ id }) => noteChange(id)));
  node.onClose(watchTrains(layout, noteChange));
  node.onClose(layout.alarms.changed.on(changed));
  node.onClose(
    layout.configured.on(() => {
      feed = new PanelFeed(layout, settings.plan, simulated);
      changed();
    }),
  );
});
