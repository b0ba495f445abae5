import assert from "node:assert/strict";
import { driveLocoNet, followLocoNet, formatTime } from "#lib/exports/clock";
import { memoryLink } from "#lib/link/memory";
import { LocoNetBus } from "#lib/loconet/bus/bus";
import { rawTransport } from "#lib/loconet/transports/raw";
import { bytes } from "#support/bytes";
import { simulatedBus } from "#support/loconet";
import { at, startClock } from "./clock-rig.mjs";

const READ = "BB 7B 00 3F";
const STATION_0634 = bytes("E7 0E 7B 04 07 7A 65 07 6E 20 00 00 00");
/** A throttle sets 18:30 at this rate: minute 43 + 1E, hour 68 + 12. */
const throttleSets = (rate) => bytes(`EF 0E 7B ${rate} 6C 78 61 07 7A 00 40 01 00`);

async function connect(options, attach) {
  const rig = await simulatedBus();
  const { clock, shown } = startClock({ ...options, timers: rig.timers });
  const stop = attach(clock, rig.bus);
  await rig.timers.advance(100);
  /** Rate, minute and hour bytes of each write. */
  const writes = () =>
    rig.sent
      .filter((hex) => hex.startsWith("EF 0E 7B"))
      .map((hex) => [3, 6, 8].map((n) => hex.split(" ")[n]).join(" "));
  const hear = async (message) => {
    rig.station.transmit(message);
    await rig.timers.advance(10);
  };
  return { ...rig, clock, shown, stop, writes, hear };
}

describe("following a command station's clock", () => {
  const follow = () => connect({}, followLocoNet);

  it("reads the time on connecting, runs on by itself, and writes nothing", async () => {
    const { timers, sent, shown, writes, hear } = await follow();
    assert.deepEqual([sent.filter((hex) => hex === READ).length, shown.length], [1, 1]);
    await hear(STATION_0634);
    await timers.advance(31_000);
    assert.deepEqual([shown.slice(1), writes()], [["06:34", "06:35", "06:36"], []]);
  });

  it("asks again only when nobody else has", async () => {
    const { timers, sent, hear } = await follow();
    const reads = () => sent.filter((hex) => hex === READ).length;
    await timers.advance(60_000);
    await hear(bytes(READ));
    await timers.advance(60_000);
    assert.equal(reads(), 1);
    await timers.advance(20_000);
    assert.equal(reads(), 2);
  });

  it("neither skips nor repeats a minute in an hour of reads", async () => {
    const { timers, shown, hear } = await follow();
    await hear(throttleSets("0C"));
    await timers.advance(3_600_000);
    const minutes = shown.slice(1).map(at);
    assert.ok(minutes.length >= 720);
    assert.ok(minutes.every((time, index) => time === (at("18:30") + index) % 1440));
  });

  for (const rate of [1, 4, 12]) {
    it(`closes in on a minute that was nearly over at the first read, and never leads it, at ${rate}:1`, async () => {
      const { bus, station, timers } = await simulatedBus();
      const minuteMs = 60_000 / rate;
      const setAt = timers.now();
      station.transmit(throttleSets(rate.toString(16).padStart(2, "0")));
      await timers.advance(0.95 * minuteMs);
      const { clock } = startClock({ timers });
      followLocoNet(clock, bus);
      const late = [];
      clock.updated.on(({ now }) => late.push((timers.now() - setAt) / minuteMs - (now.time - at("18:30"))));
      await timers.advance(20 * 60_000);
      assert.ok(late.every((part) => part >= 0 && part < 1));
      assert.ok(late[1] > 0.9 && late.at(-1) < 0.2, `late by ${late[1]}, then by ${late.at(-1)}`);
    });
  }

  it("stops at rate 0, and starts again at the rate that it had", async () => {
    const { clock, timers, writes, hear } = await follow();
    await hear(throttleSets("06"));
    await hear(throttleSets("00"));
    assert.deepEqual([clock.now.running, clock.now.rate], [false, 6]);
    await timers.finish(clock.request({ running: true }));
    assert.deepEqual([writes(), clock.now.running], [["06 61 7A"], true]);
  });

  it("loses none of several commands given at once", async () => {
    const { clock, timers, writes } = await follow();
    await timers.finish(Promise.all([clock.request({ time: at("18:30") }), clock.request({ rate: 8 })]));
    assert.deepEqual([writes().at(-1), formatTime(clock.now), clock.now.rate], ["08 61 7A", "18:30", 8]);
  });

  it("refuses a rate that LocoNet cannot carry", async () => {
    const { clock, writes } = await follow();
    for (const rate of [2.5, -1, 128]) await assert.rejects(clock.request({ rate }), /whole number from 1 to 127/);
    assert.deepEqual(writes(), []);
  });

  it("says so when the command station has no clock", async () => {
    const { clock, timers } = startClock();
    const answer = (far) => (sent) => far.write(Buffer.concat([sent, bytes(sent[1] === 0x7b ? "B4 3B 00 70" : "")]));
    const link = memoryLink((far) => far.data.on(answer(far)), timers);
    const bus = new LocoNetBus(rawTransport(link), { timers, interrogate: false });
    const problems = [];
    followLocoNet(clock, bus, (problem) => problems.push(problem.message));
    bus.open();
    await timers.advance(3000);
    assert.equal(clock.known, false);
    assert.match(problems.join(), /has no fast clock/);
  });
});

describe("driving a command station's clock", () => {
  const drive = (options, settings) => connect(options, (clock, bus) => driveLocoNet(clock, bus, settings));

  it("writes time and rate together, marked valid, and then once a real minute", async () => {
    const { timers, sent, writes } = await drive({ time: "18:30", rate: 4 });
    assert.match(sent.join(), /EF 0E 7B 04 6C 78 61 .7 7A 00 40 (?!00 00)/);
    await timers.advance(125_000);
    assert.deepEqual(writes(), ["04 61 7A", "04 65 7A", "04 69 7A"]);
  });

  it("leaves the track off when it is off", async () => {
    const { bus, clock, timers, sent } = await drive({});
    await timers.finish(bus.send({ kind: "power", state: "off" }));
    clock.set({ running: false });
    await timers.advance(600);
    const write = bytes(sent.findLast((hex) => hex.startsWith("EF")));
    assert.deepEqual([write[3], write[7] & 1], [0, 0]);
  });

  it("does not turn the track on when it comes back after being switched off unseen", async () => {
    const { station, timers, sent, unplug, replug } = await drive({});
    await unplug();
    station.transmit({ kind: "power", state: "off" });
    sent.length = 0;
    replug();
    await timers.advance(10_000);
    const power = sent.filter((hex) => hex.startsWith("EF")).map((hex) => bytes(hex)[7] & 1);
    assert.deepEqual(new Set(power), new Set([0]));
  });

  it("gives LocoNet the nearest rate, and puts its time right each fast minute", async () => {
    const { timers, writes } = await drive({ rate: 2.5 });
    await timers.advance(48_000);
    assert.deepEqual(writes(), ["03 43 6E", "03 44 6E", "03 45 6E"]);
  });

  it("steps a stopped LocoNet clock when time runs backwards", async () => {
    const { timers, writes } = await drive({ rate: -60 });
    await timers.advance(2000);
    assert.deepEqual(writes(), ["00 43 6E", "00 7E 6D", "00 7D 6D"]);
  });

  it("writes at most twice a second, whatever the rate", async () => {
    const { timers, writes } = await drive({ rate: 6000 });
    await timers.advance(5000);
    assert.equal(writes().length, 11);
  });

  it("takes the time from a throttle without answering it or losing a fractional rate", async () => {
    const { clock, timers, writes, hear } = await drive({ rate: 2.5 });
    await hear(throttleSets("03"));
    await timers.advance(10_000);
    assert.deepEqual([formatTime(clock.now), clock.now.rate, writes().length], ["18:30", 2.5, 1]);
  });

  it("puts the bus back when throttles may not set it", async () => {
    const { clock, timers, writes, hear } = await drive({ rate: 4 }, { remoteControl: false });
    await hear(throttleSets("04"));
    await timers.advance(5000);
    assert.deepEqual([formatTime(clock.now), writes()], ["06:00", ["04 43 6E", "04 43 6E"]]);
  });

  it("corrects a command station that reports another time", async () => {
    const { clock, timers, writes, hear } = await drive({ rate: 4 });
    await hear(STATION_0634);
    await timers.advance(5000);
    assert.deepEqual([formatTime(clock.now), writes().length], ["06:00", 2]);
  });

  it("writes nothing once stopped", async () => {
    const { timers, writes, stop } = await drive({});
    stop();
    await timers.advance(120_000);
    assert.equal(writes().length, 1);
  });
});
