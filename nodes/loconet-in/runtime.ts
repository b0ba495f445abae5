import { askTurnouts } from "../../lib/layout/ask-turnouts";
import { describeNamed, toNamedFlow } from "../../lib/layout/loconet-flow";
import { messageKindOf } from "../../lib/layout/names/loconet-kinds";
import { delayFor } from "../../lib/layout/on-off-delay";
import type { Heard } from "../../lib/loconet/heard";
import { watchBus } from "../../lib/loconet/watch";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { bus, names } = node.use(settings.connection);
  const { kind, address: addresses } = settings.address(names);
  const { changesOnly, sendAtStart } = settings;
  const asLight = kind === "light";
  const delay = kind === "sensor" ? delayFor(settings.onDelay, settings.offDelay, node.timers) : undefined;
  const report = (heard: Heard): void =>
    node.report(toNamedFlow(heard, names, asLight), () => describeNamed(heard.message, names, asLight));
  const delayed = (heard: Heard): void => {
    if (heard.message.kind === "sensor")
      delay?.report(heard.message.address, heard.message.active, () => report(heard));
  };
  const watch = { kind: kind ? messageKindOf(kind) : undefined, addresses, changesOnly, sendAtStart };
  node.showLink(bus);
  node.onClose(watchBus(bus, watch, delay ? delayed : report));
  if (sendAtStart && watch.kind === "turnout") node.onClose(askTurnouts(bus, addresses));
});
