import assert from "node:assert/strict";
import { FastClock } from "#lib/clock/fast-clock";
import { memoryStore, onBus, scriptedLayout, virtual } from "#support/scripted-driver";
import { VirtualTimers } from "#support/virtual-timers";

const THINGS = [
  onBus("sensor", "Loop", 1),
  onBus("turnout", "Throat", 5, { guard: ["Loop"] }),
  onBus("turnout", "Spur", 6, { feedback: { thrown: "Blade" } }),
  onBus("sensor", "Blade", 2),
  onBus("light", "Inn", 7),
  onBus("power", "Power"),
  virtual("light", "Bell"),
  virtual("route", "Way in", { turnouts: { Throat: "thrown" }, blocks: ["Loop"] }),
];
const STANDING = { "sensor/1": false, "sensor/2": false, "turnout/5": "closed", "turnout/6": "closed", power: "on" };
const by = { kind: "panel", name: "Yard" };

async function start({ standing, ...options } = {}) {
  const rig = await scriptedLayout(THINGS, { standing: { ...STANDING, ...standing }, ...options });
  await rig.timers.advance(6000);
  const told = () => rig.events.splice(0).map(({ type, text }) => `${type}: ${text}`);
  return { ...rig, told, alarms: () => rig.layout.alarms.list };
}

describe("a layout's commands as events", () => {
  it("tell who asked for what, and when by both clocks", async () => {
    const timers = new VirtualTimers();
    const clock = new FastClock({ timers, time: 18 * 60 + 32, running: false });
    const { set, events } = await start({ timers, clock });
    await set("Throat", "toggle", { by });
    const [{ time, ...event }, ...more] = events;
    assert.ok(Math.abs(Date.parse(time) - Date.now()) < 60_000);
    const thing = { id: "Throat", kind: "turnout", name: "Throat" };
    const text = "Throw Throat, by a panel (Yard)";
    assert.deepEqual([event, more], [{ type: "command", text, clock: "18:32", thing, by, value: "thrown" }, []]);
  });

  it("tell of a refusal with its reason", async () => {
    const { set, bus, events } = await start();
    bus.change("sensor/1", true);
    await assert.rejects(set("Throat", true, { by }));
    const { type, text, reason } = events.at(-1);
    assert.deepEqual([type, text, reason], ["refused", "Throat was not thrown: Loop is occupied", "occupied"]);
  });

  it("tell of a throttle's command once, and not of a decoder that repeats ours", async () => {
    const { set, bus, told } = await start();
    await set("Throat", true);
    for (const position of ["thrown", "closed", "closed"]) bus.change("turnout/5", position);
    bus.change("light/7", true);
    assert.deepEqual(told(), ["command: Close Throat, by the bus", "command: Switch Inn on, by the bus"]);
  });

  it("leave out what a flow only passes on after a deploy", async () => {
    const { set, told } = await start();
    await set("Inn", true, { by, found: true });
    assert.deepEqual(told(), []);
  });
});

describe("a layout's alarms", () => {
  it("tell of power that goes off once, through an outage, a deploy and a restart, and switch it on again", async () => {
    const store = memoryStore();
    const first = await start({ store });
    first.bus.change("power", "off");
    assert.deepEqual(first.told(), [
      "command: Switch Power off, by the bus",
      "alarm: Power went off: a short circuit, or a throttle switched it",
    ]);
    first.bus.setLink("down");
    first.bus.setLink("up");
    first.configure(THINGS);
    await first.timers.advance(6000);
    assert.deepEqual(
      first.events.filter(({ reason }) => reason !== "link-down"),
      [],
    );
    await first.timers.finish(first.layout.close());

    const { layout, timers, told, alarms, value } = await start({ store, standing: { power: "off" } });
    await timers.advance(60_000);
    assert.deepEqual([told(), alarms().map(({ action }) => action.label)], [[], ["Switch power on"]]);
    const [{ id }] = alarms();
    await timers.finish(layout.alarms.act(id, by));
    assert.deepEqual(told(), ["command: Switch Power on, by a panel (Yard)", "cleared: Power is on again"]);
    assert.deepEqual([value("Power"), alarms()], ["on", []]);
    await assert.rejects(layout.alarms.act(id, by), /that alarm is over/);
  });

  it("keep a dismissed alarm away until its cause has gone and come back", async () => {
    const store = memoryStore();
    const first = await start({ store, standing: { power: "off" } });
    first.layout.alarms.dismiss(first.alarms()[0].id, by);
    assert.deepEqual(first.told(), ["alarm: Power is off", "cleared: Dismissed by a panel (Yard): Power is off"]);
    await first.timers.finish(first.layout.close());
    const { set, told, alarms } = await start({ store, standing: { power: "off" } });
    await set("Power", "on");
    assert.deepEqual([told(), alarms()], [[], []]);
    await set("Power", "off");
    assert.deepEqual(told(), ["alarm: Power is off"]);
  });

  it("make one alarm of a link that flaps", async () => {
    const { bus, timers, told } = await start();
    for (let flap = 0; flap < 5; flap++) {
      bus.setLink("connecting");
      await timers.advance(600);
      bus.setLink("up");
      await timers.advance(2000);
    }
    assert.deepEqual(told(), ["alarm: The link to the test bus is down"]);
    await timers.advance(1000);
    assert.deepEqual(told(), ["cleared: The link to the test bus is back"]);
  });

  it("give a link that a deploy has closed ten seconds to return", async () => {
    const { bus, timers, told } = await start();
    bus.setLink("closed");
    await timers.advance(9000);
    assert.deepEqual(told(), []);
    await timers.advance(1000);
    assert.equal(told().length, 1);
  });

  it("mark a stuck turnout, whoever moved it, until it arrives or is deleted", async () => {
    const { bus, layout, timers, alarms, told, configure } = await start();
    bus.change("turnout/6", "thrown");
    await timers.advance(10_000);
    const [{ id, reason, places }] = alarms();
    assert.deepEqual([reason, places], ["stuck", ["Spur"]]);
    told();
    const trying = layout.alarms.act(id, by);
    await timers.advance(1000);
    bus.change("sensor/2", true);
    await trying;
    assert.deepEqual(told(), ["command: Throw Spur, by a panel (Yard)", "cleared: Spur has arrived, and is thrown"]);

    bus.change("turnout/6", "closed");
    await timers.advance(10_000);
    assert.equal(alarms().length, 1);
    configure(THINGS.filter(({ id }) => id !== "Spur"));
    assert.deepEqual(alarms(), []);
  });

  it("mark a turnout that is moved under a lock, and put it back, but not one that a route fails to move", async () => {
    const { bus, layout, timers, set, alarms, told, value } = await start({ expectFaults: true });
    bus.refusing = true;
    await assert.rejects(set("Way in", true));
    assert.deepEqual(told(), []);
    bus.refusing = false;
    await set("Way in", true);
    bus.change("turnout/5", "closed");
    assert.equal(told().at(-1), "alarm: Throat was closed, though it is locked by Way in");
    await timers.finish(layout.alarms.act(alarms()[0].id, by));
    assert.deepEqual([value("Throat"), alarms()], ["thrown", []]);
  });

  it("are passed over if their saved form is damaged", async () => {
    for (const alarms of ["{", "[null, 5, {}]", 7]) {
      const rig = await start({ store: { load: () => ({ "": { alarms } }), save: async () => undefined } });
      await rig.timers.advance(60_000);
      assert.deepEqual([rig.told(), rig.alarms()], [[], []]);
    }
  });
});

describe("a pulse", () => {
  const pulse = ({ layout, timers }, id, seconds) =>
    timers.finish(layout.pulses.give({ id }, seconds, () => layout.set(id, true)));

  it("starts its time again at a second one, and gives way to any other command", async () => {
    const rig = await start();
    for (let round = 0; round < 3; round++) {
      await pulse(rig, "Bell", 2);
      await rig.timers.advance(1900);
      assert.equal(rig.value("Bell"), true);
    }
    await rig.timers.advance(100);
    assert.equal(rig.value("Bell"), false);
    await pulse(rig, "Bell", 2);
    await rig.set("Bell", true);
    await rig.timers.advance(5000);
    assert.equal(rig.value("Bell"), true);
  });

  it("ends after an outage, but then moves no turnout", async () => {
    const rig = await start();
    await Promise.all([pulse(rig, "Inn", 2), pulse(rig, "Throat", 2)]);
    rig.bus.setLink("connecting");
    await rig.timers.advance(30_000);
    rig.bus.setLink("up");
    await rig.timers.advance(5000);
    assert.deepEqual([rig.bus.standing.get("light/7"), rig.bus.standing.get("turnout/5")], [false, "thrown"]);
    assert.ok(rig.told().includes("refused: Throat was not closed: Loop is unknown"));
  });

  it("ends when the layout closes, or at the start after a crash", async () => {
    const store = memoryStore();
    const rig = await start({ store });
    await Promise.all([pulse(rig, "Inn", 60), pulse(rig, "Throat", 60)]);
    await rig.timers.advance(10);
    const crashed = Object.assign(memoryStore(), { text: store.text });
    await rig.timers.finish(rig.layout.close());
    assert.deepEqual(rig.bus.written.slice(2), ["light/7 false"]);

    const next = await scriptedLayout(THINGS, { store: crashed, standing: { "light/7": true, "turnout/5": "thrown" } });
    await next.timers.advance(1000);
    assert.deepEqual([next.bus.standing.get("light/7"), next.bus.standing.get("turnout/5")], [false, "thrown"]);
  });

  it("that is refused has no end", async () => {
    const rig = await start();
    rig.bus.refusing = true;
    await assert.rejects(pulse(rig, "Loop", 1));
    await rig.timers.advance(5000);
    assert.deepEqual(rig.bus.written, ["sensor/1 true"]);
  });
});
