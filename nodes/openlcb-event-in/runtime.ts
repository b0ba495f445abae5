import { eventWords } from "../../lib/names/events";
import { delayFor } from "../../lib/layout/on-off-delay";
import { addEventName } from "../../lib/flow/openlcb/named-events";
import { listenToEvents, type EventMessage } from "../../lib/flow/openlcb/events";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { bus, names } = node.use(settings.connection);
  const [event, offEvent] = [settings.event(names), settings.offEvent(names)];
  const isPair = event !== undefined && offEvent !== undefined;
  const choice = { event, offEvent, label: node.name, reportFound: settings.sendAtStart };
  const delay = isPair ? delayFor(settings.onDelay, settings.offDelay, node.timers) : undefined;
  const report = (msg: EventMessage): void => {
    const { topic, payload } = msg;
    node.report(addEventName(msg, names), () => eventWords(names, topic) ?? (offEvent ? payload : topic));
  };
  const delayed = (msg: EventMessage): void => delay?.report(offEvent, msg.payload, () => report(msg));
  node.showLink(bus);
  node.onClose(listenToEvents(bus.node, choice, delay ? delayed : report));
});
