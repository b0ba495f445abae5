import { isBlank, isRecord } from "../../lib/core/values";
import { FUNCTIONS } from "../../lib/layout/settings/thing-settings";
import { element } from "../common/editor/elements";
import type { CustomWidget } from "../common/editor/form";
import { translate } from "../common/editor/strings";
import type { Saved } from "../common/fields";
import { thingsOf } from "../layout/editor/common/layout-node";
import { checkThingsExist, defineLayoutEditor, oneThing, thingsLabel } from "../layout/editor/common/node-form";
import { fields } from "./settings";

const STATES = new Map<string, unknown>([
  ["true", true],
  ["false", false],
  ["toggle", "toggle"],
  ["blank", undefined],
]);

function checkBlock(block: unknown, saved: Saved): void {
  if (isBlank(block)) throw new Error(translate("layout-train.noBlock"));
  checkThingsExist(block, saved);
}

/** A line for each function that the node sets, and a list to add another from. */
const functionsWidget: CustomWidget = (cell, value, form) => {
  const chosen: Record<string, unknown> = isRecord(value) ? { ...value } : {};
  const root = element("div", "signalbox-functions").appendTo(cell);
  let labels: unknown;
  const nameOf = (number: string): string => {
    const label = isRecord(labels) ? labels[number] : undefined;
    return typeof label === "string" ? `F${number} ${label}` : `F${number}`;
  };
  const set = (number: string, state: unknown): void => {
    if (state === undefined) Reflect.deleteProperty(chosen, number);
    else chosen[number] = state;
    draw();
    form.refresh();
  };
  const lineFor = (number: string): JQuery => {
    const options = [...STATES.keys()].map((state) => new Option(translate(`layout-train.states.${state}`), state));
    const list = $("<select>", { "aria-label": nameOf(number) })
      .append(options)
      .val(String(chosen[number]));
    list.on("change", () => set(number, STATES.get(String(list.val()))));
    return element("div", "signalbox-function").append(element("span", "", nameOf(number)), list);
  };
  function draw(): void {
    const numbers = Array.from({ length: FUNCTIONS.max + 1 }, (_, number) => String(number));
    const others = numbers.filter((number) => !(number in chosen)).map((number) => new Option(nameOf(number), number));
    const add = $("<select>").append(new Option(translate("layout-train.addFunction"), ""), others);
    add.on("change", () => set(String(add.val()), true));
    root.empty().append(Object.keys(chosen).map(lineFor), element("div", "signalbox-function").append(add));
  }
  form.onChange(({ layout, locomotive }) => {
    const now = thingsOf(layout).get(String(locomotive))?.row.functions;
    if (now === labels) return;
    labels = now;
    draw();
  });
  draw();
  return () => ({ ...chosen });
};

defineLayoutEditor("layout-train", {
  fields,
  inputs: 1,
  outputs: 1,
  widgets: {
    locomotive: oneThing("locomotive"),
    block: oneThing("sensor"),
    facing: oneThing("sensor"),
    functions: functionsWidget,
  },
  checks: { locomotive: checkThingsExist, block: checkBlock, facing: checkThingsExist },
  label({ layout, locomotive, percent, action, block }) {
    const name = thingsLabel({ layout, things: locomotive });
    if (action === "goto" || action === "place")
      return `${name} ${translate(`layout-train.${action}Word`)} ${thingsLabel({ layout, things: block })}`.trim();
    return name === "" || isBlank(percent) ? name : `${name} ${String(percent)}%`;
  },
});
