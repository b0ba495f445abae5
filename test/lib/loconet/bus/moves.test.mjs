import assert from "node:assert/strict";
import { bytes, hex } from "#support/bytes";
import { simulatedBus, throwMany, track } from "#support/loconet";

const [THROW_5, THROW_5_OFF, CLOSE_5] = ["B0 04 10 5B", "B0 04 00 4B", "B0 04 30 7B"];
const turnoutRequests = (sent) => sent.filter((message) => message.startsWith("B0"));
const LEVEL = { priority: "level" };
const light = (bus, address, position, options) =>
  track(bus.command({ kind: "turnout", address, position }, { ...LEVEL, ...options }));

describe("a turnout command on a slow LocoNet", () => {
  for (const [what, slow] of [
    ["a pause of 300 ms", (station) => station.pause(300)],
    ["a pause longer than all its tries", (station) => station.pause(2000)],
    ["an echo that takes 400 ms", (station) => (station.timing.echoDelayMs = 400)],
  ]) {
    it(`is one command of our own, and gets its off pulse, through ${what}`, async () => {
      const { bus, station, timers, sent } = await simulatedBus({ paced: true });
      const [events, onWire] = [[], []];
      bus.on("turnout", ({ message, own }) => events.push([message.position, own]));
      bus.traffic.on(({ message, own }) => message.kind === "turnout" && onWire.push(own));
      slow(station);
      track(bus.setTurnout(5, "thrown"));
      await timers.advance(5000);
      assert.ok(sent.filter((message) => message === THROW_5).length > 1);
      assert.deepEqual([events, new Set(onWire), station.liveOutputs], [[["thrown", true]], new Set([true]), []]);
    });
  }

  it("does not take another throttle's command for a late echo", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true });
    const own = [];
    bus.on("turnout", (heard) => own.push(heard.own));
    station.faults.loseEchoes = 1;
    track(bus.setTurnout(5, "thrown"));
    await timers.advance(500);
    station.transmit(bytes(THROW_5));
    await timers.advance(100);
    assert.deepEqual(own, [true, false]);
  });

  for (const [when, ms] of [
    ["before its echo", 1],
    ["after its echo", 50],
  ]) {
    it(`gets its off pulse after an outage that began ${when}, and is not sent again`, async () => {
      const { bus, station, timers, sent, unplug, replug } = await simulatedBus({ paced: true });
      track(bus.setTurnout(5, "thrown"));
      await timers.advance(ms);
      await unplug();
      await timers.advance(60_000);
      assert.deepEqual(station.liveOutputs, [5]);
      replug();
      await timers.advance(6000);
      assert.deepEqual([turnoutRequests(sent), station.liveOutputs], [[THROW_5, THROW_5_OFF], []]);
    });
  }

  it("gets its off pulse from a station that refuses for a minute, without a flood", async () => {
    const { bus, station, timers, sent } = await simulatedBus({ paced: true });
    track(bus.setTurnout(5, "thrown"));
    await timers.advance(20);
    station.faults.refuseTurnouts = Infinity;
    await timers.advance(60_000);
    assert.ok(sent.length < 70, `${sent.length} messages`);
    station.faults.refuseTurnouts = 0;
    await timers.advance(1100);
    assert.deepEqual(station.liveOutputs, []);
  });

  it("keeps its off pulse when the command for the other position is refused", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true });
    track(bus.setTurnout(5, "thrown"));
    await timers.advance(20);
    station.faults.refuseTurnouts = 1;
    station.transmit(bytes(CLOSE_5));
    await timers.advance(1000);
    assert.deepEqual([station.turnout(5), station.liveOutputs], ["thrown", []]);
  });

  it("fails, with all that wait, when the station has taken nothing for 5 seconds", async () => {
    const { bus, station, timers, sent } = await simulatedBus({ paced: true });
    station.faults.refuseTurnouts = Infinity;
    const moves = throwMany(bus, 1, 200);
    await timers.advance(4900);
    assert.equal(moves.at(-1).outcome, undefined);
    await timers.advance(200);
    assert.deepEqual(new Set(moves.map(({ outcome }) => outcome?.code)), new Set(["refused"]));
    await timers.advance(55_000);
    station.faults.refuseTurnouts = 0;
    sent.length = 0;
    await timers.advance(5000);
    assert.deepEqual(turnoutRequests(sent), []);
    await timers.finish(bus.setTurnout(5, "thrown"));
  });

  it("waits its turn for as long as a slow station keeps taking commands", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true, commandsPerSecond: 2 });
    const moves = throwMany(bus, 1, 20);
    await timers.advance(30_000);
    assert.deepEqual([new Set(moves.map(({ outcome }) => outcome)), station.liveOutputs], [new Set(["sent"]), []]);
  });

  for (const [retry, fault] of [
    ["a refusal", "refuseTurnouts"],
    ["a lost echo", "loseEchoes"],
  ]) {
    it(`is checked again before the try after ${retry}, and withdrawn`, async () => {
      const { bus, station, timers, sent } = await simulatedBus({ paced: true });
      const occupied = new Error("The points are occupied");
      let checks = 0;
      const check = () => {
        if (checks++ > 0) throw occupied;
      };
      station.faults[fault] = 1;
      const move = track(bus.setTurnout(5, "thrown", { check }));
      await timers.advance(2000);
      assert.deepEqual([move.outcome, sent.filter((each) => each === THROW_5).length], [occupied, 1]);
      assert.deepEqual(
        [station.liveOutputs, bus.known.get("turnout", 5)?.message.position ?? "thrown"],
        [[], station.turnout(5)],
      );
    });
  }

  it("can be followed through its stages, whoever gave it", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true });
    const stages = [];
    bus.turnoutRequests.on(({ address, position, stage, own, willRetry }) =>
      stages.push(`${address} ${position} ${stage}${own ? " own" : ""}${willRetry ? " again" : ""}`),
    );
    for (const give of [() => track(bus.setTurnout(5, "thrown")), () => station.transmit(bytes(CLOSE_5))]) {
      station.faults.refuseTurnouts = 1;
      give();
      await timers.advance(1000);
    }
    station.transmit(bytes(CLOSE_5));
    await timers.advance(1000);
    assert.deepEqual(stages, [
      ...["commanded own", "refused own again", "commanded own", "taken own"].map((stage) => `5 thrown ${stage}`),
      ...["commanded", "refused", "commanded", "taken"].map((stage) => `5 closed ${stage}`),
    ]);
  });
});

describe("lights on a LocoNet", () => {
  it("go last: a turnout given behind 40 of them moves within half a second", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true, commandsPerSecond: 10 });
    const lights = throwMany(bus, 101, 40, LEVEL);
    await timers.advance(20);
    track(bus.setTurnout(5, "thrown"));
    await timers.advance(500);
    assert.equal(station.turnout(5), "thrown");
    await timers.advance(15_000);
    assert.deepEqual([new Set(lights.map(({ outcome }) => outcome)), station.liveOutputs], [new Set(["sent"]), []]);
  });

  it("send only their latest value, which completes the earlier commands too", async () => {
    const { bus, timers, sent } = await simulatedBus({ paced: true, offPulse: false });
    track(bus.send(bytes("83")));
    const all = Array.from({ length: 2000 }, (_, index) => light(bus, 5, index % 2 ? "thrown" : "closed"));
    await timers.advance(1000);
    assert.deepEqual(
      [turnoutRequests(sent), new Set(all.map(({ outcome }) => outcome))],
      [[THROW_5], new Set(["sent"])],
    );
  });

  it("do not follow a later move or stop for the same address", async () => {
    for (const priority of ["move", "stop"]) {
      const { bus, station, timers } = await simulatedBus({ paced: true });
      track(bus.send(bytes("83")));
      light(bus, 5, "closed");
      track(bus.setTurnout(5, "thrown", { priority }));
      await timers.advance(1000);
      assert.equal(station.turnout(5), "thrown");
    }
  });

  it("are restated when the link returns, unless switched by hand or withdrawn, and turnouts are not", async () => {
    const { bus, station, timers, sent, unplug, replug } = await simulatedBus({ paced: true, offPulse: false });
    let isDeployed = false;
    light(bus, 5, "thrown");
    light(bus, 6, "thrown");
    light(bus, 7, "thrown", { check: () => assert.ok(!isDeployed) });
    track(bus.setTurnout(8, "thrown"));
    await timers.advance(1000);
    station.transmit({ kind: "turnout", address: 6, position: "closed" });
    await timers.advance(1000);
    await unplug();
    isDeployed = true;
    const inOutage = light(bus, 9, "thrown");
    await timers.advance(60_000);
    assert.equal(inOutage.outcome.reason, "late");
    sent.length = 0;
    replug();
    await timers.advance(6000);
    assert.deepEqual(turnoutRequests(sent), [THROW_5, "B0 08 10 57"]);
  });

  it("are sent when track power comes on, if the station refused them while it was off", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true });
    station.faults.refuseTurnouts = Infinity;
    const refused = light(bus, 5, "thrown");
    await timers.advance(10_000);
    station.faults.refuseTurnouts = 0;
    station.transmit(bytes("83"));
    await timers.advance(100);
    assert.deepEqual([refused.outcome.code, station.turnout(5)], ["refused", "thrown"]);
  });
});

describe("turnout commands beside JMRI, which resends anyone's refused request until it is taken", () => {
  for (const commandsPerSecond of [4, 10, 20]) {
    for (const echoDelayMs of [0, 8]) {
      it(`all arrive and leave no coil on, at ${commandsPerSecond} a second and a delay of ${echoDelayMs} ms`, async () => {
        const { bus, station, timers } = await simulatedBus({ paced: true, commandsPerSecond, echoDelayMs });
        let latest;
        station.traffic.on(({ bytes }) => {
          if (latest && hex(bytes) === "B4 30 00 7B") station.transmit(latest);
          latest = bytes[0] === 0xb0 ? bytes : undefined;
        });
        const commands = throwMany(bus, 100, 20);
        await timers.advance(20_000);
        const ends = commands.map(({ outcome }, index) => `${outcome} ${station.turnout(100 + index)}`);
        assert.deepEqual([ends, station.liveOutputs], [Array(20).fill("sent thrown"), []]);
      });
    }
  }
});
