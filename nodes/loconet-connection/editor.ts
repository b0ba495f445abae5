import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/strings";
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
  label: ({ transport, path, host }) =>
    translate(`loconet-connection.labels.${String(transport)}`, {
      path: String(path),
      host: String(host) || "127.0.0.1",
    }),
});
