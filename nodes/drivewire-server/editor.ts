import { checkDrives, drivesWidget } from "../common/disk/editor/drives-widget";
import { defineEditor } from "../common/editor/define-editor";
import { fields, KIND } from "./settings";

defineEditor("drivewire-server", {
  family: "disk",
  fields,
  inputs: 1,
  outputs: 3,
  widgets: { drives: drivesWidget(KIND) },
  checks: { drives: checkDrives },
});
