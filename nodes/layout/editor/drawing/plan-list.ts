import { button } from "../../../common/editor/elements";
import type { PlanContext } from "./context";
import { words } from "./words";

/** The list that chooses a plan, and the buttons that add, rename and delete one. */
export function planList({ drawing, hint, attempt }: PlanContext): JQuery[] {
  const list = $("<select>", { "aria-label": words("plan") }).on("change", () => {
    drawing.select([], String(list.val()));
  });
  const name = $("<input>", { type: "text", hidden: true, "aria-label": words("nameOfPlan") });
  const setNaming = (isNaming: boolean): void => {
    list.prop("hidden", isNaming);
    name.prop("hidden", !isNaming);
  };
  const rename = (): void => {
    setNaming(true);
    name.val(drawing.plan.name).trigger("focus").trigger("select");
  };
  name.on("blur", () => {
    setNaming(false);
    attempt(() => drawing.renamePlan(String(name.val())));
  });
  name.on("keydown", ({ key }) => {
    if (key === "Escape") name.val(drawing.plan.name);
    if (key === "Enter" || key === "Escape") name.trigger("blur");
  });
  const add = (): void => {
    drawing.addPlan();
    rename();
  };
  const remove = (): void => {
    const deleted = drawing.plan.name;
    drawing.deletePlan(() => hint.say(words("planDeleted", { name: deleted })));
  };
  drawing.changed.on(() => {
    const options = drawing.plans.map((plan) => new Option(plan.name, plan.id));
    list.empty().append(options).val(drawing.plan.id);
  });
  return [
    list,
    name,
    button("plus", words("addPlan"), () => attempt(add), { iconOnly: true }),
    button("pencil", words("renamePlan"), rename, { iconOnly: true }),
    button("trash", words("deletePlan"), () => attempt(remove), { iconOnly: true }),
  ];
}
