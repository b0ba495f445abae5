import { formatTyped } from "../../lib/clock/windows";
import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/strings";
import { fields } from "./settings";

defineEditor("fast-clock-schedule", {
  family: "clock",
  fields,
  outputs: 1,
  label: ({ windows, from, until }) =>
    (typeof windows === "string" && windows.trim()) || [from, until].filter(Boolean).join(" – "),
  prepare(form) {
    form.onChange(({ windows }) => {
      const times = formatTyped(windows);
      form.setTip("windows", translate(`fast-clock-schedule.fields.windows.${times ? "read" : "tip"}`, { times }));
    });
  },
});
