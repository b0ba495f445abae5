import assert from "node:assert/strict";
import { channelPair } from "#lib/link/memory";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { bytes, hex } from "#support/bytes";
import { VirtualTimers } from "#support/virtual-timers";

const [THROW_5, THROW_5_OFF, THROW_6, REFUSED] = ["B0 04 10 5B", "B0 04 00 4B", "B0 05 10 5A", "B4 30 00 7B"];

/** A bare peer. `heard` has each message with the time of its arrival. */
function joined(timing) {
  const timers = new VirtualTimers();
  const station = new CommandStation({ timers, ...timing });
  const [near, far] = channelPair();
  const heard = [];
  station.attach(far);
  near.data.on((data) => heard.push([hex(data), Number(timers.now().toFixed(2))]));
  return { timers, station, heard, write: (text) => near.write(bytes(text)) };
}

describe("the simulated command station's timing", () => {
  it("carries four bytes in 2.4 ms after the back-off, and lets the station's refusal go next", async () => {
    const { timers, station, heard, write } = joined({ paced: true });
    station.faults.refuseTurnouts = 1;
    write(`${THROW_5} ${THROW_6}`);
    await timers.advance(100);
    assert.deepEqual(heard, [
      [THROW_5, 3.96],
      [REFUSED, 7.56],
      [THROW_6, 11.52],
    ]);
  });

  it("lets a computer in between the reports of a burst of sensors", async () => {
    const { timers, station, heard, write } = joined({ paced: true });
    for (let address = 1; address <= 50; address++) station.setSensor(address, true);
    write("82 7D");
    await timers.advance(300);
    assert.deepEqual([heard[1][0], heard.length], ["82 7D", 51]);
  });

  it("answers an interrogation with a change that still waits for the wire", async () => {
    const { timers, station } = joined({ paced: true });
    station.setSensor(2, false);
    await timers.advance(100);
    station.transmit({ kind: "interrogate", group: 0 });
    station.setSensor(2, true);
    const reports = [];
    station.traffic.on(({ message }) => message.kind === "sensor" && reports.push(message.active));
    await timers.advance(100);
    assert.deepEqual(reports, [true, true]);
  });

  it("refuses a command that comes too soon, and keeps a coil live until it takes the off pulse", async () => {
    const { timers, station, heard, write } = joined({ commandsPerSecond: 10 });
    write(THROW_5);
    await timers.advance(99);
    write(THROW_5_OFF);
    await timers.advance(1);
    assert.deepEqual([heard.at(-1), station.liveOutputs], [[REFUSED, 99], [5]]);
    write(THROW_5_OFF);
    await timers.advance(1);
    assert.deepEqual([heard.at(-1), station.liveOutputs], [[THROW_5_OFF, 100], []]);
  });

  it("obeys at once and echoes late", async () => {
    const { timers, station, heard, write } = joined({ echoDelayMs: 80 });
    write(THROW_5);
    await timers.advance(0);
    assert.equal(station.turnout(5), "thrown");
    await timers.advance(100);
    assert.deepEqual(heard, [[THROW_5, 80]]);
  });

  it("holds both directions in a pause, loses nothing, and leaves no timer on closing", async () => {
    const { timers, station, heard, write } = joined();
    station.pause(300);
    station.setSensor(1, true);
    write(THROW_5);
    await timers.advance(299);
    assert.deepEqual([heard, station.turnout(5)], [[], "closed"]);
    await timers.advance(1);
    assert.deepEqual(heard, [
      ["B2 00 50 1D", 300],
      [THROW_5, 300],
    ]);
    station.timing.paced = true;
    station.pause(300);
    write(THROW_6);
    station.setSensor(2, true);
    await timers.advance(1);
    station.close();
    assert.equal(timers.pending, 0);
  });
});
