import { readText } from "../../lib/core/values";
import { fillCommand } from "../../lib/dccex/messages/commands";
import { configNode, parsed, text } from "../common/fields";
import type { DccExConnection } from "../dccex-connection/service";

function readTemplate(what: string, value: unknown): string {
  const template = readText(what, value);
  if (template !== "") fillCommand(template, 0);
  return template;
}

export const fields = {
  connection: configNode<DccExConnection>("dccex-connection"),
  command: parsed(readTemplate),
  hear: text(),
};
