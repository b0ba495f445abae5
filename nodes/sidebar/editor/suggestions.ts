import type { Thing } from "../views/view";
import { element, kindLabel, lamp } from "./parts";

const SHOWN = 60;

/** A list that drops from a text box while it has the focus, and narrows as the user types. */
export function addSuggestions(
  input: JQuery,
  find: (typed: string) => Promise<readonly Thing[]>,
  choose: (thing: Thing) => void,
): void {
  const list = element("div", "signalbox-suggestions").attr({ role: "listbox" }).prop("hidden", true);
  let asked = 0;
  const close = (): void => {
    asked++;
    list.prop("hidden", true).empty();
    input.attr("aria-expanded", "false");
  };
  const option = (thing: Thing): JQuery =>
    element("div", "signalbox-suggestion")
      .attr({ role: "option", "data-kind": thing.kind })
      .append(lamp(thing), element("span", "signalbox-name", thing.name ?? `${kindLabel(thing.kind)} ${thing.id}`))
      .append(element("span", "signalbox-aside", (thing.name ?? thing.id) === thing.id ? "" : thing.id))
      .append(element("span", "signalbox-aside signalbox-state", thing.state))
      .on("click", () => {
        choose(thing);
        close();
      });
  const open = (typed: string): void => {
    const turn = ++asked;
    find(typed).then((things) => {
      if (turn !== asked) return;
      list.empty().append(things.slice(0, SHOWN).map(option));
      list.prop("hidden", things.length === 0);
      input.attr("aria-expanded", String(things.length > 0));
    }, close);
  };
  const move = (step: number): void => {
    const options = list.children();
    const from = options.index(options.filter("[aria-selected]"));
    const next = options.removeAttr("aria-selected").eq(Math.max(0, Math.min(from + step, options.length - 1)));
    next.attr("aria-selected", "true")[0]?.scrollIntoView({ block: "nearest" });
  };
  // The text box must keep the focus through a click on the list.
  list.on("mousedown", (event) => event.preventDefault()).appendTo(input.parent().addClass("signalbox-anchor"));
  input
    .attr({ role: "combobox", autocomplete: "off", "aria-expanded": "false" })
    .on("click", () => open(""))
    .on("input", () => open(String(input.val()).split(",").at(-1) ?? ""))
    .on("blur", close)
    .on("keydown", (event) => {
      if (list.prop("hidden")) {
        if (event.key === "ArrowDown") open("");
        return;
      }
      if (event.key === "ArrowDown" || event.key === "ArrowUp") move(event.key === "ArrowDown" ? 1 : -1);
      else if (event.key === "Enter") list.children("[aria-selected]").trigger("click");
      else if (event.key === "Escape") close();
      else return;
      event.preventDefault();
      event.stopPropagation();
    });
}
