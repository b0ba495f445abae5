import { Cab, throttleIdFor } from "../../lib/loconet/throttle/cab";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, { connection, address, onClose, steal, slots, functionEncoding }) => {
  const { bus } = node.use(connection);
  const cab = new Cab(bus, address, { steal, slots, functionEncoding, throttleId: throttleIdFor(node.id) });
  node.showLink(bus);
  cab.changed.on(({ report, own }) => {
    const { locoAddress, slot, direction, percent, acquired } = report;
    const status = `loconet-throttle.status.${acquired ? direction : "released"}`;
    const msg = { topic: `throttle/${locoAddress}`, payload: report, loconet: { locoAddress, slot, own } };
    node.report(msg, () => node.text(status, { locoAddress, percent }));
  });
  cab.failed.on((error) => node.error(error));
  node.onInput((msg) => cab.obey(msg));
  node.onClose(() => cab.close(onClose));
});
