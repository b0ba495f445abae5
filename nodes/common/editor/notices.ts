/** Node-RED would take a string as HTML, so each notice is given as an element. */
import { toError } from "../../../lib/core/errors";
import { element } from "./elements";
import { translate } from "./strings";

export function notifyProblem(problem: unknown): void {
  RED.notify(element("p", "", toError(problem).message), "error");
}

/** For a command that one stray click must not give. */
export function confirmFirst(question: string | JQuery, label: string, run: () => void): void {
  const answer = (isYes: boolean) => (): void => {
    notice.close();
    if (isYes) run();
  };
  const notice = RED.notify(typeof question === "string" ? element("p", "", question) : question, {
    type: "warning",
    modal: true,
    fixed: true,
    buttons: [
      { text: translate("bus.cancel"), click: answer(false) },
      { text: label, class: "primary", click: answer(true) },
    ],
  }) as unknown as { close(): void };
}
