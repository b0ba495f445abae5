import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/red";
import { fields } from "./settings";

defineEditor("loconet-connection", {
  family: "config",
  fields,
  label: ({ transport, path, host }) =>
    translate(`loconet-connection.labels.${String(transport)}`, {
      path: String(path),
      host: String(host) || "127.0.0.1",
    }),
});
