import { element } from "../../../common/editor/elements";
import type { PlanButtons } from "./context";
import { words } from "./words";

/** A second checkbox for the setting that is under Connections, here where a new drawing wants trying. */
export const simulateCheckbox: PlanButtons = ({ drawing, hint }) => {
  const [setting, box] = [drawing.draft.form.input("simulate"), $("<input>", { type: "checkbox" })];
  const follow = (): void => void box.prop("checked", setting.is(":checked"));
  setting.on("change", follow);
  follow();
  box.on("change", () => {
    setting.prop("checked", box.is(":checked")).trigger("change");
    hint.say(box.is(":checked") ? words("simulate.on") : "");
  });
  return [element("label", "signalbox-check", words("simulate.label")).prepend(box)];
};
