import { requestFromFlow } from "../../lib/flow/loconet/programmer";
import { program } from "../../lib/loconet/programming/programmer";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, { connection, ...settings }) => {
  const { bus, names } = node.use(connection);
  node.showLink(bus);
  node.onInput(async (msg) => {
    const request = requestFromFlow(settings, msg, (name) => names.readAddress("locomotive", name), node.warnOnce);
    node.show(node.text("loconet-programmer.status.working"));
    const payload = await program(bus, request, node.closing);
    const found = request.operation === "discover" && Array.isArray(payload) ? payload.length : undefined;
    const shown = found === undefined ? payload : node.text("loconet-programmer.status.found", { found });
    node.report(Object.assign(msg, { payload, loconet: request }), shown);
  });
});
