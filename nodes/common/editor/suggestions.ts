import { textFilter } from "../text-filter";
import { button, element, Hint } from "./elements";
import type { Form } from "./form";

const MAX_SHOWN = 60;

export interface Suggestion {
  /** Goes into the text box when the suggestion is chosen. */
  readonly value: string;
  /** What the list shows, if not the value. */
  readonly label?: string | undefined;
  /** Shown in small print at the right. */
  readonly detail?: string | undefined;
  readonly icon?: JQuery | undefined;
  /** Fills in the form, where putting `value` into the text box is not enough. */
  readonly choose?: (() => void) | undefined;
}

/** Node-RED's `autoComplete` widget, which its type declarations lack. */
interface AutoComplete {
  autoComplete(options: { minLength: number; search(value: string, done: (options: object[]) => void): void }): void;
}

/**
 * Gives a text box Node-RED's list of suggestions. A click shows them all, and typing narrows them.
 * @param find is given what was typed after the last comma, since some fields take a list.
 */
export function addSuggestions(input: JQuery, find: (typed: string) => Promise<readonly Suggestion[]>): void {
  let typed = "";
  let close: (() => void) | undefined;
  (input as JQuery & AutoComplete).autoComplete({
    minLength: 0,
    search(_value, done) {
      close = () => done([]);
      // An answer that comes after the user has moved on must not open the list.
      find(typed).then((found) => input.is(":focus") && done(found.slice(0, MAX_SHOWN).map(menuOption)), close);
    },
  });
  // The widget searches only when a key is released, which misses a click and a paste with the mouse.
  const search = (text: string): void => {
    typed = text;
    input.trigger("keyup");
  };
  input
    .attr({ autocomplete: "off" })
    .on("click", () => search(""))
    .on("input", () => search(String(input.val()).split(",").at(-1) ?? ""))
    // On Tab or Enter the widget would take its first suggestion, and so turn a typed 5 into the sensor "Block 5".
    .off("keydown.red-ui-autoComplete")
    .on("keydown", ({ key }) => {
      if (key === "Tab" || key === "Enter") close?.();
    });
}

/** Whether a text box loses its focus because the user is choosing one of its suggestions. */
export function leavesForSuggestion({ relatedTarget }: JQuery.BlurEvent): boolean {
  const list = ".red-ui-autoComplete-container";
  if (relatedTarget instanceof Element && relatedTarget.closest(list)) return true;
  // Safari gives a clicked link no focus, so there only the pointer tells.
  return document.querySelector(`${list}:hover`) !== null;
}

/** The suggestions whose text has all of the typed words. */
export function matching(suggestions: readonly Suggestion[], typed: string): Suggestion[] {
  const passes = textFilter(typed);
  return suggestions.filter(({ value, label = "" }) => passes(`${value} ${label}`));
}

function menuOption({ value, label = value, detail, icon, choose }: Suggestion): object {
  const parts = [icon ?? [], element("span", "signalbox-name", label), element("span", "signalbox-aside", detail)];
  return { value, label: element("div", "signalbox-suggestion").append(...parts), onselect: choose };
}

export interface Finder {
  /** The button's tooltip. */
  readonly title: string;
  /** What to say while looking, and when nothing was found. */
  readonly looking: string;
  readonly none: string;
  readonly find: () => Promise<readonly Suggestion[]>;
  /** Look as soon as the field is shown, without waiting for the button. */
  readonly atOnce?: boolean;
}

/** Adds a button that looks for a field's values, such as serial ports, and suggests them. Returns what it added. */
export function addFinder(form: Form, name: string, { title, looking, none, find, atOnce }: Finder): JQuery {
  const [input, hint] = [form.input(name), new Hint()];
  let found: Promise<readonly Suggestion[]> | undefined;
  const look = (): void => {
    hint.say(looking);
    found = find();
    found.then(({ length }) => hint.say(length === 0 ? none : ""), hint.fail);
  };
  const lookAndShow = (): void => {
    look();
    input.trigger("focus").trigger("click");
  };
  addSuggestions(input, async (typed) => matching((await found) ?? [], typed));
  form.onChange(() => atOnce && !found && !form.row(name).prop("hidden") && look());
  return button("search", title, lookAndShow, { iconOnly: true })
    .appendTo(form.control(name))
    .add(hint.root.appendTo(form.row(name)));
}
