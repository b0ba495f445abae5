import { commandFromFlow } from "../../lib/flow/layout/commands";
import { defineNode } from "../common/define-node";
import { describeNow, useLayout } from "../common/layout/use-layout";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const layout = useLayout(node, settings.layout, settings.things);
  node.onInput(async (msg) => {
    const id = await commandFromFlow(layout, settings, msg, node);
    if (id !== undefined) node.show(() => describeNow(layout, id));
  });
});
