import { describeNamed, namedSender } from "../../lib/flow/loconet/named-messages";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { bus, names } = node.use(settings.connection);
  const { kind, address } = settings.address(names);
  node.showLink(bus);
  const send = namedSender(bus, names, { kind, address });
  node.onInput(async (msg) => {
    const sent = await send(msg);
    node.show(() => describeNamed(sent, names, kind === "light"));
  });
});
