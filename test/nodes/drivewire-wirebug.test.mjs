import assert from "node:assert/strict";
import { loadFlow } from "#support/nodes";
import { until } from "#support/until";

const SERVER = { id: "dw", type: "drivewire-server", transport: "simulator" };
const BUG = { id: "bug", type: "drivewire-wirebug" };

const stops = (flow, count) => until(async () => (await flow.timers.advance(200), flow.sent("bug").length === count));

describe("drivewire-wirebug", () => {
  for (const layout of ["document", "nitros9"]) {
    it(`reports a stop, reads and changes the machine, and lets it go, in the ${layout} layout`, async () => {
      const flow = await loadFlow([{ ...BUG, server: "dw", layout }, SERVER]);
      const ask = async (topic, payload) => (await flow.send("bug", { topic, payload })).payload;
      await stops(flow, 1);
      assert.deepEqual(flow.payloads("bug"), [{ model: 3, cpu: "6809" }]);
      assert.equal((await flow.shown("bug")).text, "stopped: CoCo 3, 6809");

      const before = await ask("read-registers");
      assert.deepEqual(await ask("write-registers", { x: "&H1234" }), { ...before, x: 0x1234 });
      await ask("write-memory", { address: "$0400", data: "4A 45" });
      assert.equal(String(await ask("read-memory", { address: 1024, length: "29" })), "JELLO FROM THE COLOR COMPUTER");
      assert.match(flow.sent("bug", 1).at(-1).drivewire.hex, /^4A 45 4C/);

      await ask("go");
      assert.equal((await flow.shown("bug")).text, "running");
      await assert.rejects(ask("read-registers"), /not in WireBug/);
      await stops(flow, 2);
    });
  }

  it("refuses a wrong request with the cause", async () => {
    const flow = await loadFlow([SERVER, BUG]);
    await assert.rejects(flow.send("bug", { topic: "peek" }), /one of read-registers/);
    await assert.rejects(flow.send("bug", { topic: "read-memory", payload: 5 }), /an object such as/);
    await assert.rejects(flow.send("bug", { topic: "read-memory", payload: { address: "$10000" } }), /0 to 65535/);
    await assert.rejects(flow.send("bug", { topic: "write-memory", payload: { address: 0 } }), /Data is missing/);
  });

  it("finds the only server again after that alone was deployed", async () => {
    const flow = await loadFlow([SERVER, BUG]);
    await stops(flow, 1);
    await flow.deploy([{ ...SERVER, name: "renamed" }, BUG], "nodes");
    await flow.send("bug", { topic: "go" });
    await stops(flow, 2);
  });

  it("leaves the simulator stopped through a full deploy, and restarts it when the debugger is deleted", async () => {
    const flow = await loadFlow([SERVER, BUG]);
    await stops(flow, 1);
    await flow.deploy([SERVER, BUG]);
    await flow.timers.advance(10_000);
    assert.equal((await flow.send("bug", { topic: "read-registers" })).payload.pc, 0x3000);
    assert.deepEqual([flow.sent("bug").length, flow.logs], [1, []]);
    await flow.deploy([SERVER]);
    const starts = () => flow.sent("dw").filter(({ topic }) => topic === "dwinit").length;
    const before = starts();
    await until(() => flow.timers.advance(1000).then(() => starts() > before));
    assert.deepEqual(flow.logs, []);
  });

  it("asks for a server when there is none, or more than one", async () => {
    for (const servers of [[], [SERVER, { ...SERVER, id: "other", folder: "." }]]) {
      const flow = await loadFlow([BUG, ...servers]);
      assert.match((await flow.shown("bug")).text, /server is missing/);
      await assert.rejects(flow.send("bug", { topic: "go" }), /choose one in the form/);
    }
  });
});
