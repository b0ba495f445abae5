import assert from "node:assert/strict";
import { example } from "#support/node-red";
import { loadFlow } from "#support/nodes";

/** Runs an example's own nodes on virtual time. Its dashboard is left out. */
async function running(name, more = []) {
  const saved = example(name).filter(({ type }) => type.startsWith("layout"));
  const nodes = [...saved.map((node) => (node.z ? { ...node, z: "tab" } : node)), ...more];
  const flow = await loadFlow(nodes);
  const { timers } = flow;
  await timers.advance(6000);
  return { flow, nodes, timers };
}

const WHISTLE = "A whistle and gates as a train approaches";
const watching = (id, thing) => ({ id, type: "layout-in", layout: "whistle-layout", things: [thing] });
const whistles = (flow) =>
  flow
    .sent("engine")
    .map(({ payload }) => payload.functions[2] === true)
    .filter((isOn, index, all) => isOn !== (all[index - 1] ?? false));

describe("the examples of events", () => {
  it("sound the whistle once a lap, and keep the gates closed while the train is on the road", async () => {
    const { flow, timers } = await running(WHISTLE, [
      watching("engine", "express"),
      watching("gates", "gates"),
      watching("road", "road"),
    ]);
    void flow.give("whistle-run", {});
    const laps = () => flow.sent("road").filter(({ payload }) => !payload).length;
    for (let ms = 0; laps() < 3; ms += 200) {
      assert.ok(ms < 300_000);
      await timers.advance(200);
      if (flow.sent("road").at(-1)?.payload) assert.equal(flow.sent("gates").at(-1).payload, true);
    }
    await timers.advance(3000);
    const threeTimes = [true, false, true, false, true, false];
    assert.deepEqual([whistles(flow), flow.sent("gates").map(({ payload }) => payload)], [threeTimes, threeTimes]);
    assert.deepEqual([flow.sent("road").at(-1).thing.train, flow.logs], [{ id: "express", name: "Express" }, []]);
  });

  it("end the whistle though a deploy deletes its node", async () => {
    const { flow, nodes, timers } = await running(WHISTLE, [watching("engine", "express")]);
    await flow.send("whistle-sound", { payload: true });
    await flow.deployInSteps(
      nodes.filter(({ id }) => id !== "whistle-sound"),
      "full",
    );
    await timers.advance(1000);
    assert.deepEqual(whistles(flow), [true]);
    await timers.advance(1200);
    assert.deepEqual(whistles(flow), [true, false]);
  });

  it("announce each departure and arrival, and log who sent the train", async () => {
    const orders = { id: "orders", type: "layout-event", layout: "announce-layout", events: ["command"], send: "text" };
    const { flow, timers } = await running("Spoken station announcements", [orders]);
    void flow.give("announce-timetable", { payload: "on" });
    for (let ms = 0; flow.sent("announce-news").length < 4 && ms < 120_000; ms += 500) await timers.advance(500);
    assert.deepEqual(
      flow.sent("announce-news").map(({ payload }) => payload),
      [
        "The Coast Express is leaving Harbour for Hilltop",
        "The Coast Express has arrived at Hilltop",
        "The Coast Express is leaving Hilltop for Harbour",
        "The Coast Express has arrived at Harbour",
      ],
    );
    assert.deepEqual(
      [flow.sent("orders")[0].payload, flow.logs],
      ["Start the timetable of The Coast Express, by a flow", []],
    );
  });

  it("are not run away with by a flow that answers each order with the same order", async () => {
    const orders = {
      id: "orders",
      type: "layout-event",
      layout: "announce-layout",
      events: ["command"],
      wires: [["announce-to-east"]],
    };
    const toEast = {
      id: "announce-to-east",
      type: "layout-train",
      layout: "announce-layout",
      locomotive: "express",
      action: "goto",
      block: "east",
    };
    const { flow, timers } = await running("Spoken station announcements", [orders, toEast]);
    void flow.give("announce-to-east", {});
    await timers.advance(1000);
    assert.deepEqual(
      flow.sent("orders").map(({ event }) => event.text),
      ["Send The Coast Express to Hilltop, by a flow"],
    );
  });
});
