import assert from "node:assert/strict";
import { FastClock } from "#lib/clock/fast-clock";
import { LIGHT_RETRY_MS } from "#lib/layout/things/light";
import { FEEDBACK_WAIT_MS } from "#lib/layout/things/turnout";
import { memoryStore, onBus, scriptedLayout, virtual } from "#support/scripted-driver";
import { VirtualTimers } from "#support/virtual-timers";

describe("a sensor", () => {
  it("hides a flicker behind its off delay, but is unknown at once in an outage", async () => {
    const { bus, timers, news } = await scriptedLayout([onBus("sensor", "os", 1, { offDelay: 2 })], {
      standing: { "sensor/1": true },
    });
    bus.change("sensor/1", false);
    await timers.advance(1900);
    bus.change("sensor/1", true);
    bus.change("sensor/1", false);
    await timers.advance(1900);
    assert.deepEqual(news(), ["os true found"]);
    bus.setLink("down");
    await timers.advance(5000);
    assert.deepEqual(news(), ["os null lost"]);
  });

  it("that stays silent when asked is unknown, unless it is assumed to be clear", async () => {
    const { timers, value, news } = await scriptedLayout([
      onBus("sensor", "a", 1),
      onBus("sensor", "b", 2, { assumeClear: true }),
    ]);
    assert.equal(value("b"), null);
    await timers.advance(2000);
    assert.deepEqual(news(), ["b false found"]);
  });

  it("is not assumed to be clear when the link went down during the question", async () => {
    const { bus, timers, news } = await scriptedLayout([onBus("sensor", "b", 2, { assumeClear: true })]);
    bus.setLink("down");
    await timers.advance(2000);
    assert.deepEqual(news(), []);
  });
});

describe("a turnout", () => {
  const closed = { "turnout/5": "closed" };

  it("that is thrown again where it stands is no change", async () => {
    const { set, reports, bus } = await scriptedLayout([onBus("turnout", "t", 5)], { standing: closed });
    await set("t", "closed");
    assert.deepEqual(bus.written, ["turnout/5 closed"]);
    assert.deepEqual(
      reports.filter(({ isChange }) => isChange),
      [],
    );
  });

  it("toggles from its last command while it moves, and fails the command that was overtaken", async () => {
    const { layout, timers, set, news } = await scriptedLayout([onBus("turnout", "t", 5, { moveSeconds: 2 })], {
      standing: closed,
    });
    const first = assert.rejects(layout.set("t", "toggle"), { code: "cancelled" });
    await timers.advance(1000);
    assert.equal(layout.get("t").commanded, "thrown");
    await set("t", "toggle");
    await first;
    assert.deepEqual(news(), ["t closed found", "t moving changed", "t closed changed"]);
  });

  it("is where its contacts say, and not where the station took it", async () => {
    const { layout, bus, timers, news } = await scriptedLayout(
      [onBus("turnout", "t", 5, { feedback: "twoContacts" })],
      { standing: closed },
    );
    const contacts = (value, found = false) => bus.report("turnout/5", { type: "contacts", value, found });
    assert.deepEqual(news(), []);
    contacts("closed", true);
    const done = layout.set("t", "thrown");
    await timers.advance(3000);
    contacts("moving");
    contacts("thrown");
    await done;
    assert.deepEqual(news(), ["t closed found", "t moving changed", "t thrown changed"]);
  });

  it("that sticks fails its command, and shows where it is", async () => {
    const things = [onBus("turnout", "t", 5, { feedback: { thrown: "end" } }), onBus("sensor", "end", 1)];
    const { set, timers, news } = await scriptedLayout(things, { standing: { "sensor/1": false } });
    const start = timers.now();
    await assert.rejects(set("t", "thrown"), { code: "timeout", reason: "stuck" });
    assert.ok(timers.now() - start >= FEEDBACK_WAIT_MS);
    assert.deepEqual(news("t"), ["t closed found", "t moving changed", "t closed found"]);
  });

  it("follows two feedback sensors when a hand moves it", async () => {
    const things = [
      onBus("turnout", "t", 5, { feedback: { thrown: "a", closed: "b" } }),
      onBus("sensor", "a", 1),
      onBus("sensor", "b", 2),
    ];
    const { bus, news } = await scriptedLayout(things, { standing: { "sensor/1": false, "sensor/2": true } });
    bus.change("sensor/2", false);
    bus.change("sensor/1", true);
    assert.deepEqual(news("t"), ["t closed found", "t moving changed", "t thrown changed"]);
  });

  it("fails its command when the link goes down on the way", async () => {
    const { layout, bus, timers, value } = await scriptedLayout([onBus("turnout", "t", 5, { moveSeconds: 2 })]);
    const failed = assert.rejects(layout.set("t", "thrown"), { code: "link-down" });
    await timers.advance(500);
    bus.setLink("down");
    await failed;
    assert.equal(value("t"), null);
  });

  describe("with a guard", () => {
    const things = [
      onBus("turnout", "t", 5, { name: "Crossover", guard: ["os"] }),
      onBus("sensor", "os", 1, { name: "Loop", onDelay: 1 }),
    ];

    it("is refused while its block is unknown or occupied, even within the block's on delay", async () => {
      const { bus, set } = await scriptedLayout(things, { standing: closed });
      await assert.rejects(set("t", "thrown"), {
        code: "refused",
        reason: "unknown",
        message: "Crossover was not thrown: Loop is unknown",
      });
      bus.report("sensor/1", { type: "value", value: false, found: true });
      bus.change("sensor/1", true);
      await assert.rejects(set("t", "thrown"), {
        reason: "occupied",
        message: "Crossover was not thrown: Loop is occupied",
      });
      await set("t", "closed");
      assert.deepEqual(bus.written, []);
    });

    it("is refused when a train arrives while the command waits for the wire", async () => {
      const { layout, bus, timers, value } = await scriptedLayout(things, {
        standing: { ...closed, "sensor/1": false },
      });
      const done = layout.set("t", "thrown");
      bus.change("sensor/1", true);
      await assert.rejects(timers.finish(done), { reason: "occupied" });
      assert.deepEqual([bus.written, value("t")], [[], "closed"]);
    });
  });
});

describe("a command that passes on what was found", () => {
  it("sets a light, a virtual sensor and power off, but moves nothing", async () => {
    const things = [
      onBus("turnout", "t", 5),
      onBus("light", "l", 6),
      onBus("sensor", "s", 1),
      onBus("power", "p"),
      virtual("sensor", "v"),
    ];
    const { set, bus, reports, value } = await scriptedLayout(things);
    for (const { id } of things) await set(id, true, { found: true });
    assert.deepEqual([bus.written, value("v")], [["light/6 true"], true]);
    assert.deepEqual(
      reports.filter(({ isChange }) => isChange),
      [],
    );
    await set("p", "off", { found: true });
    assert.equal(bus.written.at(-1), "power off");
  });
});

describe("a light", () => {
  const inn = [onBus("light", "inn", 40, { times: "6:30pm-11pm, 5:30-7:00" })];

  async function atTime(hour, options = {}) {
    const timers = new VirtualTimers();
    const clock = new FastClock({ time: hour * 60, rate: 60, timers });
    return { clock, ...(await scriptedLayout(inn, { clock, timers, ...options })) };
  }

  it("follows both of its windows through a day", async () => {
    const { timers, clock, layout } = await atTime(12);
    const seen = [];
    layout.watch("inn", ({ value, cause }) => seen.push(`${clock.now.hour}:${clock.now.minute} ${value} ${cause}`));
    await timers.advance(24 * 60 * 1000);
    assert.deepEqual(seen, ["18:30 true changed", "23:0 false changed", "5:30 true changed", "7:0 false changed"]);
  });

  it("is right as soon as it starts, and when the clock is set", async () => {
    const { clock, timers, news } = await atTime(19);
    clock.set({ time: 6 * 60 });
    clock.set({ time: 12 * 60 });
    await timers.advance(100);
    assert.deepEqual(news(), ["inn true found", "inn false changed"]);
  });

  it("follows its times again when the clock is set, though it was switched by hand", async () => {
    const { clock, timers, layout } = await atTime(20);
    await timers.finish(layout.set("inn", false));
    clock.set({ rate: 30 });
    clock.correct({ time: 21 * 60, found: true });
    await timers.advance(100);
    assert.equal(layout.get("inn").value, false);
    clock.set({ time: 6 * 60 });
    await timers.advance(100);
    assert.equal(layout.get("inn").value, true);
  });

  it("comes on after an outage at dusk, which is no change", async () => {
    const { bus, timers, news } = await atTime(18);
    bus.setLink("down");
    await timers.advance(60_000);
    bus.setLink("up");
    await timers.advance(100);
    assert.deepEqual(news(), ["inn false found", "inn null lost", "inn true found"]);
  });

  it("is sent again when its decoder gets power", async () => {
    const { bus, timers } = await atTime(19);
    bus.outputsReset.emit();
    await timers.advance(100);
    assert.deepEqual(bus.written, ["light/40 true", "light/40 true"]);
  });

  it("is tried again until the station takes it", async () => {
    const { bus, clock, timers, value } = await atTime(12);
    bus.refusing = true;
    clock.set({ time: 19 * 60 });
    await timers.advance(3 * LIGHT_RETRY_MS);
    assert.equal(value("inn"), false);
    bus.refusing = false;
    await timers.advance(2 * LIGHT_RETRY_MS);
    assert.equal(value("inn"), true);
  });

  it("stays as a hand switched it through a deploy and a restart, until its next time", async () => {
    const store = memoryStore();
    const before = await atTime(19, { store });
    before.bus.change("light/40", false);
    before.configure(inn);
    await before.timers.advance(100);
    assert.deepEqual(before.bus.written, ["light/40 true"]);
    await before.layout.close();
    const { bus, timers } = await atTime(22, { store });
    await timers.advance(8 * 60 * 1000);
    assert.deepEqual(bus.written, ["light/40 false", "light/40 false", "light/40 true"]);
  });

  it("takes a level only where it can dim", async () => {
    const { set, bus } = await scriptedLayout([
      onBus("light", "a", 1),
      onBus("light", "b", 2, { dims: true, inverted: true }),
    ]);
    await set("a", 30);
    await set("b", "30");
    assert.deepEqual(bus.written, ["light/1 true", "light/2 70"]);
    await assert.rejects(set("b", 101), { code: "bad-input", message: /level from 0 to 100/ });
  });
});
