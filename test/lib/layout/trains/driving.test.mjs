import assert from "node:assert/strict";
import { passingLoop, piece } from "#support/plans";
import { singleLine, wiredUp } from "#support/railroad/single-line";
import { World } from "#support/railroad/world";

const STATION = ["West", ["Main", "Loop"], "East"];

/** `trains` gives each locomotive's block, and how it stands there. Each is placed, unless it is `unplaced`. */
async function railroad(trains, { line = singleLine(STATION), more } = {}) {
  const world = new World(wiredUp(line, Object.keys(trains), more));
  const { timers } = world;
  for (const [id, [block, how]] of Object.entries(trains)) world.addTrain(id, block, how);
  world.start();
  await timers.advance(8000);
  const train = (id = "A") => world.layout.train(id);
  for (const [id, [block, how]] of Object.entries(trains))
    if (!how?.unplaced) train(id).place(block, world.blockBefore(id));
  const until = async (isDone) => {
    for (let ms = 0; !isDone(); ms += 100) {
      assert.ok(ms < 300_000, `Never came true: ${isDone}`);
      await timers.advance(100);
    }
  };
  return {
    ...{ world, timers, train, until },
    value: (id = "A") => world.layout.get(id).value,
    goto: (block, options, id) => timers.finish(train(id).goto(block, options), 300_000),
    /** Gives the error that the drive ends with, or "arrived". */
    send: (block, options, id) =>
      train(id)
        .goto(block, options)
        .then(
          () => "arrived",
          (error) => error,
        ),
    byHand(change, address = 3) {
      world.station.slots.assign(address);
      world.drive({ locoAddress: address }, change);
    },
    reaches: (block, id = "A") => until(() => world.blocksOf(id).includes(block)),
  };
}

/** A line that ends in a loop, which brings a train back over the same points. */
function reversingLoop() {
  const things = ["Line", "Points", "In", "Out"].map((id) => ({ id, kind: "sensor", name: id }));
  const pieces = [
    piece("buffer", [0, 0, -1, 0], { block: "Line" }),
    piece("track", [0, 0, 8, 0], { block: "Line" }),
    piece("turnout", [8, 0, 10, 0, 10, 1, 9, 0], { block: "Points", turnout: "t" }),
    piece("track", [10, 0, 18, 0], { block: "In" }),
    piece("track", [18, 0, 10, 1], { block: "Out" }),
  ];
  return { things: [...things, { id: "t", kind: "turnout", name: "t" }], plans: [{ id: "p", name: "Loop", pieces }] };
}

describe("following a train", () => {
  it("follows one that a hand throttle drives, past another and through a flicker", async () => {
    const { value, byHand, reaches, world, timers } = await railroad({ A: ["West"], B: ["Loop"] });
    byHand({ speed: 40 });
    await reaches("Main");
    await timers.advance(1500);
    world.railway.detectors.misread("Main", false, 1500);
    await timers.advance(2500);
    assert.equal(value().block, "Main");
    await reaches("East");
    await timers.advance(700);
    assert.deepEqual([value().block, value().acquired, value("B").block], ["East", false, "Loop"]);
  });

  it("leaves a standing train where it is when one that was not placed comes up behind it", async () => {
    const line = singleLine(["One", "Two", "Three"]);
    const { value, byHand, reaches, timers } = await railroad(
      { A: ["One", { unplaced: true }], B: ["Three"] },
      { line },
    );
    byHand({ speed: 40 });
    await reaches("Two");
    await timers.advance(6000);
    assert.deepEqual([value().block, value("B").block], [null, "Three"]);
  });

  it("remembers the block and the facing across a restart, and when the plan is moved", async () => {
    const { world, timers, value, goto } = await railroad({ A: ["Main", { turned: true }] });
    await world.stop();
    const move = (one) => ({ ...one, points: one.points.map(([x, y]) => [40 - x, y]) });
    world.plans = world.plans.map((plan) => ({ ...plan, pieces: plan.pieces.map(move) }));
    world.start();
    await timers.advance(8000);
    assert.equal(value().block, "Main");
    await goto("East");
    assert.deepEqual([value().direction, world.blocksOf("A"), world.accidents], ["reverse", ["East"], []]);
  });

  it("learns the facing from the first move, and refuses to drive before", async () => {
    const { world, train, goto, reaches, timers } = await railroad(
      { A: ["Two", { turned: true, unplaced: true }] },
      { line: singleLine(["One", "Two", "Three"]) },
    );
    await assert.rejects(goto("One"), /has not been placed/);
    train().place("Two");
    await assert.rejects(goto("One"), /the way that it faces is not known/);
    await timers.finish(world.layout.engine("A").drive({ speed: 30, direction: "reverse" }));
    await reaches("Three");
    await timers.advance(700);
    await goto("One");
    assert.deepEqual([world.blocksOf("A"), world.accidents], [["One"], []]);
  });

  it("stops a train that was placed the wrong way round, and knows better afterwards", async () => {
    const line = singleLine(["One", "Two", "Three"]);
    const { train, goto, world } = await railroad({ A: ["Two"] }, { line });
    train().place("Two", "One");
    await assert.rejects(goto("One"), /did not reach One, because it ran into Three/);
    await goto();
    assert.deepEqual([world.blocksOf("A"), world.accidents], [["One"], []]);
  });

  it("finds a locomotive by transponding", async () => {
    const { world, timers, value } = await railroad(
      { A: ["Loop", { unplaced: true }] },
      { more: { Loop: { zone: 7 } } },
    );
    // Present in zone 7, with the short address 3.
    world.station.transmit(Uint8Array.of(0xd0, 0x20, 0x06, 0x7d, 0x03, 0x77));
    await timers.advance(100);
    assert.equal(value().block, "Loop");
  });

  it("keeps trains where they were while no detector sees them, and does not mix them up when they return", async () => {
    const line = singleLine(["One", "Two", "Three"]);
    const { world, timers, value } = await railroad({ A: ["One"], B: ["Two"] }, { line });
    for (const block of ["One", "Two"]) world.railway.detectors.misread(block, false, 20_000);
    await timers.advance(15_000);
    assert.deepEqual([value().block, value().state, value("B").state], ["One", "lost", "lost"]);
    await timers.advance(10_000);
    assert.deepEqual([value().block, value("B").block, value().state], ["One", "Two", "standing"]);
  });

  it("refuses a block that is empty, or a facing that tells nothing", async () => {
    const { train } = await railroad({ A: ["Main"] });
    assert.throws(() => train().place("East"), /East detects no train/);
    assert.throws(() => train().place("Main", "Loop"), /give one of Main-.+, Main-/);
  });
});

describe("a train that drives itself", () => {
  it("reverses where it must, stops wholly in the block, and leaves nothing locked but that", async () => {
    const { world, goto, value } = await railroad({ A: ["Main"] });
    await goto("Loop", { acceleration: 5, braking: 5 });
    assert.deepEqual([world.blocksOf("A"), world.speedOf("A"), world.accidents], [["Loop"], 0, []]);
    assert.deepEqual([value().block, value().destination, value().direction], ["Loop", null, "reverse"]);
    const locked = world.layout.all().filter(({ lockedBy }) => lockedBy);
    assert.deepEqual(
      locked.map(({ id }) => id),
      ["Loop"],
    );
  });

  it("waits at a signal that is held, says why, and goes on when it is released", async () => {
    const { world, send, timers } = await railroad({ A: ["West"] });
    await world.layout.set("Main to Main-e", "hold");
    const drive = send("East");
    await timers.advance(60_000);
    assert.deepEqual([world.blocksOf("A"), world.speedOf("A")], [["Main"], 0]);
    assert.equal(world.layout.get("A").why, "Main to Main-e is at stop. It is held at stop");
    await world.layout.set("Main to Main-e", "release");
    assert.deepEqual([await timers.finish(drive), world.accidents], ["arrived", []]);
  });

  it("looks at once at a signal on its way, which costs other trains nothing", async () => {
    const { world, send, timers, train } = await railroad({ A: ["West"], B: ["Loop"] });
    await world.layout.set("Main to Main-e", "hold");
    send("East");
    await timers.advance(60_000);
    const looked = new Set();
    for (const id of ["A", "B"]) train(id).changed.on(() => looked.add(id));
    await world.layout.set("Main to Main-e", "release");
    assert.deepEqual([...looked], ["A"]);
  });

  for (const signals of [true, false]) {
    it(`passes another in the loop, ${signals ? "under signals" : "on a line with no signals"}`, async () => {
      const line = singleLine(STATION, { signals });
      const { send, timers, world } = await railroad({ A: ["West"], B: ["East"] }, { line });
      const drives = Promise.all([send("East"), send("West", {}, "B")]);
      assert.deepEqual(await timers.finish(drives, 120_000), ["arrived", "arrived"]);
      assert.deepEqual([world.blocksOf("A"), world.blocksOf("B"), world.accidents], [["East"], ["West"], []]);
    });
  }

  it("goes round a reversing loop, and knows that it has been turned", async () => {
    const { goto, world, value } = await railroad({ A: ["Line"] }, { line: reversingLoop() });
    for (const block of ["In", "Line"]) await goto(block);
    assert.deepEqual([world.blocksOf("A"), value().direction], [["Line"], "forward"]);
    await goto("In");
    assert.deepEqual([world.blocksOf("A"), value().direction, world.accidents], [["In"], "reverse", []]);
  });

  it("stops short of the signal though it is longer than the block, and will not reverse there", async () => {
    const { goto, world } = await railroad({ A: ["West", { length: 140 }] });
    await goto("Main");
    assert.deepEqual(world.blocksOf("A"), ["West", "Main-w", "Main"]);
    await assert.rejects(goto("Loop"), /does not fit in East/);
    assert.deepEqual(world.accidents, []);
  });

  it("pulls a long train in for as long as the block's setting says", async () => {
    const { goto, world } = await railroad({ A: ["West", { length: 140 }] }, { more: { Main: { stopAfter: 12 } } });
    await goto("Main");
    assert.deepEqual([world.blocksOf("A"), world.accidents], [["Main"], []]);
  });

  it("stops when its way becomes unknown, and moves again only when told to", async () => {
    const { world, send, reaches, timers, value, goto } = await railroad({ A: ["West"] });
    const drive = send("East");
    await reaches("Main");
    world.cut("detectors");
    await timers.advance(300);
    assert.deepEqual([world.speedOf("A"), (await drive).reason], [0, "unknown"]);
    world.mend("detectors");
    await timers.advance(60_000);
    assert.deepEqual([world.speedOf("A"), value().destination], [0, "East"]);
    await goto();
    assert.deepEqual([world.blocksOf("A"), world.accidents], [["East"], []]);
  });

  const STOPS = {
    "a flow": ({ world }) => void world.layout.engine("A").drive({ speed: 0 }),
    "a flow that only releases it": ({ world }) => void world.layout.engine("A").release(),
    "a hand throttle": ({ byHand }) => byHand({ speed: 1 }),
    "a cut of the power": ({ world }) => {
      world.station.transmit({ kind: "power", state: "off" });
      world.timers.after(1000, () => world.station.transmit({ kind: "power", state: "on" }));
    },
  };
  for (const [name, stop] of Object.entries(STOPS)) {
    it(`is stopped for good by ${name}, and gives up its routes`, async () => {
      const scene = await railroad({ A: ["West"] });
      const { world, send, reaches, timers, value } = scene;
      const drive = send("East", { resume: true, acceleration: 10 });
      await reaches("Main");
      stop(scene);
      await timers.advance(60_000);
      assert.deepEqual(
        [(await drive).reason, value().destination, world.speedOf("A") > 1],
        ["overtaken", name === "a cut of the power" ? "East" : null, false],
      );
      assert.equal(world.layout.get("Main to Main-e").value, "stop");
    });
  }

  it("stays where it is if a hand throttle sends speed 0 while it waits at a signal", async () => {
    const { world, send, byHand, timers, value } = await railroad({ A: ["West"] });
    await world.layout.set("Main-w home", "hold");
    const drive = send("East");
    await timers.advance(20_000);
    assert.deepEqual([value().speed, value().destination], [0, "East"]);
    byHand({ speed: 0 });
    await timers.advance(1000);
    await world.layout.set("Main-w home", "release");
    await timers.advance(20_000);
    assert.deepEqual([value().block, value().speed, value().destination], ["West", 0, null]);
    assert.equal((await drive).reason, "overtaken");
  });

  it("is stopped as soon as the layout starts again after a crash", async () => {
    const { world, send, reaches, timers, value } = await railroad({ A: ["West"] });
    void send("East", { percent: 20 });
    await reaches("Main-w");
    await timers.advance(200);
    world.crash();
    await timers.advance(4000);
    world.start();
    await timers.advance(20_000);
    assert.deepEqual([world.speedOf("A"), value().block, value().destination], [0, "Main", "East"]);
  });
});

describe("driving past a signal whose paths have no routes, as those from JMRI", () => {
  /** West home leads over both turnouts, since the station has no other signal. */
  function mainLineOnly() {
    const { things, plans } = passingLoop();
    const paths = [{ turnouts: { t1: "closed", t2: "closed" }, blocks: [] }];
    const pieces = plans[0].pieces.filter(({ type, thing }) => type !== "signal" || thing === "westHome");
    const home = { ...things.find(({ id }) => id === "westHome"), paths };
    return { things: [...things.filter(({ kind }) => kind !== "signal"), home], plans: [{ ...plans[0], pieces }] };
  }

  for (const destination of ["east", "main"]) {
    it(`sets the turnout beyond the first block that the signal waits for, on the way to ${destination}`, async () => {
      const { goto, world, timers } = await railroad({ A: ["west"] }, { line: mainLineOnly() });
      await timers.finish(world.layout.set("t2", "thrown"));
      await goto(destination);
      assert.deepEqual([world.blocksOf("A"), world.accidents], [[destination], []]);
    });
  }

  it("moves no turnout beyond the first block while a wagon stands on the way", async () => {
    const { send, world, timers, value } = await railroad({ A: ["west"] }, { line: mainLineOnly() });
    await timers.finish(world.layout.set("t2", "thrown"));
    world.station.setSensor(world.addressOf("eastOs"), true);
    await timers.advance(2000);
    void send("main");
    await timers.advance(20_000);
    assert.deepEqual([value().state, value().block, value("t2")], ["waiting", "West", "thrown"]);
  });

  it("names the signal that has no path for the way", async () => {
    const line = mainLineOnly();
    // It could otherwise reach the loop by reversing in East.
    line.plans[0].pieces = line.plans[0].pieces.filter(({ block }) => block !== "east");
    const { goto } = await railroad({ A: ["west"] }, { line });
    await assert.rejects(goto("loop"), /the signal West home has no path for the way there/);
  });
});
