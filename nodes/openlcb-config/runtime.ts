import { configureFromFlow, type FlowAnswer } from "../../lib/flow/openlcb/config";
import type { RestoreResult } from "../../lib/openlcb/config/restore";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { bus } = node.use(settings.connection);
  const status = (key: string, values?: Record<string, number>): string =>
    node.text(`openlcb-config.status.${key}`, values);
  const summary = ({ operation, payload }: FlowAnswer): unknown => {
    if (operation === "read" || operation === "write") return payload;
    if (Array.isArray(payload)) return status("found", { found: payload.length });
    if (operation !== "restore") return status("done");
    const { written, unknown } = payload as RestoreResult;
    return status(unknown.length > 0 ? "restoredSome" : "restored", {
      differed: written.length,
      unknown: unknown.length,
    });
  };

  node.showLink(bus);
  node.onInput(async (msg) => {
    node.show(status("working"));
    const hasValue = settings.operation === "write" && settings.valueType !== "payload";
    const request = hasValue ? { ...msg, payload: settings.value } : msg;
    const answer = await configureFromFlow(bus, settings, request, node.closing);
    node.report(Object.assign(msg, { payload: answer.payload, openlcb: answer.details }), summary(answer));
  });
});
