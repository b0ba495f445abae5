import assert from "node:assert/strict";
import { singleLine, wiredUp } from "#support/railroad/single-line";
import { World } from "#support/railroad/world";

/** At speed 64 a train runs 30 cm a second. Each block is 160 cm long, and A starts at the east end of One. */
function line({ parts = ["One", "Two", "Three"], signals = false, gap = 0, ...build } = {}) {
  const world = new World(wiredUp(singleLine(parts, { signals, gap }), ["A", "B"]));
  const { station, timers, railway } = world;
  const train = world.addTrain("A", "One", build);
  const reports = [];
  station.traffic.on(({ message: { kind, address, active } }) => {
    const sensor = world.things.find((thing) => thing.kind === kind && thing.address === address);
    if (kind === "sensor") reports.push(`${active ? "+" : "-"}${sensor.id}`);
  });
  const drive = (speed, direction = "forward") => Object.assign(station.slots.assign(3), { speed, direction });
  /** Gives what the detectors have reported meanwhile. */
  const after = async (ms) => {
    await timers.advance(ms);
    return reports.splice(0).join(" ");
  };
  return { world, station, railway, train, drive, after };
}

describe("a simulated railway", () => {
  it("holds a block until the tail has left, and lets a train hit the buffers", async () => {
    const { world, drive, after } = line({ length: 60 });
    drive(64);
    assert.deepEqual([await after(1800), await after(400)], ["+Two", "-One"]);
    assert.equal(await after(20_000), "+Three -Two");
    assert.deepEqual(world.accidents, ["A: a train hit the end of the track in Three"]);
  });

  it("gives a train momentum and a speed curve, but stops it dead at an emergency stop", async () => {
    const { train, drive, after } = line({ momentum: 4, curve: 2, topSpeed: 80 });
    const velocityAfter = (ms) => after(ms).then(() => Math.round(train.velocity));
    drive(64);
    assert.deepEqual([await velocityAfter(500), await velocityAfter(1500)], [10, 20]);
    drive(0);
    assert.equal(await velocityAfter(500), 10);
    drive(1);
    assert.equal(await velocityAfter(100), 0);
  });

  it("lets a train pass a signal at stop, and run into points that are set against it", async () => {
    const { world, station, drive, after } = line({ parts: ["One", ["Main", "Loop"], "Two"], signals: true });
    station.transmit({ kind: "turnout", address: world.addressOf("Main-e points"), position: "thrown" });
    drive(64);
    await after(500);
    station.transmit({ kind: "turnout", address: world.addressOf("Main-w points"), position: "thrown" });
    await after(20_000);
    assert.deepEqual(world.accidents, [
      "A: a train passed Main-w home at stop",
      "A: Main-w points moved under a train",
      "A: a train ran into Main-e points, which was not set for it",
    ]);
  });

  it("reads clear while the power is off, and sees the train again a while after it returns", async () => {
    const { station, railway, after } = line();
    railway.detectors.wakeMs = () => 1500;
    station.transmit({ kind: "power", state: "off" });
    assert.equal(await after(5000), "-One");
    station.transmit({ kind: "power", state: "on" });
    assert.deepEqual([await after(1300), await after(400)], ["", "+One"]);
  });

  it("stops a locomotive unseen in a dead district, while its wagons outside are still detected", async () => {
    const { world, railway, drive, after } = line({ length: 60 });
    const restore = railway.cutPower(["Two"]);
    drive(64);
    assert.deepEqual([await after(10_000), world.blocksOf("A")], ["", ["One", "Two"]]);
    restore();
    assert.equal(await after(2000), "+Two -One");
  });

  it("has detectors that drop out and blink", async () => {
    const { railway, after } = line();
    railway.detectors.misread("One", false, 1000);
    railway.detectors.misread("Three", true, 300);
    assert.equal(await after(2000), "+Three -One -Three +One");
  });

  it("sees only the locomotive of a train with undetected wagons, whether it pulls or pushes", async () => {
    const { world, drive, after } = line({ length: 80, wagonsDetected: false });
    drive(64);
    assert.deepEqual([await after(1000), world.blocksOf("A")], ["+Two -One", ["One", "Two"]]);
    await after(3000);
    drive(64, "reverse");
    assert.deepEqual([await after(2000), world.blocksOf("A")], ["", ["Two", "One"]]);
  });

  it("loses sight of a light engine between two blocks", async () => {
    const { world, drive, after } = line({ gap: 3 });
    drive(64);
    assert.deepEqual([await after(1500), world.blocksOf("A"), await after(1000)], ["-One", [], "+Two"]);
  });

  it("stalls a train, seen or unseen", async () => {
    const { train, drive, after } = line();
    drive(64);
    train.stall = "seen";
    assert.equal(await after(5000), "");
    train.stall = "unseen";
    assert.equal(await after(5000), "-One");
    train.stall = undefined;
    assert.equal(await after(1000), "+One +Two -One");
  });

  it("detects wagons that were left behind until they are lifted, and lets a train run into them", async () => {
    const { world, railway, train, drive, after } = line({ length: 60 });
    const wagons = railway.uncouple(train);
    drive(64);
    assert.equal(await after(3000), "+Two");
    drive(64, "reverse");
    await after(3000);
    assert.deepEqual(world.accidents, ["A: two trains met in One"]);
    drive(64);
    await after(3000);
    railway.lift(wagons);
    assert.equal(await after(200), "-One");
  });

  it("runs a locomotive that was turned by hand the other way", async () => {
    const { world, train, drive, after } = line();
    train.turnLocomotive();
    drive(64);
    await after(6000);
    assert.deepEqual(world.accidents, ["A: a train hit the end of the track in One"]);
  });

  it("lets a train run on when its slot is freed", async () => {
    const { station, drive, after } = line();
    const { slot } = drive(64);
    await after(1000);
    station.transmit({ kind: "slotStatus", slot, usage: "free", speedSteps: 128 });
    assert.deepEqual([await after(6000), station.slots.find(3)], ["+Three -Two", undefined]);
  });
});
