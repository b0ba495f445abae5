import { toError } from "../../../lib/core/errors";
import type { Form } from "../../common/editor/form";
import { translateFirst } from "../../common/editor/red";
import type { Saved } from "../../common/fields";
import { ensureOpen } from "./connection-of";
import { button, element, layoutAction, text } from "./parts";

export interface TryOptions {
  /** The field that the buttons go under. */
  readonly after: string;
  /** A button for each of these payloads, worded by `sidebar.try.<payload>`. With none, the row is hidden. */
  readonly payloads: (saved: Saved) => readonly string[];
  /** The settings to send with, with ids in place of names that may not be deployed yet. */
  readonly settings: (saved: Saved) => object;
}

/** Adds buttons that send what the node would send, without a deploy. */
export function addTry(form: Form, { after, payloads, settings }: TryOptions): void {
  const buttons = element("div", "signalbox-control");
  const result = element("div", "signalbox-hint").attr({ role: "status" });
  const row = element("div", "form-row signalbox-row signalbox-try")
    .append(element("label", "", text("try.label")), buttons, result)
    .insertAfter(form.row(after));
  const send = async (payload: string): Promise<void> => {
    const saved = form.values();
    result.removeClass("signalbox-problem").text(text("try.sending"));
    try {
      await layoutAction("try", { settings: settings(saved), payload, connection: await ensureOpen(saved.connection) });
      result.text(text("try.sent"));
    } catch (error) {
      result.addClass("signalbox-problem").text(toError(error).message);
    }
  };
  let shown: string | undefined;
  form.onChange((saved) => {
    const offered = payloads(saved);
    if (offered.join() === shown) return;
    shown = offered.join();
    result.text("");
    row.prop("hidden", offered.length === 0);
    const label = (payload: string): string => translateFirst([`sidebar.try.${payload}`]) ?? payload;
    buttons.empty().append(offered.map((payload) => button("play", label(payload), () => void send(payload))));
  });
}
