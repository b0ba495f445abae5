import { MqttBridge } from "../../lib/flow/mqtt/bridge";
import { SharedClock } from "../../lib/flow/mqtt/shared-clock";
import { Broker } from "../../lib/mqtt/broker";
import { SharedLayout } from "../../lib/mqtt/shared/layout";
import { sharedPaths } from "../../lib/mqtt/shared/paths";
import { defineNode } from "../common/define-node";
import type { Settings } from "../common/fields";
import type { FlowNode } from "../common/flow-node";
import type { LayoutService } from "../common/layout/fields";
import { beforeLeavingBroker } from "./last-words";
import { fields } from "./settings";

const [TO_BROKER, TO_LAYOUT, TO_CLOCK] = [0, 1, 2];

export default defineNode(fields, (node, settings) => {
  if (settings.layout) shareLayout(node, settings, node.use(settings.layout));
  else shareMessages(node, settings);
});

function shareLayout(node: FlowNode, settings: Settings<typeof fields>, { layout, mqtt }: LayoutService): void {
  // It outlives a deploy, so that the things on MQTT keep their values.
  const { broker, things } = node.keep({
    name: "broker",
    fields: { prefix: fields.prefix },
    on: [mqtt],
    make(owner, { prefix }, send) {
      const made = new Broker(prefix, owner.timers, (message) => send({ ...message }, TO_BROKER));
      owner.onClose(() => made.close());
      owner.onClose(mqtt.attach(made));
      owner.logLink(made);
      return { broker: made, things: new SharedLayout(layout, made, owner.timers) };
    },
  });
  if (mqtt.brokers > 1) node.warn(node.text("layout-mqtt.log.second"));
  const { paths, problems } = sharedPaths(layout, settings);
  for (const { message } of problems) node.warnOnce(message);
  if (problems[0]) node.showProblem(problems[0]);
  const clock = new SharedClock(settings.clockRole, (payload) => broker.publish("clock", payload));
  clock.toClock.on((message) => node.send({ ...message }, TO_CLOCK));
  node.onClose(things.share(paths));
  node.onClose(things.published.on((words) => node.show(words)));
  node.onClose(things.refused.on((error) => node.error(error)));
  node.onClose(things.clashed.on(node.warnOnce));
  node.onClose(broker.ready.on(() => clock.restate()));
  node.onClose(
    broker.heard.on(({ path, text, isLive }) => path === "clock" && text !== "" && clock.fromBroker(text, isLive)),
  );
  beforeLeavingBroker(node, () => {
    mqtt.stopMasts(broker);
    things.leaveSafe();
  });
  node.showLink(broker);
  broker.resume();
  node.onClose(() => broker.pause());
  node.onInput((msg) => {
    const { topic, payload, retain } = msg;
    // Only Node-RED's MQTT node sets `retain`. A message from the broker outside our prefix is not for us.
    const start = retain === undefined ? `${broker.prefix}track/` : broker.prefix;
    if (typeof topic === "string" && topic.startsWith(start)) broker.receive(topic, payload, retain === true);
    else if (topic === "clock") clock.fromFlow(msg.clock, msg.loconet);
    else if (retain === undefined) node.warnOnce(node.text("layout-mqtt.log.needsNoWires"));
  });
}

function shareMessages(
  node: FlowNode,
  { prefix, clockRole, useNames, sendAtStart, catchUp }: Settings<typeof fields>,
): void {
  const bridge = new MqttBridge({ prefix, clockRole, useNames, sendAtStart, catchUp, timers: node.timers });
  node.onClose(() => bridge.close());
  node.showLink(bridge);
  node.logLink(bridge);
  bridge.toBroker.on((message) => node.send({ ...message }, TO_BROKER));
  bridge.toLayout.on((message) => node.send({ ...message }, TO_LAYOUT));
  bridge.toClock.on((message) => node.send({ ...message }, TO_CLOCK));
  bridge.shared.on(({ topic, payload }) => node.show(() => `${topic} ${payload}`));
  bridge.dropped.on((error) => node.error(error));
  node.onInput((msg) => bridge.receive(msg));
}
