/** A label for each of a locomotive's functions. */
import { FUNCTIONS } from "../../../lib/layout/settings/thing-settings";
import { button, element } from "../../common/editor/elements";
import type { SettingRows } from "./setting-rows";

/** Most decoders use no more than F0 to F4, so the rest wait behind a button unless they have labels. */
const USUAL_FUNCTIONS = 5;

export function functionsRow(rows: SettingRows): JQuery {
  const labels = rows.within("functions");
  const shown = Math.max(USUAL_FUNCTIONS, ...Object.keys(labels.saved).map((number) => Number(number) + 1 || 0));
  const momentary = (): number[] => (Array.isArray(rows.saved.momentary) ? rows.saved.momentary.map(Number) : []);
  const lines = Array.from({ length: FUNCTIONS.max + 1 }, (_, number) => {
    const label = labels.box(String(number), { asTyped: true });
    label.attr({ placeholder: rows.words("functions", "placeholder") ?? "", "aria-label": `F${number}` });
    const held = $("<input>", { type: "checkbox" }).prop("checked", momentary().includes(number));
    held.on("change", () => {
      const others = momentary().filter((other) => other !== number);
      rows.set({ momentary: held.is(":checked") ? [...others, number] : others });
    });
    return element("div", "signalbox-function")
      .prop("hidden", number >= shown)
      .append(
        element("span", "", `F${number}`),
        label,
        element("label", "", rows.words("functions", "momentary")).prepend(held),
      );
  });
  const more = button("plus", rows.words("functions", "more") ?? "", () => {
    for (const line of lines) line.prop("hidden", false);
    more.remove();
  });
  return rows.line(
    "functions",
    element("div", "signalbox-functions").append(lines, shown < lines.length ? [more] : []),
  );
}
