import { readPrefix } from "../../lib/mqtt/convention";
import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/strings";
import { fields } from "./settings";

defineEditor("layout-mqtt", {
  family: "layout",
  fields,
  inputs: 1,
  outputs: 3,
  prepare(form) {
    form.onChange((saved) => {
      const tip = (): string => translate("layout-mqtt.subscribe", { topic: `${readPrefix(saved.prefix)}track/#` });
      form.setTip("prefix", form.hasProblem("prefix") ? "" : tip());
    });
  },
});
