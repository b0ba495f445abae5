import { defineEditor } from "../common/editor/define-editor";
import { draftWidget, prepareLayoutForm } from "./editor/layout-form";
import { fields } from "./settings";

defineEditor("layout", {
  family: "config",
  fields,
  widgets: { things: draftWidget("things"), plans: draftWidget("plans") },
  prepare: prepareLayoutForm,
});
