import { configNode, text } from "../common/fields";
import type { OpenLcbConnection } from "../openlcb-connection/connection";

export const fields = {
  connection: configNode<OpenLcbConnection>("openlcb-connection"),
  target: text(),
  file: text(),
};
