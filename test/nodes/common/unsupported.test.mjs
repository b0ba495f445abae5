import assert from "node:assert/strict";
import { loadFlow } from "#support/nodes";
import { FakeDashboard } from "#support/widgets";

describe("a release that lacks what Signalbox uses", () => {
  const flow = [
    { id: "town", type: "layout" },
    { id: "group", type: "ui-group" },
    { id: "lights", type: "ui-lights", group: "group", layout: "town" },
  ];

  it("of Node-RED is named by each node, which refuses its messages", async () => {
    const test = await loadFlow(flow, { nodes: [new FakeDashboard().module] });
    const flows = Object.getPrototypeOf(test.node("lights")._flow);
    const { handleError } = flows;
    flows.handleError = undefined;
    try {
      await test.deploy(flow);
    } finally {
      flows.handleError = handleError;
    }
    const words = /Node-RED \d+\.\d+\S* is not supported, since Signalbox cannot find a way to Catch nodes/;
    assert.deepEqual(
      test.logs.filter(({ text }) => words.test(text)).map(({ id }) => id),
      ["town", "lights"],
    );
    await assert.rejects(test.send("lights", {}), words);
  });

  for (const [missing, methods] of Object.entries({
    deregister: { register() {} },
    uiShared: { register() {}, deregister() {}, getBase: () => ({ emit() {} }) },
  })) {
    it(`of Dashboard is named by a widget, where that is ${missing}`, async () => {
      const dashboard = (RED) =>
        RED.nodes.registerType("ui-group", function (saved) {
          RED.nodes.createNode(this, saved);
          Object.assign(this, methods);
        });
      const settings = { available: () => true, get: () => ({ "@flowfuse/node-red-dashboard": { version: "9.1.0" } }) };
      const { logs } = await loadFlow(flow, { nodes: [dashboard], settings });
      assert.match(logs[0].text, new RegExp(`^Dashboard 9.1.0 is not supported, .* cannot find ${missing} in it`));
    });
  }
});
