import { isBlank } from "../../lib/core/values";
import { PAYLOAD_MARK } from "../../lib/dccex/messages/commands";
import { addTry } from "../common/bus/editor/try";
import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("dccex-command", {
  family: "layout",
  fields,
  inputs: 1,
  outputs: 2,
  label: ({ command }) => (isBlank(command) ? undefined : String(command)),
  prepare: (form) =>
    addTry(form, {
      after: "command",
      payloads: ({ command }) =>
        isBlank(command) ? [] : String(command).includes(PAYLOAD_MARK) ? ["on", "off"] : ["true"],
      settings: ({ command }) => ({ command }),
    }),
});
