import { FlowThrottles, throttleMessage } from "../../lib/flow/loconet/throttle";
import { throttleIdFor } from "../../lib/loconet/throttle/ids";
import { defineNode } from "../common/define-node";
import { fields, readLoco } from "./settings";

export default defineNode(fields, (node, { connection, address, onClose, steal, slots, functionEncoding }) => {
  const { bus, names } = node.use(connection);
  const throttles = new FlowThrottles(bus, {
    address: address === undefined ? undefined : node.lookUp(() => readLoco(address, names)),
    readAddress: (value) => readLoco(value, names),
    warn: node.warnOnce,
    throttleId: throttleIdFor(node.id),
    steal,
    slots,
    functionEncoding,
  });
  node.showLink(bus);
  throttles.changed.on(({ report, own }) => {
    const { locoAddress, direction, percent, acquired } = report;
    const status = `loconet-throttle.status.${acquired ? direction : "released"}`;
    const name = names.nameOf("locomotive", locoAddress);
    node.report(throttleMessage(report, own, name), () => node.text(status, { loco: name ?? locoAddress, percent }));
  });
  throttles.failed.on((error) => node.error(error));
  node.onInput((msg) => throttles.obey(msg));
  node.onClose(() => throttles.close(onClose, node.timeUp));
});
