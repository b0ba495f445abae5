import { offerEvents, produceFromFlow } from "../../lib/flow/openlcb/events";
import { eventWords } from "../../lib/names/events";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { bus, names } = node.use(settings.connection);
  const [event, offEvent] = node.lookUp(() => [settings.event(names), settings.offEvent(names)]);
  const choice = { event, offEvent, label: node.name };
  node.showLink(bus);
  node.onClose(offerEvents(bus.node, choice));
  node.onInput(async (msg) => {
    const produced = await produceFromFlow({ bus, names }, choice, msg, node);
    if (produced) node.show(() => eventWords(names, produced) ?? (offEvent ? produced !== offEvent : produced));
  });
});
