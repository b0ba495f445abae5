import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { SimulatedLayout } from "#lib/simulator/loconet/layout";
import { cableTo } from "#support/cables";
import { dmfText, firmwareBytes } from "#support/dmf";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const { log } = createRequire(import.meta.url)("@node-red/util");
const BUS = { id: "bus", type: "loconet-connection", interrogate: false };
const OUT = { id: "out", type: "loconet-out", connection: "bus", kind: "turnout" };
const CATCH = { id: "catch", type: "catch" };
const core = ["common/25-catch"];

/** What Node-RED would put in the debug pane while `work` runs. */
async function debugPane(work) {
  const entries = [];
  const handler = { emit: (_event, entry) => entry.level <= log.WARN && entries.push(entry.msg) };
  log.addHandler(handler);
  await work().finally(() => log.removeHandler(handler));
  return entries;
}

describe("a request that fails", () => {
  it("shows in the debug pane as its whole text, where nothing catches it", async () => {
    const flow = await loadFlow([BUS, OUT]);
    let error;
    const shown = await debugPane(
      async () => (error = await flow.send("out", { topic: "turnout/5000", payload: true }).catch((thrown) => thrown)),
    );
    assert.match(error.message, /5000.* from 1 to 2048/);
    assert.deepEqual(shown, [error.message]);
  });

  it("reaches a Catch node with its code, and then stays out of the debug pane", async () => {
    const flow = await loadFlow([BUS, OUT, CATCH], { core });
    const caught = new Promise((resolve) => flow.node("sink").on("input", resolve));
    const shown = await debugPane(() => assert.rejects(flow.send("out", { topic: "turnout/5000", payload: true })));
    assert.deepEqual([(await caught).error.code, shown], ["bad-input", []]);
  });

  it("leaves no green “working…” behind when the link returns", async () => {
    const timers = new VirtualTimers();
    const cable = cableTo(new SimulatedLayout({ timers }));
    const programmer = {
      id: "cv",
      type: "loconet-programmer",
      connection: "bus",
      operation: "read",
      target: "track",
      cv: 8,
    };
    const flow = await loadFlow([{ ...BUS, ...cable.settings }, programmer], { timers });
    await timers.advance(1000);
    cable.unplug();
    await assert.rejects(flow.send("cv", {}), { code: "link-down" });
    cable.replug();
    await timers.advance(10_000);
    assert.match(flow.status("cv").text, /^connected to/);
  });

  it("is one line in the log when a deploy drops a hundred commands", async () => {
    const flow = await loadFlow([{ ...BUS, ...cableTo({ attach() {} }).settings }, OUT]);
    const shown = await debugPane(async () => {
      for (let address = 1; address <= 100; address++) flow.give("out", { topic: `turnout/${address}`, payload: true });
      await flow.deploy([]);
    });
    assert.match(shown.join("\n"), /^A deploy or a shutdown cut short[^\n]*$/);
  });

  it("is logged when a deploy cuts it short, though the flow has a Catch node", async () => {
    const nodes = [BUS, { id: "loader", type: "loconet-firmware", connection: "bus" }, CATCH];
    const wire = { id: "wire", type: "loconet-in", connection: "bus", kind: "firmware" };
    const flow = await loadFlow([...nodes, wire], { core });
    const download = flow.give("loader", {
      topic: "download",
      confirm: true,
      payload: Buffer.from(dmfText(firmwareBytes(2048))),
    });
    await flow.timers.advance(3000);
    assert.ok(flow.sent("wire").length > 0, "The download has begun");
    const shown = await debugPane(() => flow.deploy([...nodes, wire]));
    await assert.rejects(download);
    assert.match(shown.join("\n"), /cut short.*download/is);
    const sent = flow.sent("wire").length;
    await flow.timers.advance(10_000);
    assert.equal(flow.sent("wire").length, sent);
  });
});
