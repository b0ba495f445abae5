import { CONNECTION_TYPES, ensureOpen } from "../../../common/bus/editor/connection";
import { element } from "../../../common/editor/elements";
import { notifyProblem } from "../../../common/editor/notices";
import { translate } from "../../../common/editor/strings";
import { connectButtons } from "../common/connect-buttons";
import { configNodes } from "../../../common/editor/config-nodes";
import { layoutFor } from "../common/layout-node";
import { editFlows } from "./edits";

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
  return element("div", "signalbox-connect").append(
    element("p", "", translate("sidebar.connect")),
    connectButtons(connect),
  );
}
