import assert from "node:assert/strict";
import { SimulatedLayout } from "#lib/simulator/loconet/layout";
import { SAMPLE_TRACKS } from "#lib/simulator/loconet/sample-tracks";
import { bytes, hex } from "#support/bytes";
import { VirtualTimers } from "#support/virtual-timers";

function watchedLayout(options) {
  const timers = new VirtualTimers();
  const layout = new SimulatedLayout({ timers, ...options });
  const reports = [];
  const traffic = [];
  const told = [];
  layout.accident.on(({ words }) => told.push(words));
  layout.station.traffic.on(({ message, bytes }) => {
    traffic.push(hex(bytes));
    if (message.kind === "sensor") reports.push(message.active ? message.address : -message.address);
  });
  const answers = (request) => {
    traffic.length = 0;
    layout.station.transmit(bytes(request));
    return traffic.slice(1).map((answer) => answer.slice(0, -3));
  };
  return { timers, layout, station: layout.station, reports, answers, told };
}

describe("simulated LocoNet layout", () => {
  it("runs the train round the main line, and into the loop once the turnout is thrown", async () => {
    const { timers, station, reports } = watchedLayout();
    await timers.advance(12_000);
    assert.deepEqual(reports.splice(0), [2, -1, 3, -2, 4, -3, 1, -4]);
    station.transmit({ kind: "turnout", address: 1, position: "thrown" });
    await timers.advance(12_000);
    assert.deepEqual(reports, [2, -1, 3, -2, 5, -3, 1, -5]);
  });

  it("stops the train while power is off, and backs it up when its throttle says so", async () => {
    const { timers, station, layout, reports } = watchedLayout();
    await timers.advance(1600);
    station.transmit(bytes("82"));
    await timers.advance(60_000);
    assert.deepEqual(layout.train.occupies, [1, 2]);
    assert.deepEqual(reports.splice(0), [2, -1, -2], "its detectors read clear");
    for (const message of ["A1 01 20", "B0 01 10", "83"]) station.transmit(bytes(message));
    await timers.advance(3500);
    assert.deepEqual(reports, [1, 5, -1]);
    layout.close();
    assert.equal(timers.pending, 0);
  });

  it("holds the train at a buffer stop", async () => {
    const blocks = [
      { sensor: 7, forward: 8 },
      { sensor: 8, reverse: 7 },
    ];
    const { timers, station, reports } = watchedLayout({ plan: { blocks, turnouts: [] } });
    await timers.advance(60_000);
    station.transmit(bytes("A1 01 20"));
    await timers.advance(60_000);
    assert.deepEqual(reports, [8, -7, 7, -8]);
  });

  it("holds a train at a signal until it clears, and counts one that drops in its face", async () => {
    const { timers, station, reports, told } = watchedLayout({ plan: SAMPLE_TRACKS["passing-loop"] });
    const show = (address, aspect) => station.transmit({ kind: "signalAspect", address, aspect });
    station.faults.refusePackets = 1;
    show(11, 2);
    await timers.advance(60_000);
    assert.deepEqual([reports, station.aspect(11)], [[], 0]);
    show(11, 2);
    await timers.advance(100);
    show(11, 0);
    await timers.advance(60_000);
    assert.deepEqual(reports, [1, -4, 2, -1]);
    assert.deepEqual(told, ["a train passed Main starter at stop"]);
  });

  it("counts a turnout that moves under a train, and two trains in one block", async () => {
    const { timers, station, told } = watchedLayout({ plan: SAMPLE_TRACKS["passing-loop"] });
    station.transmit({ kind: "turnout", address: 1, position: "thrown" });
    for (const address of [11, 13]) station.transmit({ kind: "signalAspect", address, aspect: 1 });
    await timers.advance(3000);
    for (const position of ["closed", "thrown"]) station.transmit({ kind: "turnout", address: 2, position });
    await timers.advance(3000);
    assert.deepEqual(told, ["West switch moved under a train", "two trains met in Back straight"]);
  });

  it("tells the bus that its train has stopped when its track is lifted, and reports again when it is put back", async () => {
    const { timers, station, layout, reports } = watchedLayout();
    const speeds = [];
    station.traffic.on(({ message, bytes }) => message.kind === "speed" && speeds.push(hex(bytes)));
    const putBack = layout.liftTrack();
    await timers.advance(10_000);
    assert.deepEqual([speeds, reports], [["A0 01 00 5E"], []]);
    putBack();
    assert.deepEqual(reports, [1, -2, -3, -4, -5]);
  });

  it("keeps a fast clock, and tells it when asked", async () => {
    const { timers, answers } = watchedLayout({ speed: 0 });
    assert.deepEqual(answers("EF 0E 7B 0A 6C 78 7E 07 7F 00 40 01 00"), ["B4 6F 7F"]);
    await timers.advance(12_000);
    assert.deepEqual(answers("BB 7B 00"), ["E7 0E 7B 0A 6C 78 44 07 68 01 40 01 00"]);
  });

  it("hands out slots, purges one that is not refreshed, and refuses when full", async () => {
    const { timers, station, answers } = watchedLayout({ speed: 0 });
    assert.deepEqual(answers("BF 09 52"), ["E7 0E 02 03 52 00 00 07 00 09 00 00 00"]);
    assert.deepEqual(answers("BA 02 02"), ["E7 0E 02 33 52 00 00 07 00 09 00 00 00"]);
    await timers.advance(200_000);
    assert.deepEqual(answers("BB 02 00"), ["E7 0E 02 13 52 00 00 07 00 09 00 00 00"]);
    station.slots.capacity = 2;
    assert.deepEqual(answers("BF 00 09"), ["B4 3F 00"]);
  });
});
