import assert from "node:assert/strict";
import { MAX_QUEUED } from "#lib/loconet/bus/send-queue";
import { bytes } from "#support/bytes";
import { simulatedBus } from "#support/loconet";
import { settle } from "#support/virtual-timers";

const READ_POWER = "BB 00 00 44";
const [THROW_5, THROW_5_OFF, CLOSE_5, CLOSE_5_OFF] = ["B0 04 10 5B", "B0 04 00 4B", "B0 04 30 7B", "B0 04 20 6B"];
const [THROW_6, THROW_7] = ["B0 05 10 5A", "B0 06 10 59"];
const POWER_OFF = "82 7D";
const sensor = (address, active = true) => ({ kind: "sensor", address, active });
const commands = (sent) => sent.filter((message) => message !== READ_POWER);
const outcome = (promise) =>
  promise.then(
    () => "sent",
    (error) => error.code,
  );

describe("LocoNet bus", () => {
  describe("on connecting", () => {
    it("learns the power state and interrogates the sensors, half a second apart, and moves nothing", async () => {
      const { station } = await simulatedBus();
      station.setSensor(19, true);
      station.transmit({ kind: "power", state: "idle" });
      const { bus, timers, sent } = await simulatedBus({ station, interrogate: true });
      assert.equal(bus.known.get("power").message.state, "idle");
      await timers.advance(3499);
      assert.equal(sent.length, 7);
      await timers.advance(5000);
      const first = ["B0 78 27 10", "B0 79 27 11", "B0 7A 27 12", "B0 7B 27 13"];
      const lastQuestion = "BB 00 00 44";
      assert.deepEqual(sent, [...first, "B0 78 07 30", "B0 79 07 31", "B0 7A 07 32", "B0 7B 07 33", lastQuestion]);
      assert.equal(bus.known.get("sensor", 19).message.active, true);
      assert.deepEqual(bus.known.all("turnout"), []);
    });

    it("reads the power state again after a reconnect", async () => {
      const { bus, station, timers, unplug, replug } = await simulatedBus();
      const states = [];
      bus.on("power", ({ message }) => states.push(message.state));
      await unplug();
      station.transmit({ kind: "power", state: "off" });
      replug();
      await timers.advance(1000);
      assert.deepEqual(states, ["off"]);
      assert.equal(bus.trackStatus.power, false);
    });
  });

  describe("a prepared command", () => {
    it("is sent only when given, with its off pulse each time", async () => {
      const { bus, timers, sent } = await simulatedBus();
      const throwFive = bus.prepare({ kind: "turnout", address: 5, position: "thrown" });
      await timers.advance(1000);
      assert.deepEqual(commands(sent), []);
      for (let time = 0; time < 2; time++) await Promise.all([throwFive(), timers.advance(1000)]);
      assert.deepEqual(commands(sent), [THROW_5, THROW_5_OFF, THROW_5, THROW_5_OFF]);
    });

    it("is refused at once if it is bad", async () => {
      const { bus } = await simulatedBus();
      assert.throws(() => bus.prepare({ kind: "turnout", address: 0, position: "thrown" }), { code: "bad-input" });
    });
  });

  describe("listening", () => {
    it("gives a listener only its own address, and marks what this bus sent", async () => {
      const { bus, station } = await simulatedBus();
      const heard = [];
      bus.onAddress("sensor", 19, ({ message, own, origin }) => heard.push([message.active, own, origin]));
      station.faults.noise = true;
      station.setSensor(20, true);
      station.setSensor(19, true);
      await bus.send(sensor(19, false), { origin: "gateway" });
      assert.deepEqual(heard, [
        [true, false, undefined],
        [false, true, "gateway"],
      ]);
    });

    it("makes one event of a turnout's two pulses, and takes an off pulse alone as news", async () => {
      const { bus, station } = await simulatedBus();
      const positions = [];
      bus.on("turnout", ({ message }) => positions.push(message.position));
      for (const pulse of [THROW_5, THROW_5_OFF, THROW_5, THROW_5_OFF, CLOSE_5_OFF]) station.transmit(bytes(pulse));
      await settle();
      assert.deepEqual(positions, ["thrown", "thrown", "closed"]);
    });

    it("learns a turnout's position from the answer to a query and from its decoder's report", async () => {
      const { bus, station } = await simulatedBus();
      await bus.send({ kind: "turnoutQuery", address: 9 });
      station.transmit(bytes("B1 09 10"));
      station.transmit(bytes("B1 0A 30"));
      await settle();
      const known = bus.known.all("turnout").map(({ message }) => `${message.address} ${message.position}`);
      assert.deepEqual(known, ["9 closed", "10 thrown"]);
    });

    it("reads an unknown slot once, and then names the locomotive in its speed messages", async () => {
      const { bus, station, sent } = await simulatedBus();
      station.slots.assign(1234);
      const locos = [];
      bus.on("speed", ({ locoAddress }) => locos.push(locoAddress));
      for (const speed of [10, 20]) {
        station.transmit({ kind: "speed", slot: 1, speed });
        await settle();
      }
      assert.deepEqual(locos, [undefined, 1234]);
      assert.deepEqual(sent, ["BB 01 00 45"]);
    });
  });

  describe("sending", () => {
    it("writes at once when idle, and keeps one message in flight", async () => {
      const { bus, station, sent } = await simulatedBus();
      station.faults.loseEchoes = 1;
      void bus.send(sensor(1));
      void bus.send(sensor(2));
      await settle();
      assert.deepEqual(sent, ["B2 00 50 1D"]);
    });

    it("resends after a lost echo, gives up after two resends, and goes on to the next", async () => {
      const { bus, station, timers, sent } = await simulatedBus();
      station.faults.loseEchoes = 3;
      const both = Promise.all([outcome(bus.send(sensor(1))), outcome(bus.send(sensor(2)))]);
      assert.deepEqual(await timers.finish(both), ["timeout", "sent"]);
      assert.deepEqual(commands(sent), ["B2 00 50 1D", "B2 00 50 1D", "B2 00 50 1D", "B2 00 70 3D"]);
      await timers.advance(10_000);
      assert.equal(bus.state.phase, "up");
    });

    it("resends as often as the sender asks", async () => {
      const { bus, station, timers, sent } = await simulatedBus();
      station.faults.loseEchoes = 10;
      await timers.finish(bus.send(sensor(1), { retries: 10 }));
      assert.equal(commands(sent).length, 11);
    });

    it("refuses bad input without sending", async () => {
      const { bus, sent } = await simulatedBus();
      await assert.rejects(bus.setTurnout(2049, "thrown"), /2049 is not allowed: use a whole number from 1 to 2048/);
      await assert.rejects(bus.send(bytes("B2 09 50 15")), /checksum must be 14/);
      assert.deepEqual(sent, []);
    });

    it("refuses a flood at its limit, and still sends power off first", async () => {
      const { bus, sent } = await simulatedBus();
      const flood = Array.from({ length: MAX_QUEUED + 2 }, () => outcome(bus.send(sensor(1))));
      const stops = Array.from({ length: 200 }, () => outcome(bus.send({ kind: "speed", slot: 1, speed: 1 })));
      await bus.send({ kind: "power", state: "off" });
      const outcomes = await Promise.all(flood);
      assert.deepEqual(outcomes.slice(-2), ["sent", "limit"]);
      assert.deepEqual(new Set(await Promise.all(stops)), new Set(["sent"]));
      assert.equal(sent.lastIndexOf("B2 00 50 1D", sent.indexOf(POWER_OFF)), 0);
    });

    it("does not let a command that a stop overtook start things again", async () => {
      const { bus, station, sent } = await simulatedBus();
      const outcomes = [
        sensor(1),
        { kind: "power", state: "on" },
        { kind: "speed", slot: 1, speed: 50 },
        { kind: "speed", slot: 2, speed: 50 },
        { kind: "speed", slot: 1, speed: 1 },
        { kind: "power", state: "off" },
      ].map((message) => outcome(bus.send(message)));
      assert.deepEqual(await Promise.all(outcomes), ["sent", "cancelled", "cancelled", "sent", "sent", "sent"]);
      assert.deepEqual(sent.slice(1, 4), ["A0 01 01 5F", POWER_OFF, "A0 02 32 6F"]);
      assert.equal(station.power, "off");
    });

    it("does not let a waiting clock write turn the power back on", async () => {
      const { bus, sent } = await simulatedBus();
      const setClock = { kind: "clock", hour: 6, minute: 0, setBy: 1, track: bus.trackStatus };
      await Promise.all([sensor(1), setClock, { kind: "power", state: "off" }].map((message) => bus.send(message)));
      assert.equal(sent[2].slice(0, -3), "EF 0E 7B 01 6C 78 43 06 6E 00 40 01 00");
    });
  });

  describe("turnouts", () => {
    it("follows a command with its off pulse 100 ms later, without delaying the next command", async () => {
      const { bus, timers, sent } = await simulatedBus();
      void bus.setTurnout(5, "thrown");
      await settle();
      void bus.setTurnout(6, "thrown");
      await timers.advance(99);
      assert.deepEqual(sent, [THROW_5, THROW_6]);
      await timers.advance(1);
      assert.deepEqual(sent.slice(2), [THROW_5_OFF, "B0 05 00 4A"]);
    });

    it("sends no off pulse when told not to, or for raw bytes", async () => {
      const plain = await simulatedBus({ offPulse: false });
      const raw = await simulatedBus();
      void plain.bus.setTurnout(5, "thrown");
      void raw.bus.command(bytes(THROW_5));
      await Promise.all([plain.timers.advance(1000), raw.timers.advance(1000)]);
      assert.deepEqual([plain.sent, raw.sent], [[THROW_5], [THROW_5]]);
    });

    it("never follows a new position with the old one's off pulse", async () => {
      const { bus, timers, sent } = await simulatedBus();
      void bus.setTurnout(5, "thrown");
      await timers.advance(50);
      void bus.setTurnout(5, "closed");
      await timers.advance(1000);
      assert.deepEqual(sent, [THROW_5, CLOSE_5, CLOSE_5_OFF]);
    });

    it("does not starve an off pulse behind a long route", async () => {
      const { bus, timers, sent } = await simulatedBus();
      for (let address = 5; address < 105; address++) void bus.setTurnout(address, "thrown");
      await timers.advance(210);
      assert.ok(sent.includes(THROW_5_OFF));
      await timers.advance(2000);
      assert.equal(new Set(sent).size, 200);
    });

    it("retries a refused command after a pause, keeping the route in order, while other messages pass", async () => {
      const { bus, station, timers, sent } = await simulatedBus({ offPulse: false });
      station.faults.refuseTurnouts = 2;
      const route = Promise.all([5, 6, 7].map((address) => bus.setTurnout(address, "thrown")));
      void bus.send(sensor(1));
      await timers.advance(100);
      assert.deepEqual(sent, [THROW_5, "B2 00 50 1D"]);
      await timers.finish(route);
      assert.deepEqual(sent.slice(2), [THROW_5, THROW_5, THROW_6, THROW_7]);
    });

    it("fails a command that is refused five times, sends no off pulse, and learns the true position", async () => {
      const { bus, station, timers, sent } = await simulatedBus();
      station.faults.refuseTurnouts = Infinity;
      await assert.rejects(timers.finish(bus.setTurnout(5, "thrown")), /refused turnout 5 at all 5 tries/);
      await timers.advance(1000);
      assert.deepEqual(sent, [...Array(5).fill(THROW_5), "BC 04 00 47"]);
      assert.equal(bus.known.get("turnout", 5).message.position, "closed");
    });

    it("retries a refused off pulse", async () => {
      const { bus, station, timers, sent } = await simulatedBus();
      void bus.setTurnout(5, "thrown");
      await settle();
      station.faults.refuseTurnouts = 1;
      await timers.advance(1000);
      assert.deepEqual(sent, [THROW_5, THROW_5_OFF, THROW_5_OFF]);
    });

    it("does not take the refusal of another throttle's request as its own", async () => {
      const { bus, station, timers, sent } = await simulatedBus({ offPulse: false });
      const ours = bus.setTurnout(5, "thrown");
      await settle();
      station.faults.refuseTurnouts = 1;
      station.transmit(bytes(THROW_6));
      await timers.finish(ours);
      await timers.advance(1000);
      assert.deepEqual(sent, [THROW_5]);
    });

    it("switches an output off when it closes in mid-pulse, and leaves no timer", async () => {
      const { bus, timers, sent } = await simulatedBus({ interrogate: true });
      const command = bus.setTurnout(5, "thrown");
      await settle();
      await bus.close();
      await command;
      await settle();
      assert.deepEqual(sent, [THROW_5, THROW_5_OFF, READ_POWER]);
      assert.equal(timers.pending, 0);
      assert.equal(await outcome(bus.setTurnout(5, "closed")), "closed");
    });
  });

  describe("requests", () => {
    it("gives each of several queries its own acknowledgement", async () => {
      const { bus, station } = await simulatedBus();
      station.transmit(bytes(THROW_6));
      const codes = await Promise.all([5, 6, 7].map((address) => bus.acknowledged({ kind: "turnoutQuery", address })));
      assert.deepEqual(codes, [0x30, 0x50, 0x30]);
    });

    it("times out on a missing reply while commands go on, and ignores an answer to someone else", async () => {
      const { bus, station, timers, sent } = await simulatedBus();
      const request = outcome(bus.acknowledged(bytes("D0 62 00 71 00")));
      await bus.send(sensor(1));
      station.transmit(bytes("D0 62 01 71 00"));
      station.transmit(bytes("B4 50 30"));
      assert.equal(await timers.finish(request), "timeout");
      assert.equal(sent.length, 2);
      assert.equal(timers.now(), 1000);
    });

    it("sends a DCC packet again while the station is busy, in order", async () => {
      const { bus, station, timers, sent } = await simulatedBus();
      station.faults.refusePackets = 2;
      await timers.finish(
        Promise.all([1, 2].map((aspect) => bus.command({ kind: "signalAspect", address: 1, aspect }))),
      );
      assert.deepEqual(
        sent.map((message) => message.split(" ")[7]),
        ["01", "01", "01", "02"],
      );
      station.faults.refusePackets = Infinity;
      assert.equal(
        await timers.finish(outcome(bus.command({ kind: "signalAspect", address: 1, aspect: 0 }))),
        "refused",
      );
    });
  });

  describe("when the link fails", () => {
    it("sends a command if the cable is back within 5 seconds", async () => {
      const { bus, station, timers, unplug, replug } = await simulatedBus();
      await unplug();
      const command = bus.setTurnout(5, "thrown");
      await timers.advance(2000);
      replug();
      await timers.finish(command);
      assert.equal(station.turnout(5), "thrown");
    });

    it("fails a command after 5 seconds, and never replays it", async () => {
      const { bus, timers, sent, unplug, replug } = await simulatedBus();
      await unplug();
      await assert.rejects(timers.finish(bus.setTurnout(5, "thrown")), /link is down: The cable is out/);
      assert.equal(timers.now(), 5000);
      replug();
      await timers.advance(10_000);
      assert.equal(bus.state.phase, "up");
      assert.deepEqual(commands(sent), []);
    });

    it("notices a silent peer, stays down without flapping, and heals when it speaks", async () => {
      const { bus, station, timers, sent } = await simulatedBus();
      const phases = [];
      bus.stateChanged.on(({ phase }) => phases.push(phase));
      station.faults.silent = true;
      await timers.advance(20_000);
      assert.match(bus.state.error.message, /connected but does not answer/);
      assert.equal(await timers.finish(outcome(bus.setTurnout(5, "thrown"))), "link-down");
      await timers.advance(60_000);
      station.faults.silent = false;
      await timers.advance(10_000);
      assert.deepEqual(phases, ["down", "up"]);
      assert.deepEqual(commands(sent), []);
    });

    it("notices a peer that talks but has stopped reading", async () => {
      const { bus, station, timers } = await simulatedBus();
      station.faults.loseEchoes = Infinity;
      void outcome(bus.send(sensor(1)));
      for (let second = 0; second < 7; second++) {
        station.setSensor(2, true);
        await timers.advance(1000);
      }
      assert.equal(bus.state.phase, "down");
    });

    it("leaves a busy bus unprobed", async () => {
      const { station, timers, sent } = await simulatedBus();
      for (let round = 0; round < 10; round++) {
        station.setSensor(2, true);
        await timers.advance(10_000);
      }
      assert.deepEqual(sent, []);
    });
  });
});
