import type { ClockReading } from "../../lib/clock/fast-clock";
import { clockDetails, runCommand } from "../../lib/flow/clock/messages";
import { ReportIds } from "../../lib/flow/clock/report-ids";
import { formatTime } from "../../lib/clock/time-of-day";
import { defineNode } from "../common/define-node";
import { useClock } from "../fast-clock-source/source";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const clock = useClock(node, settings.clock);
  const ids = new ReportIds(clock);
  node.onClose(() => ids.close());
  const report = (now: ClockReading): void => {
    const time = formatTime(now);
    node.report({ _msgid: ids.next(), topic: "clock", payload: time, clock: clockDetails(now) }, () =>
      node.text(`fast-clock.status.${now.running ? "running" : "stopped"}`, { time, rate: now.rate }),
    );
  };
  node.onClose(clock.updated.on(({ now }) => report(now)));
  if (clock.known) report(clock.now);
  node.onInput((msg) => (msg.topic === "clock" && !ids.isNews(msg._msgid) ? undefined : runCommand(clock, msg)));
});
