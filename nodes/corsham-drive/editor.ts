import { checkDrives, drivesWidget } from "../common/disk/editor/drives-widget";
import { defineEditor } from "../common/editor/define-editor";
import { CARD, fields } from "./settings";

defineEditor("corsham-drive", {
  family: "disk",
  fields,
  inputs: 1,
  outputs: 3,
  widgets: { drives: drivesWidget(CARD) },
  checks: { drives: checkDrives },
});
