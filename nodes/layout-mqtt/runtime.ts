import { MqttBridge } from "../../lib/flow/mqtt";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

const [TO_BROKER, TO_LAYOUT, TO_CLOCK] = [0, 1, 2];

export default defineNode(fields, (node, settings) => {
  const bridge = new MqttBridge({ ...settings, timers: node.timers });
  node.onClose(() => bridge.close());
  node.showLink(bridge);
  node.logLink(bridge);
  bridge.toBroker.on((message) => node.send({ ...message }, TO_BROKER));
  bridge.toLayout.on((message) => node.send({ ...message }, TO_LAYOUT));
  bridge.toClock.on((message) => node.send({ ...message }, TO_CLOCK));
  bridge.shared.on(({ topic, payload }) => node.show(() => `${topic} ${payload}`));
  bridge.dropped.on((error) => node.error(error));
  node.onInput((msg) => bridge.receive(msg));
});
