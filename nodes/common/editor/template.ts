import type { Field, Fields } from "../fields";
import { translate, translateFirst } from "./strings";

/** Node-RED finds a property's input by this id. */
export function inputId(isConfig: boolean, name: string): string {
  return `node-${isConfig ? "config-" : ""}input-${name}`;
}

/** A field's string, from the node's own locale file, its shared group's, or the common one. */
export function fieldText(type: string, name: string, field: Field<unknown>, part: string): string | undefined {
  if (part === "label" && field.label !== undefined) return field.label;
  return translateFirst([type, field.strings ?? type, "common"].map((group) => `${group}.fields.${name}.${part}`));
}

/** The form's HTML: one row for each field, with the advanced ones folded away at the end. */
export function formTemplate(type: string, fields: Fields, isConfig: boolean): string {
  const root = $("<div>", { class: "signalbox-form", "data-type": type });
  const more = $("<details>", { class: "signalbox-more" }).append($("<summary>").text(translate("common.form.more")));
  for (const [name, field] of Object.entries(fields)) {
    const text = (part: string): string | undefined => fieldText(type, name, field, part);
    (field.advanced ? more : root).append(row(inputId(isConfig, name), field, text).attr({ "data-field": name }));
  }
  return $("<div>").append(root.append(more)).html();
}

type FieldText = (part: string) => string | undefined;

function row(id: string, field: Field<unknown>, text: FieldText): JQuery {
  const label = $("<label>", { for: id }).text(text("label") ?? id);
  const control = $("<div>", { class: "signalbox-control" }).append(input(id, field, text));
  const line = $("<div>", { class: `form-row signalbox-row signalbox-${field.widget.kind}` });
  if (field.widget.kind === "checkbox") control.append(label);
  else line.append(label);
  return line.append(
    control,
    $("<div>", { class: "signalbox-problem", role: "alert" }),
    $("<div>", { class: "signalbox-tip" }).text(text("tip") ?? ""),
  );
}

function input(id: string, { widget, default: fallback }: Field<unknown>, text: FieldText): JQuery {
  if (widget.kind === "custom") return $();
  if (widget.kind === "checkbox") return $("<input>", { id, type: "checkbox" });
  if (widget.kind === "select") {
    const option = (value: string): JQuery =>
      $("<option>", { value }).text(text(`choices.${value || "blank"}`) ?? value);
    return $("<select>", { id }).append(widget.choices.map(option));
  }
  return $("<input>", { id, type: "text", spellcheck: "false", placeholder: text("placeholder") ?? String(fallback) });
}
