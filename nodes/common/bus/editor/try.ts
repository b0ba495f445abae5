import { button, element, Hint } from "../../editor/elements";
import type { Form } from "../../editor/form";
import { post } from "../../editor/requests";
import { translate, translateFirst } from "../../editor/strings";
import type { Saved } from "../../fields";
import { ensureOpen } from "./connection";

export interface TryOptions {
  /** The field that the buttons go under. */
  readonly after: string;
  /** A button for each of these payloads, worded by `bus.try.<payload>`. With none, the row is hidden. */
  readonly payloads: (saved: Saved) => readonly string[];
  /** The settings to send with, with ids in place of names that may not be deployed yet. */
  readonly settings: (saved: Saved) => object;
}

/** A button that runs `send`, and tells in the hint how that went. */
export function tryButton(
  label: string,
  hint: Hint,
  send: () => Promise<unknown>,
  meanwhile = translate("bus.try.sending"),
): JQuery {
  return button("play", label, () => {
    hint.say(meanwhile);
    send().then(() => hint.say(translate("bus.try.sent")), hint.fail);
  });
}

/** Adds buttons that send what the node would send, without a deploy. */
export function addTry(form: Form, { after, payloads, settings }: TryOptions): void {
  const buttons = element("div", "signalbox-control");
  const result = new Hint();
  const row = element("div", "form-row signalbox-row signalbox-try")
    .append(element("label", "", translate("bus.try.label")), buttons, result.root)
    .insertAfter(form.row(after));
  const send = async (payload: string): Promise<void> => {
    const saved = form.values();
    await post("layout/try", { settings: settings(saved), payload, connection: await ensureOpen(saved.connection) });
  };
  let shown: string | undefined;
  form.onChange((saved) => {
    const offered = payloads(saved);
    if (offered.join() === shown) return;
    shown = offered.join();
    result.say();
    row.prop("hidden", offered.length === 0);
    const label = (payload: string): string => translateFirst([`bus.try.${payload}`]) ?? payload;
    buttons.empty().append(offered.map((payload) => tryButton(label(payload), result, () => send(payload))));
  });
}
