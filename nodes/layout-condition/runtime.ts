import { listenToCondition } from "../../lib/flow/layout/reports";
import type { Latch } from "../../lib/layout/condition";
import { defineNode } from "../common/define-node";
import { fields, logicFields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { layout } = node.use(settings.layout);
  const latch =
    settings.until.length === 0 ? {} : node.keep({ name: "latch", fields: logicFields, make: (): Latch => ({}) });
  node.onClose(listenToCondition(layout, settings, latch, node));
});
