/** The inputs of a setup form. Each holds its value as text. */
import { element } from "../../editor/elements";

export interface Control {
  /** A row hears of an edit by the `input` or `change` event that reaches this element. */
  readonly root: JQuery;
  get(): string;
  set(value: string): void;
}

export function textControl({ lines = 1 } = {}): Control {
  const root = lines > 1 ? $("<textarea>", { rows: lines }) : $("<input>", { type: "text" });
  return { root, get: () => String(root.val()), set: (value) => void root.val(value) };
}

export function numberControl(min: number, max: number, { slider = false, step = "1" } = {}): Control {
  const box = $("<input>", { type: "number", min, max, step });
  const range = $("<input>", { type: "range", min, max, step, tabindex: -1 });
  box.on("input", () => range.val(String(box.val())));
  range.on("input", () => box.val(String(range.val())));
  return {
    root: element("div", "signalbox-setup-parts").append(box, slider ? range : []),
    get: () => String(box.val()),
    set: (value) => void box.add(range).val(value),
  };
}

/** A device may hold a value that is not among its own choices. That value is then listed too. */
export function choiceControl(choices: Iterable<readonly [value: string, words: string]>): Control {
  const words = new Map(choices);
  const option = (value: string): JQuery => $("<option>", { value }).text(words.get(value) || value);
  const root = $("<select>")
    .append([...words.keys()].map(option))
    .prop("selectedIndex", -1);
  return {
    root,
    get: () => String(root.val() ?? ""),
    set(value) {
      if (!words.has(value)) root.append(option(value));
      words.set(value, words.get(value) ?? "");
      root.val(value);
    },
  };
}

/** Like {@link choiceControl}, with all the choices in view. */
export function radioControl(choices: Iterable<readonly [value: string, words: string]>): Control {
  const root = element("div", "signalbox-setup-radios");
  let held = "";
  const set = (value: string): void => {
    held = value;
    root.find("input").val([value]);
  };
  for (const [value, words] of choices) {
    const radio = $("<input>", { type: "radio", value }).on("input change", () => set(value));
    root.append($("<label>").append(radio, element("span", "", words || value)));
  }
  return { root, get: () => held, set };
}

/** A value that is neither `off` nor `on` shows as a dash, and is kept until the box is clicked. */
export function checkboxControl(off: string, on: string): Control {
  const root = $("<input>", { type: "checkbox" });
  let held = off;
  root.on("input change", () => (held = root.prop("checked") ? on : off));
  return {
    root,
    get: () => held,
    set(value) {
      held = value;
      root.prop({ checked: value === on, indeterminate: value !== on && value !== off });
    },
  };
}
