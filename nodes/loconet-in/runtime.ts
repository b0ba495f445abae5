import { askTurnouts } from "../../lib/loconet/states/ask-turnouts";
import { describeNamed, toNamedFlow } from "../../lib/flow/loconet/named-messages";
import { messageKindOf } from "../../lib/names/loconet-kinds";
import { delayFor } from "../../lib/layout/on-off-delay";
import { watchFeedback, type Feedback } from "../../lib/loconet/states/feedback";
import type { Heard } from "../../lib/loconet/bus/heard";
import { noteEcho } from "../../lib/flow/loconet/loop-guard";
import { watchBus } from "../../lib/loconet/states/watch";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { bus, names } = node.use(settings.connection);
  const { kind, address: addresses } = settings.address(names);
  const { changesOnly, sendAtStart } = settings;
  const asLight = kind === "light";
  const delay = kind === "sensor" ? delayFor(settings.onDelay, settings.offDelay, node.timers) : undefined;
  const report = (heard: Heard): void => {
    const msg = toNamedFlow(heard, names, asLight);
    node.report(msg, () => describeNamed(heard.message, names, asLight));
    if (heard.own) noteEcho(bus, msg._msgid, heard.message);
  };
  const reportFeedback = ({ address, position, heard }: Feedback): void => {
    const { loconet } = toNamedFlow(heard, names);
    const msg = { topic: `turnout/${address}`, payload: position, loconet: { ...loconet, position } };
    node.report(msg, () => `${names.nameOf("turnout", address) ?? `Turnout ${address}`} ${position}`);
  };
  const delayed = (heard: Heard): void => {
    if (heard.message.kind === "sensor")
      delay?.report(heard.message.address, heard.message.active, () => report(heard));
  };
  const watch = { kind: kind ? messageKindOf(kind) : undefined, addresses, changesOnly, sendAtStart };
  node.showLink(bus);
  if (kind === "turnout" && settings.feedback !== "") {
    node.onClose(
      watchFeedback(bus, { ...watch, contacts: settings.feedback === "oneContact" ? 1 : 2 }, reportFeedback),
    );
    return;
  }
  node.onClose(watchBus(bus, watch, delay ? delayed : report));
  if (sendAtStart && watch.kind === "turnout") node.onClose(askTurnouts(bus, addresses));
});
