import { listenToMessages, sendFromFlow } from "../../lib/flow/openlcb/messages";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const connection = node.use(settings.connection);
  const { bus } = connection;
  const fixed = { kind: settings.kind || undefined, destination: settings.destination };
  node.showLink(bus);
  node.onInput(async (msg) => node.show(await sendFromFlow(connection, fixed, msg, node)));
  if (settings.receive === "none") return;
  const filter = { scope: settings.receive, kind: settings.receiveKind || undefined };
  node.onClose(listenToMessages(bus, filter, node));
});
