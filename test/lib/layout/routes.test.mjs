import assert from "node:assert/strict";
import { BLINK_MS, CLEAR_MS } from "#lib/layout/holds/detector";
import { HOLD_UP_MS } from "#lib/layout/interlocking/route-requests";
import { track } from "#support/loconet";
import { memoryStore, onBus, scriptedLayout, virtual } from "#support/scripted-driver";

/** A throat with two turnouts, which leads through `west` and `east` to two tracks. */
const BLOCKS = { west: 1, east: 2, loop: 3, main: 4, button: 5 };
const THINGS = [
  ...Object.entries(BLOCKS).map(([id, address]) => onBus("sensor", id, address)),
  onBus("turnout", "t1", 1, { guard: ["west"] }),
  onBus("turnout", "t2", 2, { guard: ["east"], moveSeconds: 1 }),
  onBus("turnout", "t3", 3),
  virtual("route", "in", {
    turnouts: { t1: "closed", t2: "thrown", t3: "thrown" },
    blocks: ["west", "east", "loop"],
    button: "button",
  }),
  virtual("route", "through", { turnouts: { t1: "closed", t2: "closed" }, blocks: ["west", "east", "main"] }),
  virtual("route", "ladder", { turnouts: { t2: "closed", t3: "closed" }, spacing: 2 }),
  virtual("signal", "home", { paths: [{ turnouts: { t2: "thrown" }, blocks: ["west"], route: "in" }] }),
];
const QUIET = Object.fromEntries([
  ...Object.values(BLOCKS).map((address) => [`sensor/${address}`, false]),
  ...[1, 2, 3].map((address) => [`turnout/${address}`, "closed"]),
]);

async function station({ things = THINGS, standing = {}, ...options } = {}) {
  const rig = await scriptedLayout(things, { standing: { ...QUIET, ...standing }, ...options });
  await rig.timers.advance(CLEAR_MS);
  return {
    ...rig,
    locked: () =>
      rig.layout
        .all()
        .filter(({ lockedBy }) => lockedBy)
        .map(({ id }) => id)
        .join(" "),
    /** Plays steps such as `+west -west`, with a pause after each. */
    async play(steps, pauseMs = CLEAR_MS) {
      for (const step of steps.split(" ")) {
        rig.bus.change(`sensor/${BLOCKS[step.slice(1)]}`, step[0] === "+");
        await rig.timers.advance(pauseMs);
      }
    },
  };
}

describe("a route", () => {
  const ALL = "west east loop t1 t2 t3";

  it("locks at once, and is true when its turnouts have arrived", async () => {
    const { layout, timers, value, locked, bus } = await station();
    const done = layout.set("in", true);
    assert.equal(locked(), ALL);
    await timers.advance(900);
    assert.deepEqual([value("in"), value("home")], [false, "stop"]);
    await timers.finish(done);
    assert.deepEqual([value("in"), value("home")], [true, "approach"]);
    assert.deepEqual(bus.written, ["turnout/1 closed", "turnout/2 thrown", "turnout/3 thrown"]);
  });

  it("is refused with the name of what is in the way", async () => {
    const { set, play, bus } = await station({ standing: { "sensor/4": null } });
    await assert.rejects(set("through", true), {
      code: "refused",
      reason: "unknown",
      message: "through was not set: main is unknown",
    });
    await play("-main +loop");
    await assert.rejects(set("in", true), { reason: "occupied", message: "in was not set: loop is occupied" });
    assert.deepEqual(bus.written, []);
    await set("through", true);
    await play("-loop");
    await assert.rejects(set("in", true), { reason: "locked", message: "in was not set: west is locked by through" });
    await assert.rejects(set("t2", "thrown"), {
      reason: "locked",
      message: "t2 was not thrown: t2 is locked by through",
    });
  });

  it("lets go block by block behind the train", async () => {
    const { set, play, locked, value } = await station();
    await set("in", true);
    await play("+west +east");
    assert.deepEqual([locked(), value("home")], [ALL, "stop"]);
    await play("-west");
    assert.deepEqual([locked(), value("in"), value("home")], ["east loop t2 t3", true, "stop"]);
    await play("+loop -east");
    assert.deepEqual([locked(), value("in")], ["loop", false]);
    await play("-loop");
    assert.equal(locked(), "");
  });

  it("lets go behind a train that passes in an instant", async () => {
    const { set, play, locked, timers } = await station();
    await set("in", true);
    await play("+west +east -west +loop -east -loop", 10);
    await timers.advance(CLEAR_MS);
    assert.equal(locked(), "");
  });

  it("releases nothing for a flicker, on empty track or under a train", async () => {
    const { set, play, locked, timers, value } = await station();
    await set("in", true);
    await play("+west -west +east -east +loop -loop", BLINK_MS - 1);
    await timers.advance(10 * CLEAR_MS);
    assert.deepEqual([locked(), value("home")], [ALL, "approach"]);
    await play("+west +east");
    await play("-west +west", CLEAR_MS - 1);
    assert.deepEqual([locked(), value("home")], [ALL, "stop"]);
  });

  it("that is cancelled drops its signal at once, and keeps what a train is on", async () => {
    const { layout, set, play, locked, value } = await station();
    await set("in", true);
    void layout.set("in", false);
    assert.deepEqual([value("home"), locked()], ["stop", ""]);
    await set("in", true);
    await play("+west");
    await set("in", false);
    assert.deepEqual([value("in"), locked()], [false, "west t1 t3"]);
    await play("-west");
    assert.equal(locked(), "");
  });

  it("fails and unlocks when a turnout is refused", async () => {
    const { set, bus, locked, value } = await station();
    bus.refusing = true;
    await assert.rejects(set("in", true), /The station is busy/);
    assert.deepEqual([value("in"), locked()], [false, ""]);
  });

  it("moves no more turnouts once a train has run into it", async () => {
    const { layout, bus, timers } = await station();
    const done = layout.set("in", true);
    await timers.advance(5);
    bus.change("sensor/3", true);
    await assert.rejects(timers.finish(done), { reason: "occupied" });
    assert.deepEqual(bus.written, []);
  });

  it("with no blocks paces its turnouts, locks nothing, and ends when one is moved", async () => {
    const { layout, timers, bus, locked, value, set } = await station();
    const done = layout.set("ladder", true);
    await timers.advance(1900);
    assert.deepEqual(bus.written, ["turnout/2 closed"]);
    await timers.finish(done);
    assert.deepEqual([value("ladder"), locked()], [true, ""]);
    await set("t3", "thrown");
    assert.equal(value("ladder"), false);
  });

  it("is set by its push button", async () => {
    const { play, value } = await station();
    await play("+button");
    assert.equal(value("in"), true);
  });

  it("is not set by a button that is found pressed, and says why a press was refused", async () => {
    const { play, value, faults } = await station({ standing: { "sensor/5": true }, expectFaults: true });
    assert.equal(value("in"), false);
    await play("-button +loop +button");
    assert.deepEqual([value("in"), faults], [false, ["in was not set: loop is occupied"]]);
  });

  it("drops its signal and says so when a throttle moves a locked turnout", async () => {
    const { set, bus, value, locked, faults } = await station({ expectFaults: true });
    await set("in", true);
    bus.change("turnout/3", "closed");
    assert.deepEqual([value("in"), value("home"), locked()], [false, "stop", ALL]);
    assert.deepEqual(faults, ["t3 was moved while it was locked by in, whose signal now shows stop"]);
    await set("in", true);
    assert.deepEqual([value("t3"), value("home")], ["thrown", "approach"]);
  });

  it("keeps its locks through a deploy, an outage and a restart, and moves nothing", async () => {
    const store = memoryStore();
    const before = await station({ store });
    await before.set("in", true);
    before.configure(THINGS);
    before.bus.setLink("down");
    assert.deepEqual([before.value("in"), before.locked()], [null, ALL]);
    await before.timers.advance(1);
    const after = await station({ store, standing: Object.fromEntries(before.bus.standing) });
    assert.deepEqual(
      [after.value("in"), after.value("home"), after.locked(), after.bus.written],
      [true, "approach", ALL, []],
    );
  });

  it("lets go behind a train that arrived during an outage", async () => {
    const { set, bus, timers, locked } = await station();
    await set("in", true);
    bus.setLink("down");
    bus.standing.set("sensor/3", true);
    bus.setLink("up");
    await timers.advance(2 * CLEAR_MS);
    assert.equal(locked(), "loop");
  });

  it("lets go behind a train that ran through a block whose detector alone was out", async () => {
    const { set, play, bus, locked } = await station();
    await set("in", true);
    await play("+west +east -west");
    bus.change("sensor/3", null);
    await play("-east");
    assert.equal(locked(), "east loop t2 t3");
    await play("-loop");
    assert.equal(locked(), "");
  });

  it("does not take an old outage for a train that passed unseen", async () => {
    const { set, play, bus, timers, locked } = await station();
    await set("in", true);
    bus.setLink("down");
    bus.setLink("up");
    await timers.advance(2 * CLEAR_MS);
    await play("+east -east");
    assert.equal(locked(), ALL);
  });

  it("follows a light engine that is unseen between two of its blocks, and does not clear its signal behind it", async () => {
    const { layout, set, play, locked, value } = await station();
    await set("in", true);
    await play("+west -west", 3000);
    assert.deepEqual([locked(), value("home")], [ALL, "stop"]);
    await assert.rejects(layout.set("in", true), /west is locked by in/);
    await play("+east +loop -east -loop");
    assert.equal(locked(), "");
  });

  it("can be set again when its train has backed out", async () => {
    const { set, play, value } = await station();
    await set("in", true);
    await play("+west +east -east -west");
    assert.equal(value("home"), "stop");
    await set("in", true);
    assert.equal(value("home"), "approach");
  });

  it("lets go of its last block when the train that arrived there goes back out", async () => {
    const { set, play, locked } = await station();
    await set("in", true);
    await play("+west +east -west +loop -east +east -loop");
    assert.equal(locked(), "");
  });

  it("is set again over a train that vanished only by a fresh request, and never by one that waits", async () => {
    const { layout, set, play, value, timers } = await station();
    await set("in", true);
    await play("+west");
    const waiting = track(layout.set("in", true, { wait: 60 }));
    await play("-west");
    await timers.advance(60_000);
    assert.deepEqual([waiting.outcome?.reason, value("home")], ["locked", "stop"]);
    await set("in", true);
    assert.equal(value("home"), "approach");
  });

  it("keeps its locks while a wrong setting is deployed, through a restart too", async () => {
    const store = memoryStore();
    const wrong = THINGS.map((thing) => (thing.id === "in" ? { ...thing, spacing: "soon" } : thing));
    const before = await station({ store });
    await before.set("in", true);
    await before.play("+west");
    before.configure(wrong);
    await before.timers.advance(100);
    assert.equal(before.locked(), ALL);
    const after = await station({ store, things: wrong, standing: Object.fromEntries(before.bus.standing) });
    assert.equal(after.locked(), ALL);
    after.configure(THINGS);
    await after.play("+east -west +loop -east");
    assert.equal(after.locked(), "loop");
  });

  it("can be released on purpose, from any thing that it locks", async () => {
    const { layout, set, play, locked } = await station();
    await set("in", true);
    await play("+west");
    layout.release("t2");
    assert.equal(locked(), "");
  });

  describe("that may wait", () => {
    it("is set in its turn", async () => {
      const { layout, set, play, value } = await station();
      await set("in", true);
      const waiting = layout.set("through", true, { wait: 60 });
      await play("+west +east -west +loop");
      assert.equal(value("through"), false);
      await play("-east -main");
      await waiting;
      assert.equal(value("through"), true);
    });

    describe("while newer requests come", () => {
      const routes = (lists) => [
        ...THINGS.filter(({ kind }) => kind === "sensor"),
        ...Object.entries(lists).map(([id, blocks]) => virtual("route", id, { blocks: blocks.split(" ") })),
      ];

      it("is not starved by two routes that take turns in its way", async () => {
        const { layout, set, timers } = await station({ things: routes({ long: "west east", a: "west", b: "east" }) });
        await set("a", true);
        const long = track(layout.set("long", true, { wait: 600 }));
        const newer = track(layout.set("b", true, { wait: 600 }));
        await assert.rejects(set("b", true), { reason: "locked", message: "b was not set: long was asked for first" });
        await set("a", true);
        await set("a", false);
        await timers.advance(200);
        assert.deepEqual([long.outcome, newer.outcome], ["sent", undefined]);
        await set("long", false);
        await timers.advance(200);
        assert.equal(newer.outcome, "sent");
      });

      it("keeps its turn while a train passes, and while the track has only just cleared", async () => {
        const things = routes({ long: "west east", a: "west loop", b: "east main" });
        const { layout, set, play } = await station({ things });
        await set("a", true);
        const long = track(layout.set("long", true, { wait: 600 }));
        for (const step of ["+west", "+loop", "-west"]) {
          await play(step, 1000);
          await assert.rejects(set("b", true), /long was asked for first/);
        }
        await play("+loop");
        assert.equal(long.outcome, "sent");
      });

      it("lets the train that stands in its way leave, but no other take its place", async () => {
        const things = routes({ in: "west loop", out: "west main", rival: "east loop" });
        const { layout, set, play } = await station({ things, standing: { "sensor/3": true } });
        const waiting = track(layout.set("in", true, { wait: 600 }));
        await set("out", true);
        await play("+west -loop +main");
        await assert.rejects(set("rival", true), /in was asked for first/);
        await play("-west +main");
        assert.equal(waiting.outcome, "sent");
      });

      it("holds up no route that is out of its way, and none for ever", async () => {
        const things = routes({ long: "west east", a: "west", b: "east", elsewhere: "main" });
        const { layout, set, timers } = await station({ things });
        await set("a", true);
        track(layout.set("long", true, { wait: 600 }));
        await set("elsewhere", true);
        const newer = track(layout.set("b", true, { wait: 600 }));
        await timers.advance(HOLD_UP_MS - 200);
        assert.equal(newer.outcome, undefined);
        await timers.advance(400);
        assert.equal(newer.outcome, "sent");
      }).timeout(30_000);
    });

    it("is refused when its time is up, and does not take a flicker for a free track", async () => {
      const { layout, play, timers, locked } = await station({ standing: { "sensor/3": true } });
      const refused = assert.rejects(layout.set("in", true, { wait: 10 }), { reason: "occupied" });
      await play("-loop +loop", CLEAR_MS - 200);
      await timers.finish(refused);
      assert.equal(locked(), "");
    });

    it("stops waiting when it is cancelled, or its flow has gone", async () => {
      const { layout, set, timers } = await station({ standing: { "sensor/3": true } });
      let isOld = false;
      const first = assert.rejects(
        layout.set("in", true, { wait: 60, check: () => assert.ok(!isOld, "old flow") }),
        /old flow/,
      );
      const second = assert.rejects(layout.set("in", true, { wait: 60 }), { code: "cancelled" });
      isOld = true;
      await timers.advance(200);
      await set("in", false);
      await Promise.all([first, second]);
    });
  });

  it("gives its signal a reason for each stop", async () => {
    const { layout, set, play } = await station();
    const reasons = [];
    for (const step of [
      () => undefined,
      () => set("t2", "thrown"),
      () => set("in", true).then(() => set("home", "hold")),
      () => set("home", "release").then(() => play("+west")),
      () => play("+east -west"),
    ]) {
      await step();
      reasons.push(layout.get("home").why);
    }
    assert.deepEqual(reasons, [
      "t2 is closed",
      "in is not set",
      "It is held at stop",
      "west is occupied",
      "in is in use",
    ]);
  });

  it("is never given to two trains as the first that is free", async () => {
    const { layout, timers, play } = await station();
    const first = (options) => timers.finish(layout.setFirstFree(["in", "through"], options));
    assert.equal((await first()).id, "in");
    await assert.rejects(first(), { message: "No route is free: in is already set; west is locked by in" });
    await play("+west +east -west +loop -east");
    await play("-loop", 100);
    assert.equal((await first()).id, "through");
  });
});
