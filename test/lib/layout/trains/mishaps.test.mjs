import assert from "node:assert/strict";
import { Engineer } from "#lib/layout/trains/engineer";
import { story } from "#support/railroad/stories";

const STOP_AFTER = Object.fromEntries(["West", "Main", "Loop", "East"].map((block) => [block, { stopAfter: 9 }]));

describe("a train holds its track until it has provably left it", () => {
  it("and lets go rear first", async () => {
    const { send, reaches, wait, sees, finish } = await story("West[A>] (Main / Loop) East");
    sees("standing in West, on West");
    const order = send("East");
    await reaches("Main-w");
    await wait(1);
    sees("running in Main-w at 50%, on West Main-w");
    await reaches("Main");
    await wait(1);
    sees("running in Main at 50%, on Main-w Main");
    assert.equal(await finish(order), "arrived");
    sees("standing in East, on East");
  });

  it("so a parked train that loses its pickup is not run into", async () => {
    const { send, wait, sees, real, train, finish, get } = await story("One[A>] Two Three[B>]");
    real("B").stall = "unseen";
    await wait(5);
    const order = send("Three");
    await wait(600);
    sees("waiting in One, on One");
    sees("lost in Three, on Three", "B");
    assert.deepEqual([train().why, get("Three").held], ["Three is held for B", "It is held for B"]);
    real("B").stall = undefined;
    await wait(2);
    sees("standing in Three, on Three", "B");
    train("B").remove();
    await wait(60);
    assert.deepEqual([train().why, train().trouble.reason], ["Three is occupied", "obstructed"]);
    void train().stop();
    assert.match(await finish(order), /^overtaken: A did not reach Three, because it was told to stop/);
  });

  it("and no signal clears into the track that a lost train was given", async () => {
    const { send, until, wait, real, train, get } = await story("West[A>] (Main / Loop) East");
    void send("East");
    await until(() => train().state === "running");
    assert.notEqual(get("Main-w home").value, "stop");
    real().stall = "unseen";
    await wait(30);
    assert.deepEqual([train().state, get("Main-w home").value], ["lost", "stop"]);
  });

  it("or a person dismisses the hold", async () => {
    const { send, wait, sees, real, world, finish, train } = await story("One[A>] Two Three[B>]");
    world.railway.lift(real("B"));
    const order = send("Three");
    await wait(60);
    world.layout.release("Three");
    assert.equal(await finish(order), "arrived");
    sees("standing in Three, on Three");
    assert.equal(train("B").state, "unplaced");
  });

  it("even when its locomotive's settings are wrong, and through a restart", async () => {
    const { world, wait, real, get } = await story("One[A>] Two");
    real().stall = "unseen";
    await wait(5);
    world.deploy(world.things.map((thing) => (thing.id === "A" ? { ...thing, address: "none" } : thing)));
    assert.equal(get("One").held, "It is held for A");
    await world.stop();
    world.start();
    await wait(8);
    assert.equal(get("One").held, "It is held for A");
    world.layout.release("One");
    assert.equal(get("One").held, undefined);
  });
});

describe("with no power there is no knowledge", () => {
  for (const seconds of [3, 30]) {
    it(`so after ${seconds} s without it all is as before, and the trains wait to be resumed`, async () => {
      const scene = await story("West[A>] (Main / Loop) East[<B]");
      const { send, reaches, wait, sees, power, resume, finish, train } = scene;
      const orders = [send("East", { resume: true }), send("West", {}, "B")];
      await reaches("Main-w");
      await wait(0.8);
      power("off");
      await wait(seconds);
      sees("interrupted in Main-w, on West Main-w");
      assert.match(await orders[0], /^overtaken: A did not reach East, because /);
      power("on");
      await wait(60);
      sees("interrupted in Main-w, on West Main-w");
      assert.equal(train().destination, "East");
      assert.deepEqual(await finish(Promise.all([resume(), resume("B")])), ["arrived", "arrived"]);
      sees("standing in East, on East");
    });
  }

  it("so nothing moves under a car, no signal clears, and no flow hears of a change", async () => {
    const scene = await story("West (Main[A>] / Loop) East", { builds: { A: { unplaced: true } } });
    const { world, wait, power, get, misread } = scene;
    const route = world.layout.find("route/Main-w home to Loop to Main-e").id;
    misread("Main-w", true, 100);
    await wait(20);
    const changes = [];
    world.layout.reported.on(({ id, kind, isChange }) => isChange && kind !== "locomotive" && changes.push(id));
    const waiting = world.layout.set(route, true, { wait: 60 }).catch(({ message }) => message);
    power("off");
    await wait(20);
    await assert.rejects(world.layout.set("Main-w points", "thrown"), /Track power is off/);
    assert.deepEqual([get("Main-w").value, get("Main-w home").value], [true, "stop"]);
    power("on");
    await wait(41);
    assert.match(await waiting, /Main-w is occupied/);
    assert.deepEqual([changes, get("Main-w points").value], [[], "closed"]);
  });

  it("and what does not return with the power stays held, through a restart too", async () => {
    const { world, wait, power, get, real } = await story("One[A>] Two", { builds: { A: { unplaced: true } } });
    power("off");
    await wait(5);
    real().stall = "unseen";
    power("on");
    await wait(6);
    assert.deepEqual([get("One").value, get("One").cause], [false, "found"]);
    await world.stop();
    world.start();
    await wait(600);
    assert.match(get("One").held, /has not been detected since the power returned/);
    real().stall = undefined;
    await wait(2);
    world.railway.lift(real());
    await wait(3);
    assert.equal(get("One").held, undefined);
  });

  it("even if Node-RED was restarted while the power was off", async () => {
    const { world, wait, power, get, real } = await story("One[A>] Two[B>]", {
      builds: { A: { unplaced: true }, B: { unplaced: true } },
    });
    power("off");
    await wait(5);
    world.crash();
    world.start();
    await wait(8);
    real().stall = "unseen";
    power("on");
    await wait(10);
    world.railway.lift(real("B"));
    await wait(10);
    assert.deepEqual([get("One").held !== undefined, get("Two").held], [true, undefined]);
  });

  it("and blocks that go quiet together are a tripped booster", async () => {
    const builds = { B: { unplaced: true }, C: { unplaced: true } };
    const scene = await story("West[A>] (Main[B>] / Loop[C>]) East", { builds });
    const { world, wait, get, send, sees, train } = scene;
    const restore = world.railway.cutPower(["Main", "Loop"]);
    await wait(1);
    send("East");
    await wait(120);
    sees("waiting in West, on West");
    assert.match(train().why, /is held, because it went quiet together with other blocks/);
    restore();
    await wait(3);
    assert.deepEqual([get("Main").held, get("Loop").held], [undefined, undefined]);
  });

  it("and a speed that is ordered meanwhile starts from rest", async () => {
    const { world, wait, power, sees } = await story("One[A>] Two Three Four");
    power("off");
    await wait(1);
    void world.layout.engine("A").drive({ speed: 64 }, { acceleration: 10 });
    await wait(20);
    sees("standing in One, on One");
    power("on");
    await wait(1.1);
    sees("by-hand in One at 10%, on One");
    await wait(4);
    assert.equal(world.speedOf("A"), 64);
  });
});

describe("a train that vanishes", () => {
  it("is stopped, keeps all its track, and goes on when it shows up again", async () => {
    const { send, reaches, wait, sees, real, get, finish, train } = await story("West[A>] (Main / Loop) East", {
      builds: { A: { length: 20 } },
    });
    const order = send("East", { resume: true });
    await reaches("Main");
    await wait(4);
    real().stall = "unseen";
    await wait(600);
    sees("lost in Main, on Main Main-e");
    assert.deepEqual([get("East").lockedBy.length, train().trouble.reason], [1, "lost"]);
    real().stall = undefined;
    assert.equal(await finish(order), "arrived");
    sees("standing in East, on East");
  });

  it("with its nose just past a signal holds that block too, so the signal stays at stop", async () => {
    const scene = await story("West[A>] (Main / Loop) East", { builds: { A: { length: 20 } } });
    const { send, reaches, wait, sees, real, get } = scene;
    send("East");
    await reaches("Main-w");
    await wait(0.2);
    real().stall = "unseen";
    await wait(60);
    sees("lost in West, on West Main-w");
    assert.equal(get("Main-w home").value, "stop");
  });

  it("while it crawls to a stop does not get its allowance again", async () => {
    const blocks = { Two: { stopAfter: 15 } };
    const { send, reaches, wait, sees, misread, finish, real } = await story("One[A>] Two", { blocks });
    const order = send("Two", { resume: true });
    await reaches("Two");
    await wait(11);
    misread("Two", false, 2.2);
    assert.equal(await finish(order), "arrived");
    sees("standing in Two, on Two");
    assert.ok(!real().isBlocked);
  });

  it("may only be crossing track with no detector, and its route follows it", async () => {
    const scene = await story("West[A>] (Main / Loop) East", { gap: 5, builds: { A: { length: 20 } } });
    const { send, finish, sees } = scene;
    assert.equal(await finish(send("Loop")), "arrived");
    assert.equal(await finish(send("East")), "arrived");
    sees("standing in East, on East");
  });
});

describe("undetected wagons", () => {
  it("hold the turnouts behind the locomotive until the block's time has run out", async () => {
    const scene = await story("West[A>] (Main / Loop) East", { wagonsDetected: false, blocks: STOP_AFTER });
    const { send, reaches, wait, sees, finish, world } = scene;
    const order = send("Loop");
    await reaches("Loop");
    await wait(6);
    sees("running in Loop at 20%, on West Main-w Loop");
    await assert.rejects(world.layout.set("Main-w points", "closed"), /Main-w is held for A/);
    assert.equal(await finish(order), "arrived");
    sees("standing in Loop, on Loop");
  });

  it("of which seconds that the locomotive was dead are no part, though a power cut does no harm", async () => {
    const LAPSES = [
      ["standing in Loop, on West Main-w Loop", ({ real }, isOn) => (real().stall = isOn ? "unseen" : undefined)],
      ["standing in Loop, on Loop", ({ power }, isOn) => power(isOn ? "off" : "on")],
    ];
    for (const [expected, lapse] of LAPSES) {
      const scene = await story("West[A>] (Main / Loop) East", { wagonsDetected: false, blocks: STOP_AFTER });
      const { send, reaches, wait, sees, finish } = scene;
      send("Loop");
      await reaches("Loop");
      for (const isOn of [false, true, false, true, false]) {
        lapse(scene, isOn);
        await wait(1.5);
      }
      await finish(send("Loop"));
      sees(expected);
    }
  });

  it("or, with no such time, until the locomotive has left a block that the train fits in", async () => {
    const { send, sees, finish, train } = await story("West[A>] (Main / Loop) East", { wagonsDetected: false });
    await finish(send("Loop"));
    sees("standing in Loop, on West Main-w Loop");
    await finish(send("East"));
    sees("standing in East, on Loop Main-e East");
    train().place("East");
    sees("standing in East, on East");
  });

  it("are pushed no further than they must be, and back over their own track", async () => {
    const { send, sees, finish } = await story("West[A>] (Main / Loop) East", { wagonsDetected: false });
    await finish(send("Loop"));
    assert.equal(await finish(send("West")), "arrived");
    sees("standing in West, on West");
  });

  it("hold the track behind a locomotive that was never placed, too", async () => {
    const scene = await story("West[A>] (Main / Loop) East", {
      wagonsDetected: false,
      builds: { A: { unplaced: true } },
    });
    const { world, handheld, reaches, wait, get, finish } = scene;
    for (const signal of ["Main-w home to Main to Main-e", "Main to Main-e to East"])
      await finish(world.layout.set(world.layout.find(`route/${signal}`).id, true));
    handheld({ speed: 30 });
    await reaches("Main");
    await wait(8);
    await assert.rejects(world.layout.set("Main-w points", "thrown"), /undetected wagons may still be there/);
    await reaches("East");
    await wait(3);
    assert.deepEqual([get("West").held, get("Main-w").held, world.accidents], [undefined, undefined, []]);
    assert.match(get("Main").held, /undetected wagons/);
  });
});

describe("unexplained occupancy", () => {
  it("is what a wagon left behind becomes, and the train goes on without it", async () => {
    const { send, reaches, sees, finish, world, real, train, wait } = await story("One[A>] Two Three Four");
    const order = send("Three");
    await reaches("Two");
    await wait(0.8);
    const wagons = world.railway.uncouple(real());
    await finish(order);
    assert.equal(await finish(send("Four")), "arrived");
    sees("standing in Four, on Four");
    send("One");
    await wait(60);
    assert.equal(train().why, "One is occupied");
    world.railway.lift(wagons);
    await wait(90);
    sees("standing in One, on One");
  });

  it("is not taken for the train next door, when that loses its pickup", async () => {
    const { wait, sees, misread, real } = await story("One[A>] Two Three Four");
    misread("Three", true, 20);
    await wait(10);
    misread("Two", true, 1000);
    await wait(100);
    real().stall = "unseen";
    await wait(10);
    sees("lost in One, on One");
  });

  it("is what a wagon is that someone puts down beside a train that has not been driven yet", async () => {
    const { wait, sees, misread, send, train } = await story("One[A>] Two Three");
    misread("Two", true, 1000);
    await wait(60);
    send("Three");
    await wait(60);
    sees("waiting in One, on One");
    assert.equal(train().why, "Two is occupied");
  });

  it("changes nothing about a train if it is only a blink", async () => {
    const { send, reaches, wait, sees, misread, finish } = await story("One[A>] Two Three Four Five");
    const order = send("Five");
    await reaches("Two");
    await wait(5);
    for (const block of ["Three", "One", "Four"]) {
      misread(block, true, 0.4);
      await wait(0.9);
      sees("running in Two at 50%, on Two");
    }
    assert.equal(await finish(order), "arrived");
  });
});

describe("a locomotive that was turned by hand", () => {
  it("stops at the first wrong block, though wagons keep its own block occupied", async () => {
    const { send, finish, world, real, look, wait } = await story("One Two Three[A>] Four Five");
    await finish(send("Four"));
    real().turnLocomotive();
    world.railway.uncouple(real());
    assert.match(await finish(send("Five")), /^astray: A did not reach Five, because it ran into Three, behind it/);
    await wait(60);
    assert.match(look(), /^interrupted in Three, on /);
    assert.ok(!world.blocksOf("A").includes("Two"));
  });
});

describe("a train that stalls where it is detected", () => {
  it("is stopped after two minutes, says why, and keeps its track", async () => {
    const { send, reaches, wait, sees, real, resume, finish, get, train } = await story("West[A>] (Main / Loop) East");
    const order = send("East");
    await reaches("Main");
    await wait(4);
    real().stall = "seen";
    await wait(110);
    sees("running in Main at 50%, on Main");
    await wait(600);
    sees("interrupted in Main, on Main");
    assert.match(await order, /^overdue: .* has not reached Main-e in 120 seconds, and may have stalled in Main/);
    assert.deepEqual([train().trouble.reason, get("East").lockedBy.length], ["overdue", 1]);
    real().stall = undefined;
    assert.equal(await finish(resume()), "arrived");
  });

  it("gets longer where the block is set to take longer, or has been seen to", async () => {
    const blocks = { Two: { timeLimit: 300 } };
    const { send, finish, world } = await story("One[A>] Two Three Four", { blocks, builds: { A: { topSpeed: 8 } } });
    assert.equal(await finish(send("Three", { percent: 30, crawl: 30 })), "arrived");
    world.deploy(world.things.map((thing) => ({ ...thing, timeLimit: undefined })));
    assert.equal(await world.timers.finish(send("One", { percent: 20 })), "arrived");
  });
});

describe("no train runs without a driver", () => {
  const slotOf = (world) => world.station.slots.find(world.addressOf("A")).slot;
  const LOSSES = {
    dispatched: (slot) => ({ kind: "slotPair", operation: "move", fromSlot: slot, toSlot: 0 }),
    freed: (slot) => ({ kind: "slotStatus", slot, usage: "free", speedSteps: 128 }),
    purged: (slot) => ({ kind: "slotStatus", slot, usage: "idle", speedSteps: 128 }),
  };
  for (const [how, message] of Object.entries(LOSSES)) {
    it(`so it stops when its slot is ${how}, whether it drives itself or a flow drives it`, async () => {
      const { world, send, wait, train } = await story("One[A>] Two Three Four Five Six");
      for (const start of [() => send("Six"), () => world.layout.engine("A").drive({ speed: 30 }, { by: "a flow" })]) {
        void start();
        await wait(6);
        assert.ok(world.speedOf("A") > 1);
        world.station.transmit(message(slotOf(world)));
        await wait(2);
        assert.equal(world.speedOf("A"), 0);
      }
      assert.notEqual(train().state, "running");
    });
  }

  it("so a restart stops what a flow or a phone was driving when the computer died", async () => {
    const { world, wait, finish } = await story("One[A>] Two Three Four", { builds: { A: { unplaced: true } } });
    world.saveMs = 300;
    const drives = [world.layout.engine("A"), world.layout.visitors.add(77)].map((one) => one.drive({ speed: 20 }));
    await finish(Promise.all(drives));
    world.crash();
    await wait(2);
    const speeds = () => [3, 77].map((address) => world.station.slots.motionOf(address).speed);
    assert.deepEqual(speeds(), [20, 20]);
    world.start();
    await wait(2);
    assert.deepEqual([speeds(), world.layout.get("A").value.acquired], [[0, 0], false]);
  });

  it("but what a handheld has taken over runs on when the earlier page closes, and after a restart", async () => {
    const { world, wait, finish, handheld } = await story("One[A>] Two Three Four");
    const page = new Engineer(world.layout.engine("A"));
    await finish(page.acquire().then(() => page.move({ speed: 20 })));
    handheld({ speed: 10 });
    await wait(1);
    await finish(page.leave("lost"));
    assert.equal(world.speedOf("A"), 10);
    world.crash();
    world.start();
    await wait(8);
    assert.equal(world.speedOf("A"), 10);
  });
});

describe("an order", () => {
  const BY_HAND = {
    flow: ({ world }) => void world.layout.engine("A").drive({ speed: 40 }),
    handheld: ({ handheld }) => handheld({ speed: 40 }),
  };
  for (const [name, drive] of Object.entries(BY_HAND)) {
    it(`takes the train back from a ${name}`, async () => {
      const scene = await story("West[A>] (Main / Loop) East");
      const { send, reaches, wait, sees, finish } = scene;
      const first = send("East");
      await reaches("Main");
      drive(scene);
      await wait(3);
      sees("by-hand in Main at 31%, on Main-w Main");
      assert.match(await first, /^overtaken/);
      assert.equal(await finish(send("West")), "arrived");
      sees("standing in West, on West");
    });
  }

  it("takes a train that was running before the layout knew of it", async () => {
    const { send, wait, sees, finish, handheld } = await story("One[A>] Two Three");
    handheld({ speed: 20 });
    await wait(1);
    assert.equal(await finish(send("Three")), "arrived");
    sees("standing in Three, on Three");
  });

  it("that may go on by itself knows its own stop after a short outage", async () => {
    const { world, send, reaches, wait, finish, sees } = await story("One[A>] Two Three Four");
    const order = send("Four", { resume: true });
    await reaches("Two");
    world.cut("outputs");
    await wait(0.7);
    world.mend("outputs");
    assert.equal(await finish(order), "arrived");
    sees("standing in Four, on Four");
  });

  it("outlasts an overrun while the computer was dead, and the train says what happened", async () => {
    const { world, send, reaches, wait, train } = await story("One[A>] Two Three");
    void send("Two");
    await reaches("Two");
    await wait(2);
    world.crash();
    await reaches("Three");
    await wait(6);
    world.start();
    await wait(20);
    assert.deepEqual([train().state, train().block, train().destination], ["interrupted", "Three", "Two"]);
    assert.match(train().why, /it ran into Three/);
  });

  it("is resumed at its own pace after a crash", async () => {
    const { world, send, reaches, wait, resume, finish, sees } = await story("One[A>] Two Three Four Five Six");
    void send("Six", { percent: 30 });
    await reaches("Two");
    await wait(1);
    world.crash();
    await wait(1);
    world.start();
    await wait(1);
    const order = world.layout.train("A").resume({ resume: true });
    await reaches("Three");
    assert.equal(world.speedOf("A"), 39);
    await finish(order);
    sees("standing in Six, on Six");
    assert.match(await resume(), /has no destination/);
  });

  for (const signals of [true, false]) {
    it(`makes one of two trains step aside when each is in the other's destination, ${signals ? "with" : "without"} signals`, async () => {
      const { send, finish, sees } = await story("West[A>] (Main[<B] / Loop) East", { signals });
      assert.deepEqual(await finish(Promise.all([send("Main"), send("West", {}, "B")])), ["arrived", "arrived"]);
      sees("standing in Main, on Main");
    });
  }

  it("makes a train that has stepped aside wait there, until the others have had their turn", async () => {
    const { send, finish, sees } = await story("West (Main / Loop) Middle (Up[A>] / Down[<B]) East[<C]");
    const orders = Promise.all([send("East"), send("Main", {}, "B"), send("Loop", {}, "C")]);
    assert.deepEqual(await finish(orders), ["arrived", "arrived", "arrived"]);
    sees("standing in Loop, on Loop", "C");
  });

  it("is never planned over a way that the signals cannot give", async () => {
    const paths = [{ turnouts: { "Main-w points": "thrown" }, blocks: ["Main-w", "Loop"] }];
    const { send, finish, reaches } = await story("West[A>] (Main / Loop) East", {
      blocks: { "Main-w home": { paths } },
    });
    const order = send("East");
    await reaches("Loop");
    assert.equal(await finish(order), "arrived");
  });
});

describe("a train that is driven by hand", () => {
  const drive = (world, change) => world.layout.engine("A").drive(change, { by: "a page" });

  it("is stopped before a red signal, may creep up to it, and goes on when it clears", async () => {
    const { world, wait, sees, train, finish, reaches } = await story("West[A>] (Main / Loop) East", {
      guardByHand: true,
    });
    const route = (name) => finish(world.layout.set(world.layout.find(`route/${name}`).id, true));
    await assert.rejects(finish(drive(world, { speed: 90 })), { reason: "guarded", message: /Main-w home is at stop/ });
    await route("Main-w home to Main to Main-e");
    void drive(world, { speed: 90 });
    await wait(60);
    sees("standing in Main, on Main-w Main");
    assert.equal(train().why, "Main to Main-e is at stop");
    await assert.rejects(finish(drive(world, { speed: 90 })), { reason: "guarded" });
    void drive(world, { speed: 20 });
    await wait(60);
    sees("standing in Main, on Main");
    await route("Main to Main-e to East");
    assert.equal(train().why, undefined);
    void drive(world, { speed: 40 });
    await reaches("East");
    assert.deepEqual(world.accidents, []);
  });

  it("is stopped before another train, unless its driver is shunting", async () => {
    const { world, wait, sees, train, reaches } = await story("One[A>] Two Three[B>]", { guardByHand: true });
    void drive(world, { speed: 30 });
    await wait(120);
    sees("standing in Two, on Two");
    assert.equal(train().why, "Three is occupied");
    train().shunt(true);
    void drive(world, { speed: 30 });
    await reaches("Three");
  });

  it("is kept clear of by trains that drive themselves", async () => {
    const { world, wait, send, train, sees } = await story("One[A>] Two Three[<B]");
    void drive(world, { speed: 3 });
    await wait(1);
    send("Two", {}, "B");
    await wait(10);
    sees("waiting in Three, on Three", "B");
    assert.equal(train("B").why, "Two is kept for A");
  });

  it("can cut the power when it passes a red signal, whoever drives it", async () => {
    const { world, wait, handheld, reaches } = await story("West[A>] (Main / Loop) East", { cutPowerPastSignal: true });
    handheld({ speed: 40 });
    await reaches("Main-w");
    await wait(1);
    assert.equal(world.station.power, "off");
  });
});

describe("a train on a large layout", () => {
  it("does not set off until its signal's aspect has had its turn on a busy bus", async () => {
    const { world, send, until, wait } = await story("West[A>] (Main / Loop) East");
    const spare = Array.from({ length: 300 }, (_, index) => ({ id: `lamp${index}`, address: 100 + index }));
    world.deploy([...world.things, ...spare.map((one) => ({ ...one, kind: "light", name: one.id, on: "outputs" }))]);
    await wait(10);
    await world.layout.set("Main-w home", "hold");
    void send("East");
    await wait(10);
    for (const { id } of spare) world.layout.set(id, true).catch(() => undefined);
    await world.layout.set("Main-w home", "release");
    await until(() => world.speedOf("A") > 1);
    assert.ok(world.station.aspect(world.addressOf("Main-w home")) > 0);
  });

  it("does not set off while thousands of sensors answer an interrogation", async () => {
    const sensors = Array.from({ length: 2000 }, (_, index) => `Spare ${index}`);
    const { world, send, until, wait, train, finish } = await story("West[A>] (Main / Loop) East", { sensors });
    await wait(20);
    world.cut("detectors");
    await wait(1);
    world.mend("detectors");
    let reports = 0;
    world.station.traffic.on(({ message }) => (reports += Number(message.kind === "sensor")));
    const order = send("East", { resume: true });
    await until(() => train().why === "It waits until all the detectors have reported");
    await until(() => world.speedOf("A") > 1);
    assert.ok(reports > sensors.length, `It set off after ${reports} reports`);
    assert.deepEqual([await finish(order), world.accidents], ["arrived", []]);
  });
});

describe("two trains that wait for each other, with nowhere to step aside", () => {
  it("get the track of a third that waits for them", async () => {
    const { send, finish, until, train, sees } = await story("West (Main / Loop) Middle[A>] (Up[C>] / Down) East[<B]");
    void send("East");
    const orders = [send("Up", {}, "B"), send("Down", {}, "C")];
    await until(() => ["Main", "Loop"].includes(train().block));
    assert.deepEqual(await finish(Promise.all(orders)), ["arrived", "arrived"]);
    sees("standing in Down, on Down", "C");
  });
});
