import { SignalboxError } from "../../lib/core/errors";
import { listenToThings } from "../../lib/flow/layout/reports";
import { driveFromFlow, locomotiveFor } from "../../lib/flow/layout/trains";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { Drivers } from "./drivers";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { locomotive, acceleration, braking } = settings;
  const things = locomotive === undefined ? [] : [locomotive];
  const layout = useLayout(node, settings.layout, things);
  const drivers = new Drivers(node);
  node.onClose(listenToThings(layout, { things, kind: "locomotive", send: "state" }, node));
  node.onClose(() => drivers.close());
  node.onInput((msg) => {
    const id = locomotiveFor(layout, settings, msg);
    const by = drivers.of(msg, layout.engine(id));
    // Nobody would stop a train that a closed page sets going. A stop passes this check by.
    const check = by ? node.check : refuseClosedPage;
    return driveFromFlow(layout, id, settings, msg, { check, acceleration, braking, by });
  });
});

function refuseClosedPage(): never {
  throw new SignalboxError("cancelled", "Not sent, because the dashboard page that gave the command has closed");
}
