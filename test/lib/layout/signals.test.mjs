import assert from "node:assert/strict";
import { SIGNAL_RETRY_MS } from "#lib/layout/interlocking/signal";
import { memoryStore, onBus, scriptedLayout, virtual } from "#support/scripted-driver";

const BASIC = { stop: 0, approach: 1, clear: 2 };

/** A ring of blocks `b1`... with a signal `s1`... before each. */
async function ring(count, { aspects = BASIC, ...options } = {}) {
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  const things = numbers.flatMap((n) => [
    onBus("sensor", `b${n}`, n),
    onBus("signal", `s${n}`, n, {
      output: "dcc",
      aspects,
      paths: [{ blocks: [`b${n}`], next: `s${(n % count) + 1}` }],
    }),
  ]);
  const rig = await scriptedLayout(things, {
    standing: Object.fromEntries(numbers.map((n) => [`sensor/${n}`, false])),
    ...options,
  });
  rig.bus.written.length = 0;
  return { ...rig, things, shown: () => numbers.map((n) => String(rig.value(`s${n}`))).join(" ") };
}

describe("a signal", () => {
  it("protects a train, and the one before it warns", async () => {
    const { bus, shown, layout, timers } = await ring(4);
    assert.equal(shown(), "clear clear clear clear");
    bus.change("sensor/1", true);
    assert.equal(shown(), "stop clear clear approach");
    assert.equal(layout.get("s1").why, "b1 is occupied");
    await timers.advance(100);
    assert.deepEqual(bus.written, ["signal/1 stop", "signal/4 approach"]);
    assert.deepEqual(bus.classes.slice(-2), ["stop", "stop"]);
    bus.change("sensor/1", false);
    await timers.advance(100);
    assert.deepEqual(bus.classes.slice(-2), ["level", "level"]);
  });

  it("that a person holds is not released by what a flow says again at a deploy", async () => {
    const { set, value } = await ring(4);
    const again = (state, source) => set("s1", state, { found: true, source });
    await set("s1", "hold");
    await again(false, "condition/Gates");
    await again(true, "condition/Gates");
    assert.equal(value("s1"), "stop");
    await set("s1", "release");
    await set("s1", false, { source: "condition/Gates" });
    await again(true, "condition/Bridge");
    assert.equal(value("s1"), "stop");
    await again(true, "condition/Gates");
    assert.equal(value("s1"), "clear");
  });

  it("waits a moment when a block goes quiet with no train seen leaving, since that may be a short", async () => {
    const { bus, value, timers } = await ring(4);
    bus.change("sensor/1", true);
    await timers.advance(100_000);
    bus.change("sensor/1", false);
    await timers.advance(1900);
    assert.equal(value("s1"), "stop");
    await timers.advance(200);
    assert.equal(value("s1"), "clear");
  });

  it("uses advance approach only if its head has it, and falls back on a more restrictive aspect", async () => {
    for (const [aspects, expected] of [
      [{ ...BASIC, "advance-approach": 3 }, "stop clear advance-approach approach"],
      [{ stop: 0, approach: 1 }, "stop approach approach approach"],
      [{ stop: 0, clear: 2 }, "stop stop stop stop"],
    ]) {
      const { bus, shown } = await ring(4, { aspects });
      bus.change("sensor/1", true);
      assert.equal(shown(), expected);
    }
  });

  it("shows a diverging aspect over a thrown turnout, and says which turnout is wrong", async () => {
    const aspects = { ...BASIC, "diverging-approach": 3, "diverging-clear": 4 };
    const { set, value, layout } = await scriptedLayout([
      virtual("turnout", "t"),
      virtual("signal", "next", { paths: [{}] }),
      virtual("signal", "home", { aspects, paths: [{ turnouts: { t: "thrown" }, next: "next" }] }),
    ]);
    assert.deepEqual([value("home"), layout.get("home").why], ["stop", "t is closed"]);
    await set("t", "thrown");
    assert.equal(value("home"), "diverging-clear");
    await set("next", "hold");
    assert.equal(value("home"), "diverging-approach");
  });

  it("settles in a ring of thousands", async () => {
    const numbers = Array.from({ length: 5000 }, (_, index) => index);
    const { layout } = await scriptedLayout(
      numbers.map((n) => virtual("signal", `s${n}`, { paths: [{ next: `s${(n + 1) % 5000}` }] })),
    );
    assert.deepEqual([...new Set(layout.all().map(({ value }) => value))], ["clear"]);
  });

  it("goes to stop when its detector's bus is down", async () => {
    const things = [onBus("sensor", "b", 1), virtual("signal", "s", { paths: [{ blocks: ["b"] }] })];
    const { bus, layout } = await scriptedLayout(things, { standing: { "sensor/1": false } });
    bus.setLink("down");
    assert.deepEqual([layout.get("s").value, layout.get("s").why], ["stop", "b is unknown"]);
  });

  it("stays held at stop across a restart, until it is released", async () => {
    const store = memoryStore();
    const before = await ring(3, { store });
    await before.set("s2", "hold");
    await before.timers.finish(before.layout.close());
    const { shown, set } = await ring(3, { store });
    assert.equal(shown(), "approach stop clear");
    await set("s2", "release");
    assert.equal(shown(), "clear clear clear");
    await assert.rejects(set("s2", "green"), { code: "bad-input" });
  });

  it("does not blink at a deploy, even one that edits it", async () => {
    const { configure, things, bus, timers } = await ring(3);
    configure(things);
    await timers.advance(100);
    assert.deepEqual(bus.written, []);
    configure(things.map((thing) => (thing.paths ? { ...thing, paths: [...thing.paths, {}] } : thing)));
    await timers.advance(100);
    assert.deepEqual(bus.written.sort(), ["signal/1 clear", "signal/2 clear", "signal/3 clear"]);
  });

  it("is left at stop when it is deleted, and when the layout stops for good", async () => {
    const { configure, things, bus, timers, layout } = await ring(2);
    configure([things[0], { ...things[1], paths: [{}] }]);
    await timers.advance(100);
    await timers.finish(layout.close());
    assert.deepEqual(bus.written, ["signal/2 stop", "signal/1 approach", "signal/1 stop"]);
  });

  it("never lets an older, better aspect follow a stop onto the wire", async () => {
    const { bus, timers } = await ring(3);
    bus.change("sensor/1", true);
    await timers.advance(100);
    bus.takeMs = 500;
    bus.change("sensor/1", false);
    bus.takeMs = 5;
    bus.change("sensor/1", true);
    await timers.advance(1000);
    assert.equal(bus.standing.get("signal/1"), "stop");
  });

  it("is unknown while its head does not take the aspect, and tries until it does", async () => {
    const { bus, timers, shown } = await ring(3);
    bus.refusing = true;
    bus.change("sensor/1", true);
    await timers.advance(3 * SIGNAL_RETRY_MS);
    assert.match(shown(), /^null /);
    bus.refusing = false;
    await timers.advance(3 * SIGNAL_RETRY_MS);
    assert.deepEqual([shown(), bus.standing.get("signal/1")], ["stop clear approach", "stop"]);
  });

  it("is restated after an outage", async () => {
    const { bus, timers, shown } = await ring(2);
    bus.setLink("down");
    assert.equal(shown(), "null null");
    bus.standing.set("sensor/1", true);
    bus.setLink("up");
    await timers.advance(100);
    assert.deepEqual([bus.standing.get("signal/1"), bus.standing.get("signal/2")], ["stop", "approach"]);
  });
});
