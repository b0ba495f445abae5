import { clockDetails } from "../../lib/flow/clock";
import type { FastClock } from "../../lib/clock/fast-clock";
import { watchSchedule } from "../../lib/clock/schedule";
import { formatTime, toHourAndMinute } from "../../lib/clock/time-of-day";
import { watchFade, watchWindows, type Window } from "../../lib/clock/windows";
import { defineNode } from "../common/define-node";
import type { Settings } from "../common/fields";
import type { FlowNode } from "../common/flow-node";
import { useClock } from "../fast-clock-source/source";
import { fields } from "./settings";

type ScheduleSettings = Settings<typeof fields>;

export default defineNode(fields, (node, settings) => {
  const clock = useClock(node, settings.clock);
  if (settings.windows.length > 0) reportWindows(node, clock, settings.windows, settings);
  else if (settings.until === undefined) reportMoment(node, clock, settings);
  else reportWindows(node, clock, [{ from: settings.from, until: settings.until }], settings);
});

function reportWindows(
  node: FlowNode,
  clock: FastClock,
  windows: readonly Window[],
  { topic, spread, fade }: ScheduleSettings,
): void {
  let isFirst = true;
  const report = (payload: boolean | number): void => {
    const { now } = clock;
    // At the start and after an outage, the message only tells how things stand, so it must not move a turnout.
    const details = clockDetails(now, isFirst || clock.wasFound);
    isFirst = false;
    const key = typeof payload === "number" ? "level" : payload ? "on" : "off";
    node.report({ topic, payload, clock: details }, status(node, key, now.time, Number(payload)));
  };
  const watch = fade > 0 ? watchFade : watchWindows;
  node.onClose(watch(clock, windows, { spread, fade, seed: node.id }, report));
}

function reportMoment(node: FlowNode, clock: FastClock, { topic, from, spread }: ScheduleSettings): void {
  // A moment has no state to send at the start, so only the status can show that the clock's time is known.
  const showDue = (): void => {
    stopWaiting();
    node.show(status(node, "due", from));
  };
  const stopWaiting = clock.updated.on(showDue);
  node.onClose(stopWaiting);
  if (clock.known) showDue();
  const report = (payload: boolean): void =>
    node.report({ topic, payload, clock: clockDetails(clock.now) }, status(node, "sent", clock.now.time));
  node.onClose(watchSchedule(clock, { from, spread, seed: node.id }, report));
}

function status(node: FlowNode, key: string, time: number, level = 0): string {
  return node.text(`fast-clock-schedule.status.${key}`, { time: formatTime(toHourAndMinute(time)), level });
}
