import { asOnOff } from "../../../lib/core/values";
import type { CustomWidget } from "../../common/editor/form";
import { select, type Choice } from "./setting-rows";
import { words } from "./words";

/** Asks whether wagons trip the detectors. A new layout has no answer, and can be saved without one. */
export const wagonsWidget: CustomWidget = (cell, saved) => {
  let answer = asOnOff(saved);
  const values = [...(answer === undefined ? [""] : []), "true", "false"];
  const choices = values.map((value): Choice => [value, words(`wagons.${value || "blank"}`)]);
  const list = select(choices, answer, (value) => (answer = asOnOff(value)));
  cell.append(list.attr({ "aria-label": words("wagons.question") }));
  return () => answer ?? "";
};
