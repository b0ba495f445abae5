import assert from "node:assert/strict";
import { EXAMPLES, isConfigType, NODE_TYPES } from "#support/catalogue";
import { example, startNodeRed } from "#support/node-red";
import { freePort } from "#support/peers";

describe("every example", function () {
  this.timeout(120_000);
  let red;
  before(async () => (red = await startNodeRed([], { dashboard: true, keep: true })));
  after(() => red.stop());

  for (const name of EXAMPLES) {
    it(`"${name}" starts on the simulator with no function node`, async () => {
      // A broker that the user happens to run must not hear from a test.
      const flow = example(name, { "mqtt-broker": { broker: "127.0.0.1", port: await freePort() } });
      assert.deepEqual(
        flow.filter(({ type }) => type === "function"),
        [],
      );
      for (const { transport } of flow) assert.match(transport ?? "simulator", /^(simulator|openlcb)$/);
      const logged = red.log.length;
      await red.deploy(flow);
      await red.until(() => red.log.includes("Started flows", logged));
      const ours = flow.filter(({ type }) => NODE_TYPES.includes(type) && !isConfigType(type));
      assert.ok(ours.length > 0 || flow.some(({ type }) => type === "layout"));
      // The MQTT node waits for a broker, and has a system test with a real one.
      for (const { id } of ours.filter(({ type }) => type !== "layout-mqtt"))
        await red.until(() => ["green", "blue", "grey"].includes(red.status(id)?.fill));
      assert.doesNotMatch(red.log.slice(red.log.indexOf("Starting flows", logged)), /\[(error|warn)\]/);
    });
  }
});
