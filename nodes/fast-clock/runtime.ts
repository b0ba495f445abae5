import { randomBytes } from "node:crypto";
import type { ClockReading } from "../../lib/clock/fast-clock";
import { clockDetails, runCommand } from "../../lib/clock/messages";
import { formatTime } from "../../lib/clock/time-of-day";
import { defineNode } from "../common/define-node";
import type { Message } from "../common/flow-node";
import { useClock } from "../fast-clock-source/source";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const clock = useClock(node, settings.clock);
  const idPrefix = randomBytes(5).toString("hex");
  let count = 0;
  const report = (now: ClockReading): void => {
    const time = formatTime(now);
    const _msgid = idPrefix + (count++).toString(16).padStart(6, "0");
    node.report({ _msgid, topic: "clock", payload: time, clock: clockDetails(now) }, () =>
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
  // Wired back to itself, it would take each of its own late reports for a setting, without end.
  const isOwn = ({ topic, _msgid }: Message): boolean => topic === "clock" && String(_msgid).startsWith(idPrefix);
  node.onInput((msg) => (isOwn(msg) ? undefined : runCommand(clock, msg)));
});
