import { configNode, text } from "../common/fields";
import type { OpenLcbConnection } from "../common/bus/services";

export const fields = {
  connection: configNode<OpenLcbConnection>("openlcb-connection"),
  target: text(),
  file: text(),
};
