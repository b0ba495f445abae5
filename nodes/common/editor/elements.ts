/** Small parts of a page, for the forms and the sidebar. Whatever a user or a device wrote goes in as text. */
import { toError } from "../../../lib/core/errors";

export function element(tag: string, className: string, content = ""): JQuery {
  return $(document.createElement(tag)).addClass(className).text(content);
}

/** A button with a Font Awesome icon. With `iconOnly`, its label becomes a tooltip. */
export function button(icon: string, label: string, onClick: () => void, { iconOnly = false } = {}): JQuery {
  return element("button", "red-ui-button signalbox-button")
    .attr({ type: "button", ...(iconOnly ? { title: label, "aria-label": label } : {}) })
    .append(element("i", icon && `fa fa-${icon}`), element("span", "", iconOnly ? "" : label))
    .on("click", onClick);
}

/** A button that asks for a file, and the hidden input that it needs. */
export function fileButton(label: string, accept: string, onFile: (file: File) => void): JQuery[] {
  const picker = $<HTMLInputElement>("<input>", { type: "file", accept, hidden: true });
  picker.on("change", () => {
    const file = picker[0]?.files?.[0];
    picker.val("");
    if (file) onFile(file);
  });
  return [button("upload", label, () => picker.trigger("click")), picker];
}

/** A line under a field that says what a button is doing, or why it failed. It is hidden while it is empty. */
export class Hint {
  readonly root = element("div", "signalbox-hint").attr({ role: "status" });
  readonly say = (words = ""): JQuery => this.root.removeClass("signalbox-problem").text(words);
  readonly fail = (error: unknown): void => {
    // Under a button at the foot of a long form, the line would be out of sight.
    this.say(toError(error).message).addClass("signalbox-problem")[0]?.scrollIntoView({ block: "nearest" });
  };
}
