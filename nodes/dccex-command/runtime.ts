import { listenToDccEx, sendFromFlow } from "../../lib/flow/dccex/command";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

const HEARD = 1;

export default defineNode(fields, (node, { connection, command, hear }) => {
  const { bus } = node.use(connection);
  node.showLink(bus);
  node.onClose(listenToDccEx(bus, hear, node, (msg) => node.send(msg, HEARD)));
  node.onInput(async (msg) => {
    const answer = await sendFromFlow(bus, command, msg, node);
    if (answer) node.report(answer, answer.payload || node.text("dccex-command.status.sent"));
  });
});
