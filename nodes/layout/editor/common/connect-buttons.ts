import { BUS_NAMES, connectionTitle } from "../../../../lib/buses";
import { button } from "../../../common/editor/elements";
import type { EditedNode } from "../../../common/editor/form";
import { addConfigNode, openNewConfigForm } from "../../../common/editor/node-red";
import { translate } from "../../../common/editor/strings";
import { connectionType } from "../../../common/layout/connections";

/**
 * The buttons that make a first connection: the simulator at once, and each bus through its connection's form.
 * @param connect is given a function that returns the connection's id. For the simulator it also adds the node.
 */
export function connectButtons(connect: (makeConnection: () => string) => void): JQuery[] {
  let awaited: string | undefined;
  const askFor = (type: string): void => {
    awaited = type;
    openNewConfigForm(type);
  };
  const forget = (): void => (awaited = undefined);
  const onAdded = (added: unknown): void => {
    const { id, type } = added as EditedNode;
    if (type !== awaited) return;
    forget();
    // Node-RED has not finished adding the node yet.
    queueMicrotask(() => connect(() => id));
  };
  const simulator = button("flask", translate("layout.form.simulator"), () => {
    forget();
    connect(() => addConfigNode("loconet-connection", { transport: "simulator" }));
  });
  RED.events.on("nodes:add", onAdded);
  RED.events.on("editor:close", forget);
  // jQuery UI fires this event when jQuery removes an element.
  simulator.on("remove", () => {
    RED.events.off("nodes:add", onAdded);
    RED.events.off("editor:close", forget);
  });
  return [
    simulator,
    ...BUS_NAMES.map((bus) => button("plug", `${connectionTitle(bus)}…`, () => askFor(connectionType(bus)))),
  ];
}
