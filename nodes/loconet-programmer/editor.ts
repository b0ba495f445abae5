import { looksLikeName } from "../../lib/names/names";
import { TARGET_RULES, TARGETS, usesCv } from "../../lib/loconet/programming/request";
import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/strings";
import type { Saved } from "../common/fields";
import { namesOf } from "../common/bus/editor/connection";
import { addLearn } from "../common/bus/editor/learn";
import { fields } from "./settings";

const TYPE = "loconet-programmer";

function addressKind({ target }: Saved): string {
  if (target === "main" || target === "") return "locomotive";
  return target === "board" ? "board" : "module";
}

defineEditor(TYPE, {
  family: "loconet",
  fields,
  inputs: 1,
  outputs: 1,
  label({ target, operation, cv }) {
    if (typeof operation !== "string" || operation === "") return undefined;
    const action = translate(`${TYPE}.fields.operation.choices.${operation}`).toLowerCase();
    const { name } = TARGET_RULES[TARGETS.find((known) => known === target) ?? "track"].cv;
    return usesCv(operation) ? `${action} ${name} ${String(cv)}`.trim() : action;
  },
  checks: {
    address(address, { target, connection }) {
      const isName = target === "main" && looksLikeName(String(address));
      if (isName) namesOf(connection).readAddress("locomotive", address);
    },
  },
  prepare(form) {
    addLearn(form, "address", { kinds: (saved) => [addressKind(saved)] });
    form.onChange((saved) => {
      const target = TARGETS.find((known) => known === saved.target);
      form.setTip("address", translate(`${TYPE}.addressTips.${target ?? "blank"}`));
      form.setTip("value", target === "station" || target === "board" ? translate(`${TYPE}.optionTip`) : "");
      const offered: readonly string[] | undefined = target && TARGET_RULES[target].operations;
      for (const option of form.input("operation").children<HTMLOptionElement>("option")) {
        option.hidden = option.value !== "" && offered?.includes(option.value) === false;
      }
    });
  },
});
