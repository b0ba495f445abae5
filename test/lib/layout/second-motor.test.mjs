import assert from "node:assert/strict";
import { CommandStation } from "#lib/exports/simulator";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { onBus, scriptedLayout, virtual } from "#support/scripted-driver";
import { VirtualTimers } from "#support/virtual-timers";

async function crossover({ near, far, standing, others = [] } = {}) {
  const things = [
    onBus("turnout", "near", 1, { secondMotor: "far", ...near }),
    onBus("turnout", "far", 2, far),
    virtual("sensor", "block"),
    virtual("route", "across", { turnouts: { near: "thrown" }, blocks: ["block"] }),
    virtual("signal", "home", { paths: [{ turnouts: { near: "thrown" } }] }),
    ...others,
  ];
  const lying = { "turnout/1": "closed", "turnout/2": "closed", ...standing };
  const rig = await scriptedLayout(things, { standing: lying, expectFaults: true });
  return { ...rig, things, shown: () => ["near", "far", "home"].map((id) => String(rig.value(id))).join(" ") };
}

describe("a turnout with a second motor", () => {
  it("moves both, whichever is told, and is moving until the slower has arrived", async () => {
    const { layout, timers, bus, set, shown } = await crossover({ far: { moveSeconds: 3 } });
    const thrown = layout.set("near", "thrown");
    await timers.advance(1000);
    assert.equal(shown(), "moving moving stop");
    await timers.finish(thrown);
    assert.equal(shown(), "thrown thrown approach");
    await set("far", "closed");
    assert.deepEqual(bus.written.slice(2), ["turnout/2 closed", "turnout/1 closed"]);
  });

  it("has no position while its motors are found to disagree, and moves neither unasked", async () => {
    const { layout, bus, set, shown } = await crossover({ standing: { "turnout/1": "thrown" } });
    assert.equal(shown(), "null null stop");
    assert.equal(layout.get("near").why, "Its motors disagree: near is thrown, and far is closed");
    assert.deepEqual(bus.written, []);
    await set("near", "thrown");
    assert.equal(shown(), "thrown thrown approach");
  });

  it("may have a second motor that lies the other way, and that one a third", async () => {
    const others = [onBus("turnout", "trap", 3)];
    const { bus, set, shown } = await crossover({
      near: { secondOpposite: true },
      far: { secondMotor: "trap" },
      others,
    });
    await set("near", "thrown");
    assert.deepEqual(bus.written, ["turnout/1 thrown", "turnout/2 closed", "turnout/3 closed"]);
    assert.equal(shown(), "thrown closed approach");
  });

  it("refuses to move either motor while one is locked or guarded", async () => {
    const { bus, set } = await crossover({ far: { guard: ["block"] } });
    await set("block", true);
    await assert.rejects(set("near", "thrown"), /block is occupied/);
    await set("block", false);
    await set("across", true);
    await assert.rejects(set("far", "closed"), /near is locked by across/);
    assert.equal(bus.written.length, 2);
  });

  it("brings the other motor along when a throttle moves one, but not against a lock", async () => {
    const { bus, set, timers, shown, faults } = await crossover();
    bus.change("turnout/1", "thrown");
    await timers.advance(100);
    assert.deepEqual([bus.written, shown()], [["turnout/2 thrown"], "thrown thrown approach"]);
    await set("across", true);
    bus.written.length = 0;
    bus.change("turnout/2", "closed");
    await timers.advance(100);
    assert.deepEqual([bus.written, shown()], [[], "null null stop"]);
    assert.match(faults.join(), /did not follow it: near is locked by across/);
  });

  it("on a slow command station ends where it was last told, and a deploy moves neither motor", async () => {
    const timers = new VirtualTimers();
    const station = new CommandStation({ timers, commandsPerSecond: 5 });
    const moves = [];
    station.traffic.on(
      ({ message: { kind, on, address } }) => kind === "turnout" && on && address < 3 && moves.push(address),
    );
    const things = [onBus("turnout", "near", 1, { secondMotor: "far" }), onBus("turnout", "far", 2)].map((thing) => ({
      ...thing,
      on: "loconet",
    }));
    const nodes = [
      { id: "bus", type: "loconet-connection", ...cableTo(station).settings },
      { id: "railroad", type: "layout", loconet: "bus", things },
      { id: "in", type: "layout-in", layout: "railroad", things: ["far"], send: "state" },
      { id: "out", type: "layout-out", layout: "railroad", things: ["near"] },
    ];
    const flow = await loadFlow(nodes, { timers });
    await timers.advance(15_000);
    for (const payload of ["thrown", "closed", "thrown"]) flow.send("out", { payload });
    await timers.advance(10_000);
    assert.deepEqual([flow.payloads("in").at(-1), new Set(moves.splice(0)).size], ["thrown", 2]);
    await timers.finish(flow.deploy(nodes));
    await timers.advance(10_000);
    assert.deepEqual([flow.payloads("in").at(-1), moves], ["thrown", []]);
  });

  it("goes by the real motor where the other is virtual", async () => {
    const { shown } = await crossover({ far: { on: undefined }, standing: { "turnout/1": "thrown" } });
    assert.equal(shown(), "thrown thrown approach");
  });

  it("follows the edits of a deploy, and is unknown while its second motor cannot be used", async () => {
    const { things, configure, timers, shown, bus } = await crossover({ standing: { "turnout/1": "thrown" } });
    configure(things.with(0, { ...things[0], secondMotor: undefined }));
    await timers.advance(100);
    assert.equal(shown(), "thrown closed approach");
    configure(things.with(1, { ...things[1], address: 0 }));
    await timers.advance(100);
    assert.deepEqual([shown(), bus.written], ["null null stop", []]);
  });
});
