import { listenToCondition } from "../../lib/flow/layout/reports";
import type { Latch } from "../../lib/layout/condition";
import { defineNode } from "../common/define-node";
import { showLinksOf } from "../common/layout/use-layout";
import { fields, logicFields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const service = node.use(settings.layout);
  const latch =
    settings.until.length === 0 ? {} : node.keep({ name: "latch", fields: logicFields, make: (): Latch => ({}) });
  node.onClose(listenToCondition(service.layout, settings, latch, node));
  const things = [...settings.conditions, ...settings.until].map(({ thing }) => thing);
  showLinksOf(node, service, things);
});
