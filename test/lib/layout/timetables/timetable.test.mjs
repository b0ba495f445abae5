import assert from "node:assert/strict";
import { FastClock } from "#lib/clock/fast-clock";
import { readTimeOfDay } from "#lib/clock/time-of-day";
import { Layout } from "#lib/layout/layout";
import { readStops } from "#lib/layout/timetables/stops";
import { singleLine, wiredUp } from "#support/railroad/single-line";
import { World } from "#support/railroad/world";
import { VirtualTimers } from "#support/virtual-timers";

const SHUTTLE = [
  { to: "East", wait: 20 },
  { to: "West", wait: 20 },
];

/** The train A starts in West, with a timetable. The clock runs a minute in each second, and outlives the computer. */
async function railroad(stops, { time = "18:00", others = {}, isPlaced = true, ...more } = {}) {
  const trains = { A: "West", ...others };
  const world = new World(wiredUp(singleLine(["West", ["Main", "Loop"], "East"]), Object.keys(trains)));
  const { timers } = world;
  for (const [id, block] of Object.entries(trains)) world.addTrain(id, block);
  const clock = time ? new FastClock({ timers, rate: 60 }) : undefined;
  world.settings = { clock };
  world.start();
  await timers.advance(8000);
  const setClock = (text) => clock.set({ time: readTimeOfDay("time", text) });
  if (time) setClock(time);
  const train = (id = "A") => world.layout.train(id);
  for (const [id, block] of Object.entries(trains)) if (isPlaced) train(id).place(block, world.blockBefore(id));
  const [arrivals, failures] = [[], []];
  let timetable;
  const add = (changes = {}) => {
    const settings = { id: "t", name: "", locomotive: "A", repeat: true, autoStart: true, pace: {}, stops, ...more };
    Object.assign(settings, changes);
    timetable = world.layout.timetables.add({ ...settings, stops: readStops("stops", settings.stops) });
    timetable.failed.on(({ message }) => failures.push(message));
    return timetable;
  };
  const listen = () => train().presence.happened.on(({ type, block }) => type === "arrived" && arrivals.push(block));
  listen();
  add();
  const until = async (isDone) => {
    for (let ms = 0; !isDone(); ms += 200) {
      assert.ok(ms < 400_000, `Never came true: ${isDone}\n${JSON.stringify(timetable.status)}`);
      await timers.advance(200);
    }
  };
  return {
    ...{ world, timers, clock, setClock, train, arrivals, failures, until, add },
    timetable: () => timetable,
    status: () => timetable.status,
    leaves: () => until(() => world.speedOf("A") > 1),
    arrives: (count) => until(() => arrivals.length >= count),
    async stands(seconds) {
      const before = world.blocksOf("A");
      for (let second = 0; second < seconds; second++) {
        await timers.advance(1000);
        assert.ok(world.speedOf("A") <= 1, `It moved after ${second} s`);
      }
      assert.deepEqual(world.blocksOf("A"), before);
    },
    deploy(changes) {
      world.layout.timetables.remove(timetable);
      world.deploy(world.things);
      add(changes);
    },
    async crash() {
      await timers.advance(10);
      world.crash();
      await timers.advance(500);
      world.start();
      listen();
      add();
    },
  };
}

describe("a timetable", () => {
  it("waits at each stop, sounds as it leaves, and ends unless it repeats", async () => {
    const stops = [{ to: "East", wait: 10, sound: 2 }, SHUTTLE[1]];
    const { world, timers, status, stands, leaves, arrives, arrivals, timetable } = await railroad(stops, {
      repeat: false,
    });
    const horn = () => world.layout.get("A").value.functions[2];
    await stands(9);
    assert.deepEqual([status().text, status().why, horn()], ["A to East", "It waits for 10 s", false]);
    await leaves();
    await timers.advance(500);
    assert.deepEqual([status().state, horn()], ["running", true]);
    await timers.advance(2500);
    assert.equal(horn(), false);
    await arrives(1);
    await stands(20);
    await arrives(2);
    await stands(60);
    assert.deepEqual([arrivals, status().state, world.accidents], [["East", "West"], "finished", []]);
    timetable().start();
    await arrives(3);
  });

  it("leaves late, skips no stop, and catches up", async () => {
    const stops = [
      { to: "East", at: "18:10" },
      { to: "West", at: "18:11" },
      { to: "Main", at: "18:12" },
      { to: "East", at: "21:30" },
    ];
    const { status, stands, leaves, arrives, arrivals, clock } = await railroad(stops);
    await stands(9);
    assert.equal(status().text, "18:10 A to East, on time");
    await arrives(1);
    assert.equal(status().text, `18:11 A to West, ${clock.now.time - (18 * 60 + 11)} min late`);
    assert.ok(status().late > 5);
    await arrives(3);
    assert.deepEqual([arrivals, status().late, status().why], [["East", "West", "Main"], 0, "It leaves at 21:30"]);
    await stands(5);
    await leaves();
    assert.ok(clock.now.time >= 21 * 60 + 30);
  });

  it("runs through midnight, once a day, and follows a clock that is set or stopped", async () => {
    const stops = [
      { to: "Main", at: "23:50" },
      { to: "West", at: "0:50" },
    ];
    const { status, stands, leaves, arrives, clock, setClock, deploy } = await railroad(stops, { time: "23:45" });
    await arrives(1);
    await stands(5);
    await arrives(2);
    await stands(5);
    clock.set({ time: clock.now.time - 2 });
    deploy();
    await stands(10);
    assert.equal(status().text, "23:50 A to Main, on time");
    clock.set({ running: false });
    setClock("23:49");
    await stands(30);
    clock.set({ running: true });
    await leaves();
    await arrives(3);
    setClock("3:50");
    assert.equal(status().late, 180);
    await arrives(4);
  });

  it("says why it cannot start, and starts when it can", async () => {
    const timed = await railroad([{ to: "East", at: "18:10" }], { time: "" });
    await timed.stands(3);
    assert.equal(timed.status().why, "It leaves at 18:10, but the layout has no fast clock");
    const { status, train, arrives, deploy, failures, stands } = await railroad([{ to: "Gone" }], { isPlaced: false });
    assert.equal(status().why, "It cannot leave, because it has not been placed in a block");
    train().place("West", "Main");
    await stands(3);
    assert.match(status().why, /is not a block on any plan/);
    assert.equal(failures.length, 1);
    deploy({ stops: SHUTTLE });
    await arrives(1);
  });

  it("takes the first track that is free, and waits for one if none is", async () => {
    const stops = [{ to: ["Main", "Loop"] }, { to: "West" }];
    const one = await railroad(stops, { others: { B: "Main" } });
    await one.arrives(1);
    assert.deepEqual(one.arrivals, ["Loop"]);
    const both = await railroad(stops, { others: { B: "Main", C: "Loop" } });
    await both.stands(20);
    void both.train("C").goto("East");
    await both.arrives(1);
    assert.deepEqual([both.arrivals, both.world.accidents], [["Loop"], []]);
  });

  it("passes over a track that its train does not fit", async () => {
    const { world, until, train } = await railroad([{ to: ["Main", "Loop"], wait: 5 }, { to: "West" }]);
    const lengths = { A: 100, Main: 80 };
    world.deploy(world.things.map((thing) => ({ ...thing, length: lengths[thing.id] })));
    await until(() => ["Main", "Loop"].includes(train().block));
    assert.equal(train().block, "Loop");
  });

  it("loses none of a wait to deploys, and keeps its place when a stop is added", async () => {
    const { timers, stands, leaves, arrives, arrivals, deploy } = await railroad(SHUTTLE);
    await arrives(1);
    const arrivedAt = timers.now();
    for (let count = 0; count < 3; count++) {
      await stands(5);
      deploy({ stops: [{ to: "Main" }, ...SHUTTLE] });
    }
    await leaves();
    assert.ok(Math.abs(timers.now() - arrivedAt - 21_500) < 1500, `${timers.now() - arrivedAt} ms`);
    await arrives(3);
    assert.deepEqual(arrivals, ["East", "West", "Main"]);
  });

  for (const when of ["in a pause", "on its way"]) {
    const reach = async () => {
      const scene = await railroad(SHUTTLE);
      await scene.arrives(1);
      if (when === "on its way") await scene.leaves();
      await scene.timers.advance(2000);
      return scene;
    };
    const carriesOn = async ({ arrives, arrivals, world }) => {
      await arrives(3);
      assert.deepEqual([arrivals, world.accidents], [["East", "West", "East"], []]);
    };
    const outage = async ({ world, timers }) => {
      for (const cable of Object.keys(world.cables)) world.cut(cable);
      await timers.advance(600);
      for (const cable of Object.keys(world.cables)) world.mend(cable);
    };
    const powerCut = async ({ world, timers }) => {
      world.station.transmit({ kind: "power", state: "off" });
      await timers.advance(3000);
      world.station.transmit({ kind: "power", state: "on" });
    };

    const faults = { "a deploy": ({ deploy }) => deploy(), "a crash": ({ crash }) => crash(), "an outage": outage };
    for (const [name, fault] of Object.entries(faults))
      it(`carries on after ${name} ${when}`, async () => {
        const scene = await reach();
        await fault(scene);
        await carriesOn(scene);
      });

    const stop = ({ timers, train }) => timers.finish(train().stop());
    for (const [name, fault] of Object.entries({ "a stop": stop, "a power cut": powerCut }))
      it(`stands after ${name} ${when}, through a deploy and a crash, until it is resumed`, async () => {
        const scene = await reach();
        await fault(scene);
        await scene.timers.advance(3000);
        await scene.stands(25);
        scene.deploy();
        await scene.stands(5);
        await scene.crash();
        await scene.stands(30);
        assert.equal(scene.status().state, "interrupted");
        scene
          .train()
          .resume()
          .catch(() => undefined);
        await scene.timers.advance(1000);
        scene.deploy();
        await carriesOn(scene);
      });

    it(`is suspended by a hand throttle ${when}, until it is switched on`, async () => {
      const scene = await reach();
      const { world, timers, status } = scene;
      world.drive({ locoAddress: 3 }, { speed: 3 });
      await timers.advance(500);
      world.drive({ locoAddress: 3 }, { speed: 0 });
      await timers.advance(3000);
      scene.deploy();
      await scene.stands(30);
      assert.deepEqual([status().text, scene.train().state], ["A: timetable suspended", "standing"]);
      scene.timetable().start();
      await carriesOn(scene);
    });

    it(`is switched off ${when}, and stays off through a crash`, async () => {
      const scene = await reach();
      scene.timetable().stop();
      if (when === "on its way") await scene.arrives(2);
      await scene.timers.advance(2000);
      await scene.crash();
      await scene.stands(40);
      assert.deepEqual([scene.status().state, scene.train().state], ["off", "standing"]);
      scene.timetable().start();
      await carriesOn(scene);
    });
  }

  it("stops at once at a deploy, and no step of a ramp that waited for a slow disk starts it again", async () => {
    const { world, timers, leaves, stands, deploy, train } = await railroad(SHUTTLE, { pace: { braking: 2 } });
    world.saveMs = 900;
    await leaves();
    await timers.advance(1000);
    deploy();
    await timers.advance(150);
    assert.equal(world.speedOf("A"), 0);
    await leaves();
    world.drive({ locoAddress: 3 }, { speed: 20 });
    await timers.advance(500);
    await timers.finish(train().presence.engine.drive({ speed: 0 }, { braking: 2 }));
    await stands(3);
  });

  it("holds a train that is resumed before its time", async () => {
    const { timers, train, stands, leaves } = await railroad([{ to: "East", at: "18:40" }]);
    await timers.finish(train().stop());
    void train().resume();
    await stands(35);
    await leaves();
  });

  it("gives way to another timetable of its train that is switched on", async () => {
    const { timetable, add, arrives, arrivals, world } = await railroad(SHUTTLE);
    const [day, night] = [timetable(), add({ id: "night", stops: [{ to: "Loop" }, { to: "West" }] })];
    assert.deepEqual([day.isOn, night.isOn], [true, false]);
    night.start();
    await arrives(2);
    assert.deepEqual([day.isOn, arrivals], [false, ["Loop", "West"]]);
    assert.equal(world.layout.timetables.of("A"), night);
  });

  it("opens a place as it was first saved, and starts afresh from one that is damaged", () => {
    const statusAfter = (saved) => {
      const timers = new VirtualTimers();
      const store = { load: () => ({ A: { "timetable t": saved } }), save: async () => undefined };
      const layout = new Layout({ timers, store });
      const clock = new FastClock({ timers, time: 18 * 60 + 17 });
      const things = ["East", "West"].map((id) => ({ id, kind: "sensor", name: id }));
      layout.configure({ things: [...things, { id: "A", kind: "locomotive", name: "A" }], clock });
      const stops = readStops("stops", [{ to: "East" }, { to: "West", at: "18:10" }]);
      return layout.timetables.add({ id: "t", name: "", locomotive: "A", stops, autoStart: false, pace: {} }).status;
    };
    const saved =
      '{"mode":"on","index":1,"hasLeft":false,"booking":{"at":1090,"ahead":0},"isBooked":true,"isNewRound":false,' +
      '"late":0,"stoodMs":0,"autoStart":false}';
    assert.equal(statusAfter(saved).text, "18:10 A to West, 7 min late");
    for (const damaged of [saved.slice(0, 30), '{"mode":7,"index":-1.5,"booking":"x"}', 5])
      assert.deepEqual([statusAfter(damaged).state, statusAfter(damaged).stop], ["off", 1]);
  });

  it("names the stop that is wrong", () => {
    assert.throws(() => readStops("stops", []), /no stops/);
    assert.throws(() => readStops("stops", [{ to: "a" }, {}]), /Choose a block for stop 2/);
    assert.throws(() => readStops("stops", [{ to: "a", at: "25:61" }]), /Time of stop 1/);
    assert.throws(() => readStops("stops", [{ to: "a", wait: -1 }]), /Wait of stop 1/);
    assert.throws(() => readStops("stops", new Array(501).fill({ to: "a" })), /at most 500/);
  });
});
