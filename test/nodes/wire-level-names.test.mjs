import assert from "node:assert/strict";
import { loadFlow } from "#support/nodes";

const BUS = { id: "bus", type: "loconet-connection", interrogate: false };
const LCC = { id: "lcc", type: "openlcb-connection" };
const layout = (things, more) => ({ id: "model", type: "layout", loconet: "bus", openlcb: "lcc", things, ...more });
const yard = (more) => ({ id: "t", kind: "turnout", name: "Yard", on: "loconet", address: 5, ...more });
const on = (connection, id, type, settings) => ({ id, type, connection, ...settings });
const NODES = [
  on("bus", "heard", "loconet-in", { kind: "turnout", skipFound: true }),
  on("bus", "named", "loconet-out", { address: "Yard" }),
  on("bus", "any", "loconet-out"),
];
const last = (flow) => [flow.sent("heard").at(-1).topic, flow.sent("heard").at(-1).loconet.name];

describe("a layout's names in wire-level nodes", () => {
  it("work in settings, topics and messages, though the layout is on a tab that starts later", async () => {
    const events = { event: "02.01.0D.00.00.01.02.11", offEvent: "02.01.0D.00.00.01.02.10" };
    const inn = { id: "l", kind: "light", name: "Inn", on: "openlcb", ...events };
    const lcc = [on("lcc", "lit", "openlcb-event-in", { event: "Inn" }), on("lcc", "light", "openlcb-event-out")];
    const later = [{ id: "later", type: "tab" }, layout([yard(), inn], { z: "later" })];
    const flow = await loadFlow([BUS, LCC, ...NODES, ...lcc, ...later]);
    await flow.send("named", { payload: "thrown" });
    assert.deepEqual(last(flow), ["turnout/5", "Yard"]);
    await flow.send("any", { topic: "yard", payload: "closed" });
    assert.deepEqual(flow.payloads("heard"), ["thrown", "closed"]);
    await flow.send("light", { topic: "Inn", payload: true });
    const { payload, openlcb } = flow.sent("lit").at(-1);
    assert.deepEqual([payload, openlcb.eventId, openlcb.name], [true, events.event, "Inn"]);
    assert.deepEqual(flow.logs, []);
  });

  it("never take the place of a standard event or a kind of message", async () => {
    const things = [
      yard({ kind: "light", name: "Clock" }),
      { id: "b", kind: "sensor", name: "Emergency off", on: "openlcb", address: 1 },
    ];
    const nodes = [
      on("bus", "any", "loconet-out"),
      on("bus", "time", "loconet-in", { kind: "clock" }),
      on("lcc", "stop", "openlcb-event-out", { event: "emergency off" }),
      on("lcc", "events", "openlcb-event-in"),
    ];
    const flow = await loadFlow([BUS, LCC, ...nodes, layout(things)]);
    await flow.send("any", { topic: "clock", payload: "18:30" });
    await flow.send("stop", { payload: true });
    assert.deepEqual(
      [flow.payloads("time").at(-1), flow.sent("events").at(-1).topic],
      ["18:30", "01.00.00.00.00.00.FF.FF"],
    );
  });

  it("follow deploys that change only the layout", async () => {
    const flow = await loadFlow([BUS, LCC, ...NODES]);
    const named = flow.node("named");
    const deploy = async (model) => {
      await flow.deploy([BUS, LCC, ...NODES, model], "nodes");
      await flow.timers.advance(10);
    };
    const move = () => flow.send("named", { payload: "thrown" });
    await assert.rejects(move(), /"Yard" is not allowed/);
    await deploy(layout([yard()]));
    await move();
    assert.deepEqual(last(flow), ["turnout/5", "Yard"]);
    await deploy(layout([yard({ address: 6 })]));
    await move();
    assert.deepEqual(last(flow), ["turnout/6", "Yard"]);
    await deploy(layout([yard({ address: 6 })], { d: true }));
    await assert.rejects(move(), /"Yard" is not allowed/);
    assert.equal(flow.node("named"), named);
  });

  it("leave a train running through a deploy that does not change its throttle's locomotive", async () => {
    const bus = { ...BUS, names: [{ kind: "locomotive", address: 3, name: "Switcher" }] };
    const cab = on("bus", "cab", "loconet-throttle", { address: "Switcher" });
    const flow = await loadFlow([bus, LCC, cab, layout([])]);
    await flow.send("cab", { payload: 20 });
    const reports = flow.sent("cab").length;
    await flow.deploy([bus, LCC, cab, layout([yard()])], "nodes");
    await flow.timers.advance(2000);
    assert.deepEqual([flow.sent("cab").length, flow.payloads("cab").at(-1).speed], [reports, 20]);
  });
});
