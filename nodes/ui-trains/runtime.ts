import { commander, type Alarm, type AlarmReason } from "../../lib/layout/events/event";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { alarmActions } from "../common/widget/alarm-actions";
import { partsOf, showWidget } from "../common/widget/show-widget";
import { Dispatcher } from "../common/widget/trains/dispatcher";
import { showTrain, watchTrains, type ShownTrain } from "../common/widget/trains/shown-train";
import { fields } from "./settings";

/** What keeps all trains standing. A train's own trouble is told in its row. */
const GENERAL_ALARMS: readonly AlarmReason[] = ["power-off", "short", "link-down"];

export interface TrainList {
  readonly trains: readonly ShownTrain[];
  readonly alarms: readonly Alarm[];
}

export default defineNode(fields, (node, settings) => {
  const layout = useLayout(node, settings.layout, []);
  const dispatcher = new Dispatcher(node, layout);
  const changed = showWidget<TrainList>(node, settings, {
    type: "ui-trains",
    state: () => ({
      trains: layout.trains.map((train) => showTrain(layout, train)).filter(({ orders }) => orders.length > 0),
      alarms: layout.alarms.list.filter(({ reason }) => GENERAL_ALARMS.includes(reason)),
    }),
    actions: {
      ...alarmActions(layout, commander("panel", node)),
      stopAll: () => dispatcher.stopAll(),
      resumeAll: () => dispatcher.resumeAll(),
      order(request) {
        const { id, order } = partsOf(request);
        return dispatcher.order(dispatcher.train(id), order);
      },
    },
  });
  node.onClose(watchTrains(layout, changed));
  // A locomotive that is on no plan is listed while it moves.
  node.onClose(layout.reported.on(({ kind }) => kind === "locomotive" && changed()));
  node.onClose(layout.alarms.changed.on(changed));
  node.onClose(layout.configured.on(changed));
});
