import { listenToThings } from "../../lib/flow/layout/reports";
import { driveFromFlow, locomotiveFor } from "../../lib/flow/layout/trains";
import type { Message } from "../../lib/flow/message";
import { commander } from "../../lib/layout/events/event";
import type { DriversOrder } from "../../lib/layout/events/events";
import type { Train } from "../../lib/layout/trains/train";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { Senders } from "./senders";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { locomotive, acceleration, braking, percent, crawl, resume } = settings;
  const pace = { acceleration, braking, percent, crawl };
  // A train that drives itself belongs to the node, and needs no page to stay open.
  const journey = { ...pace, resume, signal: node.closing, owner: node.id };
  const things = locomotive === undefined ? [] : [locomotive];
  const layout = useLayout(node, settings.layout, things);
  const senders = new Senders(node);
  node.onClose(listenToThings(layout, { things, kind: "locomotive", send: "state" }, node));
  node.onClose(() => senders.close());
  // Each stands for a message that a deploy cut off, so that a Complete node still hears of the arrival.
  const resumed = new Map<Message, Train>();
  node.onInput((msg) => {
    const train = resumed.get(msg);
    if (train && resumed.delete(msg)) return train.goto(undefined, journey);
    const id = locomotiveFor(layout, settings, msg);
    const tell = (order: DriversOrder): void => layout.events.driven(id, order, commander("flow", node));
    return driveFromFlow(layout, id, settings, msg, { ...journey, ...senders.of(msg, layout.engine(id), tell) }, node);
  });
  if (!resume) return;
  // Not at once, since Node-RED makes all of its nodes without a pause, and signals wait meanwhile.
  node.timers.after(0, () => {
    for (const train of layout.trains) {
      if (train.interruptedFor !== node.id) continue;
      const msg = { payload: true, locomotive: train.presence.settings.name };
      resumed.set(msg, train);
      node.inject(msg);
    }
  });
});
