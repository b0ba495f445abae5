import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("fast-clock-schedule", {
  family: "clock",
  fields,
  outputs: 1,
  label: ({ windows, from, until }) =>
    (typeof windows === "string" && windows.trim()) || [from, until].filter(Boolean).join(" – "),
});
