import type { ClockReading } from "../../lib/clock/fast-clock";
import { clockDetails, runCommand } from "../../lib/clock/messages";
import { formatTime } from "../../lib/clock/time-of-day";
import { defineNode } from "../common/define-node";
import { useClock } from "../fast-clock-source/source";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const clock = useClock(node, settings.clock);
  const report = (now: ClockReading): void => {
    const time = formatTime(now);
    node.report({ topic: "clock", payload: time, clock: clockDetails(now) }, () =>
      node.text(`fast-clock.status.${now.running ? "running" : "stopped"}`, { time, rate: now.rate }),
    );
  };
  // The nodes that it is wired to may not exist until this turn is over.
  const cancelFirst = node.timers.after(0, () => {
    if (clock.known) report(clock.now);
  });
  node.onClose(
    clock.updated.on(({ now }) => {
      cancelFirst();
      report(now);
    }),
  );
  node.onInput((msg) => runCommand(clock, msg));
});
