import { defineEditor } from "../common/editor/define-editor";
import { labelOfConnection } from "../common/bus/editor/connection";
import { addLearn } from "../common/bus/editor/learn";
import { namesWidget } from "../common/bus/editor/names-widget";
import { addRecordingPicker } from "../common/bus/editor/recording-picker";
import { fields } from "./settings";

defineEditor("loconet-connection", {
  family: "config",
  fields,
  widgets: { names: namesWidget("loconet") },
  prepare(form) {
    addRecordingPicker(form, "loconet");
    addLearn(form, "gateway", { kinds: () => ["node"], connection: "openlcb", idOnly: true });
  },
  label: labelOfConnection,
});
