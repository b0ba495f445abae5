import { labelOfConnection } from "../common/bus/editor/connection";
import { addRecordingPicker } from "../common/bus/editor/recording-picker";
import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("dccex-connection", {
  family: "config",
  fields,
  prepare: (form) => addRecordingPicker(form, "dccex"),
  label: labelOfConnection,
});
