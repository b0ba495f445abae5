import assert from "node:assert/strict";
import { watchCondition } from "#lib/layout/condition";
import { singleLine, wiredUp } from "#support/railroad/single-line";
import { World } from "#support/railroad/world";

const by = { kind: "panel" };

/** The train A stands in West, at one end of a line with a passing loop. */
async function railway({ signals = false, wagonsIn = [] } = {}) {
  const line = singleLine(["West", ["Main", "Loop"], "East"], { blockLength: 12, pointsLength: 5, signals });
  const world = new World(wiredUp(line, ["A"]));
  const vehicle = world.addTrain("A", "West", { length: 40 });
  const wagons = wagonsIn.map((block) => world.addTrain(undefined, block, { length: 20 }));
  const events = [];
  world.started.on((layout) => layout.happened.on((event) => layout === world.layout && events.push(event)));
  world.start();
  await world.timers.advance(8000);
  const train = () => world.layout.train("A");
  train().place("West", world.blockBefore("A"));
  const until = async (isSo) => {
    for (let ms = 0; !isSo(); ms += 100) {
      assert.ok(ms < 300_000, `Gave up waiting for ${isSo}`);
      await world.timers.advance(100);
    }
  };
  return {
    ...{ world, vehicle, wagons, train, until },
    told: () => events.splice(0).map(({ text }) => text),
    alarms: () => world.layout.alarms.list,
    send: (block) =>
      train()
        .goto(block, { percent: 60 })
        .catch(() => undefined),
  };
}

describe("a train's events", () => {
  it("tell of its journey once, though each detector flickers under it", async () => {
    const { world, train, send, until, told } = await railway();
    let ticks = 0;
    void send("Main");
    await until(() => {
      if (++ticks % 7 === 0)
        for (const block of world.blocksOf("A")) world.railway.detectors.misread(block, false, 150);
      return train().state === "standing";
    });
    await world.timers.advance(5000);
    assert.deepEqual(told().sort(), [
      "A entered Main",
      "A entered Main-w",
      "A has arrived at Main",
      "A is leaving West for Main",
      "A left Main-w",
      "A left West",
    ]);
  });

  it("say why it stopped when the power was cut", async () => {
    const { world, train, send, until, told, alarms } = await railway();
    void send("East");
    await until(() => train().block === "Main-w");
    world.station.transmit({ kind: "power", state: "off" });
    await world.timers.advance(10_000);
    assert.match(told().at(-1), /^A is waiting in Main-w\. It stopped because /);
    assert.deepEqual(
      alarms().map(({ reason }) => reason),
      ["power-off"],
    );
  });

  it("let a condition ask where it is", async () => {
    const { world, train, send, until } = await railway();
    const answers = [];
    const condition = { match: "all", conditions: [{ thing: "A", is: "Main-w" }] };
    watchCondition(world.layout, condition, ({ value, cause }) => answers.push(`${value} ${cause}`));
    void send("East");
    await until(() => train().state === "standing");
    assert.deepEqual(answers, ["false found", "true changed", "false changed"]);
    const nowhere = { match: "all", conditions: [{ thing: "A", is: "Atlantis" }] };
    assert.throws(
      () => watchCondition(world.layout, nowhere, () => undefined),
      /block for A "Atlantis" is not allowed/,
    );
  });
});

describe("a train's alarms", () => {
  it("tell of a lost train once, through a deploy and a crash, and take it off", async () => {
    const { world, vehicle, train, told, alarms } = await railway();
    world.railway.lift(vehicle);
    await world.timers.advance(15_000);
    assert.match(told().join(), /^A is lost\. [^,]+West/);
    world.deploy(world.things);
    world.crash();
    world.start();
    await world.timers.advance(60_000);
    const [{ id, reason, places, action }, ...others] = alarms();
    assert.deepEqual([told(), reason, places, others], [[], "lost", ["West"], []]);
    assert.ok(action.warning);
    await world.layout.alarms.act(id, by);
    assert.deepEqual(
      [told(), train().state],
      [["Take A off the layout, by a panel", "A is off the layout"], "unplaced"],
    );
  });

  it("offer to resume a train that is overdue", async () => {
    const { world, vehicle, train, send, until, alarms } = await railway();
    vehicle.stall = "seen";
    void send("Main");
    await until(() => alarms().length > 0);
    assert.equal(alarms()[0].reason, "overdue");
    vehicle.stall = undefined;
    await world.layout.alarms.act(alarms()[0].id, by);
    await until(() => train().state === "standing");
    assert.deepEqual([train().block, alarms()], ["Main", []]);
  });

  it("mark what is in a train's way, until it is gone", async () => {
    const { world, train, wagons, send, until, alarms } = await railway({ wagonsIn: ["Main"] });
    void send("Main");
    await until(() => alarms().length > 0);
    assert.deepEqual(
      alarms().map(({ reason, places }) => [reason, places]),
      [["obstructed", ["Main"]]],
    );
    world.railway.lift(wagons[0]);
    await until(() => train().state === "standing");
    assert.deepEqual(alarms(), []);
  });

  it("tell of a red signal that it passes, until someone dismisses that", async () => {
    const { world, train, until, alarms } = await railway({ signals: true });
    world.layout
      .engine("A")
      .drive({ speed: 60, direction: "forward" })
      .catch(() => undefined);
    await until(() => train().block === "Main-w");
    await world.timers.finish(train().stop());
    await world.timers.advance(60_000);
    const [{ id, reason, thing }] = alarms();
    assert.deepEqual([reason, thing.kind], ["passed-signal", "signal"]);
    world.layout.alarms.dismiss(id, by);
    assert.deepEqual(alarms(), []);
  });

  it("mark the blocks of a tripped booster, until they answer again", async () => {
    const { world, alarms } = await railway({ wagonsIn: ["Main", "East"] });
    const restore = world.railway.cutPower(["Main", "East"]);
    await world.timers.advance(5000);
    assert.deepEqual(
      alarms().map(({ reason, places }) => [reason, places.toSorted()]),
      [["short", ["East", "Main"]]],
    );
    restore();
    await world.timers.advance(5000);
    assert.deepEqual(alarms(), []);
  });
});
