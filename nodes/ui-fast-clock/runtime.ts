import { addDays, formatDate } from "../../lib/clock/calendar";
import { readRate } from "../../lib/clock/rate";
import { formatTime, readTimeOfDay } from "../../lib/clock/time-of-day";
import { defineNode } from "../common/define-node";
import { showWidget } from "../common/widget/show-widget";
import { useClock } from "../fast-clock-source/source";
import { fields } from "./settings";

export interface ClockFace {
  /** Missing until the time is known. */
  readonly now?: Readonly<{ hour: number; minute: number; rate: number; running: boolean; date: string }>;
  /** Why the bus that the clock follows cannot be heard. */
  readonly problem?: string;
}

export default defineNode(fields, (node, settings) => {
  const clock = useClock(node, settings.clock);
  const { leader } = node.use(settings.clock);
  const options = { check: node.check };
  const changed = showWidget<ClockFace>(node, settings, {
    type: "ui-fast-clock",
    state() {
      const { hour, minute, rate, running, date } = clock.now;
      return {
        now: clock.known ? { hour, minute, rate, running, date: formatDate(addDays(date, 0)) } : undefined,
        problem: leader?.state.phase === "down" ? leader.state.error.message : undefined,
      };
    },
    actions: {
      start: () => clock.request({ running: true }, options),
      stop: () => clock.request({ running: false }, options),
      rate: (rate) => clock.request({ rate: readRate("rate", rate) }, options),
      set: (time) => clock.request({ time: readTimeOfDay("time", time) }, options),
    },
  });
  const update = (): void => {
    if (clock.known) node.show(() => formatTime(clock.now));
    changed();
  };
  node.onClose(clock.updated.on(update));
  if (leader) node.onClose(leader.stateChanged.on(changed));
  update();
});
