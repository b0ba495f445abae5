import type { ClockReading } from "../../lib/clock/fast-clock";
import { ClockMessages } from "../../lib/flow/clock";
import { formatTime } from "../../lib/clock/time-of-day";
import { defineNode } from "../common/define-node";
import { useClock } from "../fast-clock-source/source";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const clock = useClock(node, settings.clock);
  const messages = new ClockMessages(clock, node.host.clockSenders);
  node.onClose(() => messages.close());
  const report = (now: ClockReading): void => {
    const status = `fast-clock.status.${now.running ? "running" : "stopped"}`;
    node.report(messages.report(now), () => node.text(status, { time: formatTime(now), rate: now.rate }));
  };
  node.onClose(clock.updated.on(({ now }) => report(now)));
  if (clock.known) report(clock.now);
  node.onInput((msg) => messages.obey(msg, node));
});
