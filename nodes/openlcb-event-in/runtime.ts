import { listenToEvents } from "../../lib/flow/openlcb/events";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const connection = node.use(settings.connection);
  const [event, offEvent] = node.lookUp(
    () => [settings.event(connection.names), settings.offEvent(connection.names)] as const,
  );
  node.showLink(connection.bus);
  node.onClose(listenToEvents(connection, { ...settings, event, offEvent, label: node.name }, node));
});
