import { ensureOpen } from "../../common/bus/editor/connection";
import { button, element } from "../../common/editor/elements";
import type { EditedNode } from "../../common/editor/form";
import { translate } from "../../common/editor/strings";
import { addConfigNode, configNodes, layoutFor } from "../../common/layout/editor/layout-node";
import { editFlows } from "./edits";
import { notifyProblem } from "../../common/editor/notices";

const CONNECTION_TYPES = ["loconet-connection", "openlcb-connection"];

export function hasConnections(): boolean {
  return CONNECTION_TYPES.some((type) => configNodes(type).length > 0);
}

/** Buttons that give an empty Node-RED its first connection, and a layout for it. */
export function firstConnectionButtons(): JQuery {
  const connect = (makeConnection: () => string): void => {
    const open = async (): Promise<string> =>
      ensureOpen(
        editFlows(() => {
          const id = makeConnection();
          layoutFor(id);
          return id;
        }),
      );
    open().catch(notifyProblem);
  };
  let awaited: string | undefined;
  const askFor = (type: string): void => {
    awaited = type;
    RED.editor.editConfig("", type, "_ADD_", "");
  };
  RED.events.on("editor:close", () => (awaited = undefined));
  RED.events.on("nodes:add", (added: unknown) => {
    const { id, type } = added as EditedNode;
    if (type !== awaited) return;
    awaited = undefined;
    // Node-RED has not finished adding the node yet.
    queueMicrotask(() => connect(() => id));
  });
  const simulate = (): void => connect(() => addConfigNode("loconet-connection", { transport: "simulator" }));
  return element("div", "signalbox-connect").append(
    element("p", "", translate("sidebar.connect")),
    button("flask", translate("layout.form.simulator"), simulate),
    button("plug", translate("layout.form.addLocoNet"), () => askFor("loconet-connection")),
    button("plug", translate("layout.form.addOpenLcb"), () => askFor("openlcb-connection")),
  );
}
