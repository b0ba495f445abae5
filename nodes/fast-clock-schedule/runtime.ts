import { clockDetails } from "../../lib/flow/clock";
import { watchSchedule } from "../../lib/clock/schedule";
import { formatTime, toHourAndMinute } from "../../lib/clock/time-of-day";
import { defineNode } from "../common/define-node";
import { useClock } from "../fast-clock-source/source";
import { fields } from "./settings";

export default defineNode(fields, (node, { clock: source, topic, ...schedule }) => {
  const clock = useClock(node, source);
  const text = (key: string, time: number): string =>
    node.text(`fast-clock-schedule.status.${key}`, { time: formatTime(toHourAndMinute(time)) });
  const report = (inside: boolean): void => {
    const { now } = clock;
    const key = schedule.until === undefined ? "sent" : inside ? "on" : "off";
    node.report({ topic, payload: inside, clock: clockDetails(now) }, text(key, now.time));
  };
  // A moment has no state to report, so its status is all that shows the time to be known.
  const showDue = (): void => {
    stopWaiting();
    if (schedule.until === undefined) node.show(text("due", schedule.from));
  };
  const stopWaiting = clock.updated.on(showDue);
  node.onClose(stopWaiting);
  if (clock.known) showDue();
  node.onClose(watchSchedule(clock, { ...schedule, seed: node.id }, report));
});
