/** Small pieces of page that the sidebar and the forms share. Whatever a user or device wrote goes in as text. */
import { toError } from "../../../lib/core/errors";
import type { Thing } from "../views/view";
import { callEndpoint, translate, translateFirst } from "../../common/editor/red";

export const SIDEBAR_ID = "signalbox-layout";

export function showSidebar(): void {
  RED.sidebar.show(SIDEBAR_ID);
}

export function text(key: string, values?: Record<string, string | number>): string {
  return translate(`sidebar.${key}`, values);
}

export function element(tag: string, className: string, content = ""): JQuery {
  return $(document.createElement(tag)).addClass(className).text(content);
}

/** A button with a Font Awesome icon, and words or else a tooltip. */
export function button(icon: string, label: string, onClick: () => void, { iconOnly = false } = {}): JQuery {
  return element("button", "red-ui-button signalbox-button")
    .attr({ type: "button", ...(iconOnly ? { title: label, "aria-label": label } : {}) })
    .append(element("i", icon && `fa fa-${icon}`), element("span", "", iconOnly ? "" : label))
    .on("click", onClick);
}

export function lamp({ on }: Thing): JQuery {
  return element("span", "signalbox-lamp").attr("data-on", String(on));
}

export function kindLabel(kind: string, plural = false): string {
  return translateFirst([`sidebar.${plural ? "groups" : "kinds"}.${kind}`]) ?? kind;
}

export function layoutRoute<T>(name: string, query: Record<string, string | number> = {}): Promise<T> {
  return callEndpoint(`layout/${name}?${$.param(query)}`);
}

export function layoutAction<T>(name: string, body: object): Promise<T> {
  return callEndpoint(`layout/${name}`, body);
}

/** Node-RED takes a notification that is text as HTML. */
export function notifyProblem(problem: unknown): void {
  RED.notify(element("p", "", toError(problem).message), "error");
}

/** A button that asks for a file. */
export function fileButton(label: string, accept: string, onFile: (file: File) => void): JQuery[] {
  const picker = $<HTMLInputElement>("<input>", { type: "file", accept, hidden: true });
  picker.on("change", () => {
    const file = picker[0]?.files?.[0];
    picker.val("");
    if (file) onFile(file);
  });
  return [button("upload", label, () => picker.trigger("click")), picker];
}
