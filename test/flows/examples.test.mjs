import assert from "node:assert/strict";
import { EXAMPLES, isConfigType, NODE_TYPES, RELEASED } from "#support/catalogue";
import { example, startNodeRed } from "#support/node-red";
import { freePort } from "#support/peers";

/** As the editor's "Import copy" does it: the tab and all that is on it get new ids, and the rest is shared. */
function importedTwice(flow) {
  const own = flow.filter(({ type, z }) => type === "tab" || z);
  const ids = new Set(own.map(({ id }) => id));
  return [...flow, ...JSON.parse(JSON.stringify(own), (_, value) => (ids.has(value) ? `${value}-2` : value))];
}

describe("every example", function () {
  this.timeout(120_000);
  let red;
  before(async () => (red = await startNodeRed([], { dashboard: true, keep: true })));
  after(() => red.stop());

  async function starts(saved) {
    // A broker that the user happens to run must not hear from a test.
    const broker = { broker: "127.0.0.1", port: await freePort() };
    const flow = [];
    for (const node of saved) {
      const changes = node.type === "withrottle-server" ? { port: await freePort() } : undefined;
      flow.push({ ...node, ...(node.type === "mqtt-broker" ? broker : changes) });
    }
    for (const { transport } of flow) assert.match(transport ?? "simulator", /^(simulator|openlcb)$/);
    const logged = red.log.length;
    const ours = flow.filter(({ type }) => NODE_TYPES.includes(type) && !isConfigType(type));
    assert.ok(ours.length > 0 || flow.some(({ type }) => type === "layout"));
    // An earlier flow may have had nodes with the same ids.
    for (const { id } of ours) red.statuses(id).length = 0;
    await red.deploy(flow);
    await red.until(() => red.log.includes("Started flows", logged));
    // The MQTT node waits for a broker, and has a system test with a real one.
    for (const { id } of ours.filter(({ type }) => type !== "layout-mqtt"))
      await red.until(() => ["green", "blue", "grey"].includes(red.status(id)?.fill));
    assert.doesNotMatch(
      red.log.slice(red.log.indexOf("Starting flows", logged)),
      /\[(error|warn)\](?!.*Another layout mqtt)/,
    );
  }

  for (const name of EXAMPLES) {
    it(`"${name}" starts on the simulator with no function node, imported twice`, async () => {
      assert.ok(example(name).every(({ type }) => type !== "function"));
      await starts(importedTwice(example(name)));
    });
  }

  for (const { file, release, flow } of RELEASED)
    it(`"${file}" of release ${release} starts unchanged`, () => starts(flow));
});
