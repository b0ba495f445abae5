import { FastClock, type ClockChange } from "../../lib/clock/fast-clock";
import { driveLocoNet } from "../../lib/clock/loconet/master";
import { followLocoNet } from "../../lib/clock/loconet/follower";
import { followOpenLcb } from "../../lib/clock/openlcb/follower";
import { driveOpenLcb } from "../../lib/clock/openlcb/generator";
import { resumeClock, SAVED_CLOCK } from "../../lib/clock/resume";
import type { SignalboxError } from "../../lib/core/errors";
import { Emitter } from "../../lib/core/emitter";
import { defineConfigNode } from "../common/define-node";
import type { Settings } from "../common/fields";
import type { FlowNode } from "../common/flow-node";
import { fields } from "./settings";
import type { ClockSource } from "./source";

export default defineConfigNode(fields, (node, settings): ClockSource => {
  const { follow } = settings;
  const loconet = settings.loconet && node.use(settings.loconet).bus;
  const openlcb = settings.openlcb && node.use(settings.openlcb).bus;
  const clock = startClock(node, settings);
  const problems = new Emitter<SignalboxError>();
  let logged: string | undefined;
  const report = (problem: SignalboxError): void => {
    if (problem.message !== logged) node.warn((logged = problem.message));
    problems.emit(problem);
  };

  if (loconet && follow === "loconet") node.onClose(followLocoNet(clock, loconet, report));
  if (openlcb && follow === "openlcb") node.onClose(followOpenLcb(clock, openlcb.node, settings, report));
  if (loconet && follow !== "loconet") node.onClose(driveLocoNet(clock, loconet, settings));
  if (openlcb && follow !== "openlcb") node.onClose(driveOpenLcb(clock, openlcb.node, settings));
  return { clock, problems, leader: { internal: undefined, loconet, openlcb }[follow] };
});

function startClock(node: FlowNode, settings: Settings<typeof fields>): FastClock {
  const internal = settings.follow === "internal";
  const start: ClockChange = {
    ...(settings.follow !== "openlcb" && { date: settings.date }),
    ...(internal && { time: settings.time, rate: settings.rate, running: settings.running }),
  };
  if (internal && settings.resume) {
    const resumed = resumeClock(node.stateFile(SAVED_CLOCK), start, node.timers);
    node.onClose(() => resumed.close());
    return resumed.clock;
  }
  const clock = new FastClock({ ...start, timers: node.timers });
  node.onClose(() => clock.close());
  return clock;
}
