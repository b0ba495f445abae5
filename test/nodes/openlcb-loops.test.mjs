import assert from "node:assert/strict";
import { createServer } from "node:net";
import { once } from "node:events";
import { loadFlow, unloadFlow } from "#support/nodes";
import { freePort } from "#support/peers";
import { until } from "#support/until";
import { settle } from "#support/virtual-timers";

const US = "05.01.01.01.22.00";
const [FIRST, SECOND] = [`${US}.00.01`, `${US}.00.02`];
const POWER_OFF = "01.00.00.00.00.00.FF.FF";
const lcc = (type, id, settings) => ({ id, type: `openlcb-${type}`, connection: "lcc", ...settings });
const eventIn = (id, to, event) => lcc("event-in", id, { event, wires: [to] });
const eventOut = (id, event) => lcc("event-out", id, { event });
const code = (id, to, func) => ({ id, type: "function", func, outputs: 1, wires: [to] });

async function start(nodes, link = { transport: "simulator" }) {
  const flow = await loadFlow(
    [
      { id: "lcc", type: "openlcb-connection", nodeId: US, ...link },
      { id: "catch", type: "catch" },
      eventIn("all", ["sink"]),
      eventOut("power", POWER_OFF),
      ...nodes,
    ],
    { core: ["common/25-catch", "function/10-function"] },
  );
  await until(async () => /connected|listening/.test((await flow.shown("power"))?.text));
  const errors = [];
  flow.node("sink").on("input", ({ error }) => error && errors.push(error.message));
  return { flow, errors, heard: () => flow.sent("all").map(({ topic }) => topic) };
}

/** Until the loop has stopped, or has plainly run away. */
async function runOut(heard, pass = () => settle(50)) {
  for (let count = -1; count !== heard().length;) {
    count = heard().length;
    assert.ok(count < 5000, "The loop was not stopped");
    await pass();
  }
}

describe("an LCC flow that wires an output back to its own input", () => {
  const hub = createServer((socket) => socket.on("error", () => {}).resume());
  before(() => once(hub.listen(0, "127.0.0.1"), "listening"));
  afterEach(unloadFlow);
  after(() => hub.close());

  const links = {
    simulator: async () => ({ transport: "simulator" }),
    hub: async () => ({ transport: "listen", port: await freePort() }),
    TCP: async () => ({ transport: "tcp", port: hub.address().port }),
  };
  const loops = {
    "one to one": [eventIn("in", ["out"], FIRST), eventOut("out", FIRST)],
    doubling: [eventIn("in", ["out", "twin"], FIRST), eventOut("out", FIRST), eventOut("twin", FIRST)],
  };
  const otherLoops = {
    "by way of a second event": [
      ...[eventIn("in", ["twin"], FIRST), eventOut("twin", SECOND)],
      ...[eventIn("back", ["out"], SECOND), eventOut("out", FIRST)],
    ],
    "through a function that never repeats an event": [
      eventIn("in", ["count"], `${US}.00.00-${US}.FF.FF`),
      code("count", ["out"], `return { topic: "${US}." + (context.n = (context.n ?? 0x1000) + 1).toString(16) };`),
      eventOut("out"),
    ],
    "through a message node": [lcc("message", "out", { receive: "all", receiveKind: "event", wires: [["out"]] })],
  };
  const cases = [
    ...Object.keys(links).flatMap((link) => Object.entries(loops).map((loop) => [link, ...loop])),
    ...Object.entries(otherLoops).map((loop) => ["simulator", ...loop]),
  ];
  for (const [link, shape, nodes] of cases) {
    it(`is stopped with an error, while emergency off gets through: ${shape}, on ${link}`, async () => {
      const { flow, errors, heard } = await start(nodes, await links[link]());
      flow.give("out", nodes[0].id === "out" ? { topic: "event", payload: FIRST } : { topic: FIRST });
      await flow.give("power", {});
      // A network link is paced, so there time must pass.
      await runOut(heard, link === "simulator" ? undefined : () => flow.timers.advance(100));
      assert.ok(heard().indexOf(POWER_OFF) >= 0 && heard().indexOf(POWER_OFF) < 5);
      assert.ok(errors.length > 0);
      assert.ok(errors.every((error) => /the flow loops/.test(error)));
    });
  }

  it("can answer the error with emergency off", async () => {
    const { flow, heard } = await start(loops["one to one"]);
    flow.node("catch").updateWires([["power"]]);
    flow.give("out", {});
    await runOut(heard);
    assert.deepEqual(heard().slice(1024), [FIRST, POWER_OFF]);
  });

  it("runs on when it has a pause in it", async () => {
    const pause = { id: "pause", type: "helper", wires: [["out"]] };
    const { flow, errors, heard } = await start([eventIn("in", ["pause"], FIRST), pause, eventOut("out", FIRST)]);
    flow.node("pause").on("input", (msg) => {
      flow.timers.stall(20);
      if (flow.sent("in").length < 1500) flow.node("pause").send(msg);
    });
    flow.give("out", {});
    await runOut(heard);
    assert.deepEqual([errors, heard().length], [[], 1500]);
  });

  it("is not mistaken for one that is busy, or that fans one event out to thousands", async () => {
    const { flow, errors, heard } = await start([
      ...[eventOut("out", FIRST), eventIn("in", ["fan"], FIRST), eventOut("twin", SECOND)],
      code(
        "fan",
        ["twin"],
        "return [Array.from({ length: (context.n = (context.n ?? 0) + 1) > 1 ? 1 : 2000 }, () => ({}))];",
      ),
    ]);
    for (let count = 0; count < 1200; count++) await flow.give("out", {});
    await runOut(heard);
    assert.deepEqual([errors, heard().length], [[], 1200 + 1199 + 2000]);
  });
});
