import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/strings";
import { addLearn } from "../common/bus/editor/learn";
import { suggestSettings } from "./editor/setting-suggestions";
import { fields } from "./settings";

defineEditor("openlcb-config", {
  family: "openlcb",
  fields,
  inputs: 1,
  outputs: 1,
  label: ({ operation }) =>
    operation ? translate(`openlcb-config.fields.operation.choices.${operation as string}`) : undefined,
  prepare(form) {
    addLearn(form, "target", { kinds: () => ["node"], idOnly: true });
    suggestSettings(form);
  },
});
