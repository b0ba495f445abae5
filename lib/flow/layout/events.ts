/** What the layout tells a flow of its events. */
import type { Unsubscribe } from "../../core/emitter";
import type { Alarm, EventType } from "../../layout/events/event";
import type { Layout } from "../../layout/layout";
import type { NodeInFlow } from "../node";
import { subjectOfOrder } from "./orders";
import { subjectOf } from "./reports";

export interface EventChoice {
  /** None means every type. */
  readonly events: readonly EventType[];
  /** Ids. */
  readonly train: string | undefined;
  readonly thing: string | undefined;
  readonly send: "on" | "text" | "alarms";
}

/** Sends the node a message for each event that it has chosen. */
export function listenToEvents(
  layout: Layout,
  choice: EventChoice,
  node: Pick<NodeInFlow, "loops" | "report">,
): Unsubscribe {
  return layout.happened.on((event) => {
    const { type, text, train, thing, value } = event;
    if (choice.events.length > 0 && !choice.events.includes(type)) return;
    if ((choice.train && choice.train !== train?.id) || (choice.thing && choice.thing !== thing?.id)) return;
    // The flow may change its message, and the log has yet to write this event.
    const msg = { topic: type, payload: choice.send === "text" ? text : true, event: structuredClone(event) };
    // A flow that answers a command with the same command is a loop.
    const subject = thing && value !== undefined ? subjectOf(thing, value) : subjectOfOrder(event);
    if (subject) node.loops.heard(msg, { connection: layout, subject, from: "us" });
    node.report(msg, text);
  });
}

/** Sends the node whether any of its alarms stands, with the list: at the start, and whenever the list changes. */
export function listenToAlarms(layout: Layout, choice: EventChoice, node: NodeInFlow): Unsubscribe {
  let sent: string | undefined;
  const tell = (): void => {
    const alarms = layout.alarms.list.filter(
      ({ train, places }) =>
        (!choice.train || choice.train === train?.id) && (!choice.thing || places.includes(choice.thing)),
    );
    const ids = alarms.map(({ id }) => id).join();
    if (ids === sent) return;
    const msg = { topic: "alarms", payload: alarms.length > 0, alarms: alarms.map(forFlow) };
    node.report(sent === undefined ? { ...msg, found: true } : msg, alarms.at(-1)?.text ?? "no alarm");
    sent = ids;
  };
  tell();
  return layout.alarms.changed.on(tell);
}

/** A flow can do nothing with an alarm's id or its action. */
function forFlow({ reason, text, time, train, thing }: Alarm): object {
  return structuredClone({ reason, text, time, ...(train && { train }), ...(thing && { thing }) });
}
