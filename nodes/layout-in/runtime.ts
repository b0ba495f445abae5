import { listenToThings } from "../../lib/flow/layout/reports";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  node.onClose(listenToThings(useLayout(node, settings.layout, settings.things), settings, node));
});
