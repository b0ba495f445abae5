import assert from "node:assert/strict";
import { Throttle } from "#lib/loconet/throttle/throttle";
import { bytes } from "#support/bytes";
import { simulatedBus, throwMany, track } from "#support/loconet";

const POWER_OFF = { kind: "power", state: "off" };

async function running(rig, addresses, options) {
  const throttles = addresses.map((address) => new Throttle(rig.bus, address, options));
  await rig.timers.finish(Promise.all(throttles.map((throttle) => throttle.set({ speed: 50 }))));
  return throttles;
}

describe("a stop on a paced LocoNet", () => {
  for (const [what, stop, go] of [
    ["power off", "82 7D", "83 7C"],
    ["the stop of all trains", "85 7A", "A0 03 28 74"],
    ["speed 0", "A0 03 00 5C", "A0 03 28 74"],
    ["an emergency stop", "A0 03 01 5D", "D4 20 03 04 28 24"],
    ["speed 0 in Uhlenbrock's form", "D4 20 03 04 00 0C", "A0 03 28 74"],
    ["speed 0 in an expanded slot", "D5 01 01 11 00 3B", "D5 01 01 11 28 13"],
    ["speed 0 as a DCC packet", "ED 0B 7F 34 04 03 3F 00 00 00 6A", "ED 0B 7F 34 04 03 3F 28 00 00 42"],
  ]) {
    it(`${what} passes a full queue within 100 ms, and cancels the command that would undo it`, async () => {
      const { bus, timers, sent } = await simulatedBus({ paced: true, commandsPerSecond: 10 });
      throwMany(bus, 1, 3);
      const undoing = track(bus.command(bytes(go)));
      const moves = throwMany(bus, 4, 1000);
      track(bus.command(bytes(stop)));
      await timers.advance(100);
      assert.equal(moves.at(-1).outcome.code, "limit");
      assert.deepEqual([sent.includes(stop), sent.includes(go), undoing.outcome.code], [true, false, "cancelled"]);
    });
  }

  it("does not wait for an echo that is lost, and the speed before it is not sent again", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true });
    const slot = station.slots.assign(3);
    station.faults.loseEchoes = 1;
    track(bus.send({ kind: "speed", slot: 1, speed: 50 }));
    await timers.advance(10);
    track(bus.send({ kind: "speed", slot: 1, speed: 1 }));
    await timers.advance(100);
    assert.equal(slot.speed, 1);
    await timers.advance(2000);
    assert.equal(slot.speed, 1);
  });

  it("is not undone by a slot write that waited", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true });
    const slot = station.slots.assign(3);
    throwMany(bus, 1, 3);
    track(bus.send({ kind: "slot", slot: 1, locoAddress: 3, speed: 50, throttleId: 9 }));
    track(bus.send({ kind: "speed", slot: 1, speed: 0 }));
    await timers.advance(1000);
    assert.deepEqual([slot.speed, slot.throttleId], [0, 9]);
  });

  it("stops and releases the trains of 20 closing throttles behind 500 turnout commands", async () => {
    const rig = await simulatedBus({ paced: true });
    const addresses = Array.from({ length: 20 }, (_, index) => index + 1);
    const throttles = await running(rig, addresses);
    const slots = addresses.map((address) => rig.station.slots.find(address));
    throwMany(rig.bus, 1, 500);
    for (const throttle of throttles) track(throttle.set({ speed: 90 }));
    await rig.timers.advance(20);
    for (const throttle of throttles) track(throttle.close());
    await rig.timers.advance(100);
    assert.deepEqual(new Set(slots.map(({ speed }) => speed)), new Set([0]));
    await rig.timers.advance(900);
    assert.deepEqual(new Set(slots.map(({ speed, usage }) => `${speed} ${usage}`)), new Set(["0 common"]));
  });

  it("is sent by a bus that closes, while the turnouts that wait are not", async () => {
    const rig = await simulatedBus({ paced: true, commandsPerSecond: 10 });
    const throttles = await running(rig, [1, 2, 3]);
    const moves = throwMany(rig.bus, 1, 500);
    await rig.timers.advance(20);
    for (const throttle of throttles) track(throttle.close());
    await rig.timers.finish(rig.bus.close());
    assert.deepEqual(
      [1, 2, 3].map((address) => rig.station.slots.find(address).speed),
      [0, 0, 0],
    );
    assert.deepEqual(
      [moves[2].outcome.code, rig.station.turnout(2), rig.station.liveOutputs],
      ["closed", "closed", []],
    );
  });

  it("from a throttle that has not acquired its train yet does not wait behind the turnouts", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true });
    const slot = Object.assign(station.slots.assign(3), { usage: "common", speed: 50 });
    throwMany(bus, 1, 500);
    track(new Throttle(bus, 3).set({ speed: 0 }));
    await timers.advance(100);
    assert.equal(slot.speed, 0);
  });

  it("is all that a closing throttle sends once its time is up", async () => {
    const rig = await simulatedBus({ paced: true });
    const [throttle] = await running(rig, [3]);
    rig.sent.length = 0;
    track(throttle.close("stop", { signal: AbortSignal.abort() }));
    await rig.timers.advance(1000);
    assert.deepEqual(rig.sent, ["A0 01 00 5E"]);
  });
});

describe("a stop in an outage", () => {
  it("is reported late after 5 seconds, and is sent once when the link returns", async () => {
    const { bus, station, timers, sent, unplug, replug } = await simulatedBus({ paced: true });
    await unplug();
    const stops = Array.from({ length: 3000 }, () => track(bus.send(POWER_OFF, { check: assert.fail })));
    await timers.advance(4999);
    assert.equal(stops[0].outcome, undefined);
    await timers.advance(1001);
    assert.match(stops[0].outcome.message, /"Track power off" .* will still be sent/);
    assert.equal(stops.at(-1).outcome.reason, "late");
    replug();
    await timers.advance(6000);
    assert.deepEqual([station.power, sent.filter((each) => each === "82 7D").length], ["off", 1]);
  });

  it("is not sent again after a later outage", async () => {
    const { bus, station, timers, unplug, replug } = await simulatedBus({ paced: true });
    await timers.finish(bus.send(POWER_OFF));
    await unplug();
    station.transmit(bytes("83"));
    replug();
    await timers.advance(6000);
    assert.deepEqual([bus.state.phase, station.power], ["up", "on"]);
  });

  const OUTAGES = {
    "the cable is out": { begin: (rig) => rig.unplug(), end: (rig) => rig.replug() },
    "the peer is silent": {
      begin: (rig) => (rig.station.faults.silent = true),
      end: (rig) => (rig.station.faults.silent = false),
    },
  };
  const STOPS = {
    "is set to 0": (throttle) => throttle.set({ speed: 0 }),
    closes: (throttle) => throttle.close(),
  };
  for (const [outage, { begin, end }] of Object.entries(OUTAGES)) {
    for (const [how, stop] of Object.entries(STOPS)) {
      it(`finds the train in its new slot, when a throttle ${how} while ${outage}`, async () => {
        const rig = await simulatedBus({ paced: true });
        const [throttle] = await running(rig, [3]);
        await begin(rig);
        const stopping = track(stop(throttle));
        await rig.timers.advance(20_000);
        assert.equal(stopping.outcome.reason, "late");
        rig.station.slots.clear();
        const slots = [44, 3].map((address) => Object.assign(rig.station.slots.assign(address), { speed: 50 }));
        end(rig);
        await rig.timers.advance(10_000);
        assert.deepEqual(
          slots.map(({ speed }) => speed),
          [50, 0],
        );
      });
    }
  }

  it("cancels the speed that a throttle was given before it, and not the one after", async () => {
    for (const [speeds, last] of [
      [[90, 0], 0],
      [[0, 90], 90],
    ]) {
      const rig = await simulatedBus({ paced: true });
      const [throttle] = await running(rig, [3]);
      await rig.unplug();
      for (const speed of speeds) track(throttle.set({ speed }));
      rig.replug();
      await rig.timers.advance(3000);
      assert.equal(rig.station.slots.find(3).speed, last);
    }
  });
});
