import { keepApart, onArrival } from "../common/editor/copies";
import { defineLayoutEditor } from "../layout/editor/common/node-form";
import { fields } from "./settings";

defineLayoutEditor("withrottle-server", { fields, inputs: 0, outputs: 0 });

// A port that an environment variable gives is left alone.
onArrival("withrottle-server", (node) => {
  if (Number(node.port) > 0) keepApart(node, "port", (port, number) => String(Number(port) + number - 1));
});
