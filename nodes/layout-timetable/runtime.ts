import { commandTimetable, timetableMessage } from "../../lib/flow/layout/timetables";
import { commander } from "../../lib/layout/events/event";
import type { TimetableStatus } from "../../lib/layout/timetables/status";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { locomotive, stops, repeat, autoStart, percent, crawl, acceleration, braking } = settings;
  const layout = useLayout(node, settings.layout, [locomotive], { showsValue: false });
  // This throws if the locomotive has been deleted, or its settings are wrong.
  layout.train(locomotive);
  const pace = { percent, crawl, acceleration, braking };
  const { id, name } = node;
  const timetable = layout.timetables.add({ id, name, locomotive, stops, repeat, autoStart, pace });
  node.onClose(() => layout.timetables.remove(timetable));
  const report = (status: TimetableStatus): void =>
    node.report(timetableMessage(status, settings.send), [status.text, status.why].filter(Boolean).join(". "));
  report(timetable.status);
  node.onClose(timetable.changed.on(report));
  node.onClose(timetable.failed.on((error) => node.error(error)));
  node.onInput((msg) => {
    const wasOn = timetable.isOn;
    commandTimetable(timetable, msg);
    if (timetable.isOn === wasOn) return;
    const order = `${wasOn ? "Stop" : "Start"} the timetable of ${timetable.status.train}`;
    layout.events.ordered(order, { train: locomotive, by: commander("flow", node) });
  });
});
