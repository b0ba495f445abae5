import { isBlank } from "../../lib/core/values";
import { readPrefix } from "../../lib/mqtt/convention";
import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/strings";
import { checkThingsExist, thingsWidget, usualLayout } from "../layout/editor/common/node-form";
import { fields } from "./settings";

defineEditor("layout-mqtt", {
  family: "layout",
  fields,
  inputs: 1,
  outputs: 3,
  widgets: { things: thingsWidget() },
  checks: { things: checkThingsExist },
  added(node) {
    // An imported node is in the flow already, and stays as it was written.
    if (isBlank(node.layout) && !RED.nodes.node(node.id)) node.layout = usualLayout();
  },
  prepare(form) {
    form.onChange((saved) => {
      const tip = (): string => translate("layout-mqtt.subscribe", { topic: `${readPrefix(saved.prefix)}track/#` });
      form.setTip("prefix", form.hasProblem("prefix") ? "" : tip());
    });
  },
});
