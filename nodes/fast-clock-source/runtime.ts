import { FastClock } from "../../lib/clock/fast-clock";
import { driveLocoNet } from "../../lib/clock/loconet/master";
import { followLocoNet } from "../../lib/clock/loconet/follower";
import { followOpenLcb } from "../../lib/clock/openlcb/follower";
import { driveOpenLcb } from "../../lib/clock/openlcb/generator";
import { resumeClock, SAVED_CLOCK } from "../../lib/clock/resume";
import type { SignalboxError } from "../../lib/core/errors";
import { Emitter } from "../../lib/core/emitter";
import { driveDccEx } from "../../lib/dccex/clock";
import type { LocoNetBus } from "../../lib/loconet/bus/bus";
import type { OpenLcbBus } from "../../lib/openlcb/network/bus";
import { defineConfigNode } from "../common/define-node";
import type { Settings } from "../common/fields";
import type { FlowNode } from "../common/flow-node";
import { fields } from "./settings";
import type { ClockSource } from "./source";

type Running = Omit<ClockSource, "leader">;

export default defineConfigNode(fields, (node, settings): ClockSource => {
  const { follow } = settings;
  const loconet = settings.loconet && node.use(settings.loconet).bus;
  const openlcb = settings.openlcb && node.use(settings.openlcb).bus;
  const leader = { internal: undefined, loconet, openlcb }[follow];
  const { clock, problems } = leader ? keepFollowing(node, leader) : runInternal(node, settings);
  if (loconet && follow !== "loconet") node.onClose(driveLocoNet(clock, loconet, settings));
  if (openlcb && follow !== "openlcb") node.onClose(driveOpenLcb(clock, openlcb.node, settings));
  if (settings.dccex) node.onClose(driveDccEx(clock, node.use(settings.dccex).bus));
  return { clock, problems, leader };
});

/** Kept through a deploy: a new clock would know neither how far the minute has gone nor a stopped clock's rate. */
function keepFollowing(node: FlowNode, bus: LocoNetBus | OpenLcbBus): Running {
  const { follow, date, clockId, eventLayout } = fields;
  // A part compares only the fields that are shown, and their own `when` looks at a connection that it does not list.
  const when = (): boolean => "node" in bus;
  return node.keep({
    name: "follower",
    fields: { follow, date, clockId: { ...clockId, when }, eventLayout: { ...eventLayout, when } },
    on: [bus],
    make(owner, settings) {
      const clock = new FastClock({
        ...(settings.follow === "loconet" && { date: settings.date }),
        timers: owner.timers,
      });
      const problems = new Emitter<SignalboxError>();
      let logged: string | undefined;
      const report = (problem: SignalboxError): void => {
        if (problem.message !== logged) owner.warn((logged = problem.message));
        problems.emit(problem);
      };
      owner.onClose(() => clock.close());
      owner.onClose(
        "node" in bus ? followOpenLcb(clock, bus.node, settings, report) : followLocoNet(clock, bus, report),
      );
      return { clock, problems };
    },
  });
}

function runInternal(node: FlowNode, { date, time, rate, running, resume }: Settings<typeof fields>): Running {
  const start = { date, time, rate, running };
  const resumed = resume ? resumeClock(node.stateFile(SAVED_CLOCK), start, node.timers) : undefined;
  const clock = resumed?.clock ?? new FastClock({ ...start, timers: node.timers });
  node.onClose(() => (resumed ?? clock).close());
  return { clock, problems: new Emitter<SignalboxError>() };
}
