import assert from "node:assert/strict";
import { SAVE_GAP_MS } from "#lib/layout/memory";
import { driverSuite } from "#support/driver-suite";
import { memoryStore, scriptedLayout, virtual } from "#support/scripted-driver";
import { VirtualTimers } from "#support/virtual-timers";

driverSuite("virtual things", () => ({ timers: new VirtualTimers(), address: () => ({}) }), { link: false });

describe("virtual things", () => {
  const things = ["sensor", "turnout", "light", "power"].map((kind) => virtual(kind, kind));

  it("start as off or closed", async () => {
    const { news } = await scriptedLayout(things);
    assert.deepEqual(news(), ["sensor false found", "turnout closed found", "light false found", "power off found"]);
  });

  it("keep their values across a restart, which is no change", async () => {
    const store = memoryStore();
    const before = await scriptedLayout(things, { store });
    for (const [id, value] of Object.entries({ sensor: "on", turnout: true, light: 40, power: "idle" }))
      await before.set(id, value);
    await before.layout.close();
    const { news } = await scriptedLayout(things, { store });
    assert.deepEqual(news(), ["sensor true found", "turnout thrown found", "light 40 found", "power idle found"]);
  });

  it("start as unknown where a sensor is set to, until it is first given a value", async () => {
    const [store, sensors] = [memoryStore(), [{ ...virtual("sensor", "sensor"), startsUnknown: true }]];
    const before = await scriptedLayout(sensors, { store });
    assert.equal(before.value("sensor"), null);
    await before.set("sensor", false);
    await before.layout.close();
    assert.equal((await scriptedLayout(sensors, { store })).value("sensor"), false);
  });

  it("start afresh where the saved value does not suit the kind", async () => {
    const store = { ...memoryStore(), load: () => ({ turnout: { value: 7 }, sensor: { value: "thrown" } }) };
    const { value } = await scriptedLayout(things, { store });
    assert.deepEqual([value("turnout"), value("sensor")], ["closed", false]);
  });

  it("are saved at once after a quiet spell, and seldom while one blinks", async () => {
    const store = memoryStore();
    const { layout, timers } = await scriptedLayout(things, { store });
    for (let blink = 0; blink < 20; blink++) {
      await layout.set("light", "toggle");
      await timers.advance(SAVE_GAP_MS / 10);
      if (blink === 0) assert.equal(store.load().light.value, true);
    }
    assert.equal(store.saves, 3);
    assert.equal(store.load().light.value, false);
  });
});
