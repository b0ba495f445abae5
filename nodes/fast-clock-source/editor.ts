import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/strings";
import { fields } from "./settings";

defineEditor("fast-clock-source", {
  family: "config",
  fields,
  label: ({ follow }) => translate(`fast-clock-source.named.${String(follow)}`),
});
