import assert from "node:assert/strict";
import { FastClock } from "#lib/clock/fast-clock";
import { driveDccEx } from "#lib/dccex/clock";
import { readInventory } from "#lib/dccex/inventory";
import { DecoderProgrammer } from "#lib/dccex/programmer";
import { dccExBus, pacedStation } from "#support/dccex";
import { track } from "#support/loconet";

describe("a DCC-EX bus", () => {
  const lights = (bus, count) =>
    Array.from({ length: count }, (_, index) => track(bus.send(`<a ${index + 1} 1>`, { priority: "level" })));

  for (const stop of ["<t 3 0 1>", "<!>", "<0>", "<A 12 0>"]) {
    it(`sends ${stop} within 50 ms, behind 200 waiting lights`, async () => {
      const { bus, timers } = await dccExBus();
      const waiting = lights(bus, 200);
      await timers.advance(141);
      const sent = track(bus.send(stop, { priority: "stop" }));
      await timers.advance(50);
      assert.equal(sent.outcome, "sent");
      assert.ok(waiting.filter(({ outcome }) => outcome).length < 5);
    });
  }

  it("gives the station no more than its buffer holds, and accessories no faster than the track takes them", async () => {
    const { bus, station, timers } = await dccExBus();
    const all = lights(bus, 100);
    for (let address = 1001; address <= 1040; address++) all.push(track(bus.send(`<t ${address} -1 1>`)));
    await timers.advance(3500);
    assert.ok(station.accessories.size <= 51, `${station.accessories.size} accessories`);
    await timers.advance(4000);
    assert.deepEqual([station.lostBytes, new Set(all.map(({ outcome }) => outcome))], [0, new Set(["sent"])]);
  });

  it("gives a refusal to the command that earned it", async () => {
    const { bus, timers } = await dccExBus();
    const all = ["<T 5 1>", "<T 6 1>", "<t 3 0 1>", "<t 20000 0 1>", "<T 40 1>"].map((text) => track(bus.send(text)));
    await timers.advance(500);
    assert.deepEqual(
      all.map(({ outcome }) => outcome.code ?? outcome),
      ["sent", "refused", "sent", "refused", "sent"],
    );
    assert.match(all[1].outcome.message, /no turnout with that id/);
  });

  it("lets no waiting speed or power undo a stop that passes it", async () => {
    const { bus, timers, sent } = await dccExBus();
    for (const text of ["<JT>", "<t 3 50 1>", "<t 4 50 1>", "<1 A>", "<t 3 0 1>", "<0>"]) track(bus.send(text));
    await timers.advance(100);
    assert.deepEqual(sent, ["<JT>", "<t 3 0 1>", "<0>", "<t 4 50 1>"]);
  });

  it("notices a station that falls silent, repeats the stop that it missed, and makes no move", async () => {
    const { bus, station, timers, sent } = await dccExBus();
    station.faults.deaf = true;
    const [move, stop] = ["<T 5 1>", "<0>"].map((text) => track(bus.send(text)));
    await timers.advance(3100);
    assert.match(bus.state.error.message, /has stopped answering/);
    await timers.advance(10_000);
    assert.deepEqual([move.outcome.code, stop.outcome.reason], ["link-down", "late"]);
    sent.length = 0;
    station.faults.deaf = false;
    await timers.advance(5000);
    assert.deepEqual([bus.state.phase, station.hasPower, sent], ["up", false, ["<0>", "<=>", "<s>", "<!Q>"]]);
  });

  it("takes a banner for a restart only if it has not asked for one", async () => {
    const { bus, station, timers } = await dccExBus();
    const phases = [];
    bus.stateChanged.on(({ phase, error }) => phases.push(error?.message ?? phase));
    await timers.finish(bus.send("<s>"));
    station.restart();
    await timers.advance(1000);
    assert.deepEqual(phases, ["The command station at simulator has restarted", "up"]);
  });

  it("does not ask firmware 5.4 about a pause, which would stop its trains, and names firmware that is too old", async () => {
    const station = Object.assign(pacedStation(), { version: "5.4.22" });
    station.obey("t 3 50 1");
    assert.equal((await dccExBus(station)).bus.state.phase, "up");
    assert.equal(station.locomotives.orderFor(3).speed, 51);
    station.version = "5.0.7";
    assert.match(
      (await dccExBus(station)).bus.state.error.message,
      /needs DCC-EX 5\.4\.0 or later, and simulator has 5\.0\.7/,
    );
  });

  it("leaves no timer and no caller waiting when it closes", async () => {
    const { bus, timers, unplug } = await dccExBus();
    await unplug();
    const all = ["<0>", "<T 5 1>"].map((text) => track(bus.send(text)));
    await bus.close();
    await timers.advance(0);
    assert.deepEqual([timers.pending, ...all.map(({ outcome }) => outcome.code)], [0, "closed", "closed"]);
  });

  it("reads the station's turnouts, sensors and roster", async () => {
    const { bus, station, timers } = await dccExBus();
    station.turnouts.set(5, { name: "Süd <1>", isThrown: true });
    station.roster.set(0, { name: "", labels: "Light" }).set(1234, { name: "Express", labels: "Light//*Horn" });
    assert.deepEqual(await timers.finish(readInventory(bus)), [
      { kind: "turnout", name: "Süd <1>", stationId: 5 },
      { kind: "turnout", name: "Turnout 40", stationId: 40 },
      { kind: "sensor", name: "Sensor 19", address: 19 },
      { kind: "locomotive", name: "Express", address: 1234, functions: { 0: "Light", 2: "Horn" }, momentary: [2] },
    ]);
  });

  it("programs a decoder one task at a time, and says why it cannot", async () => {
    const { bus, station, timers, sent } = await dccExBus();
    const programmer = new DecoderProgrammer(bus);
    const onTrack = (operation, more) => programmer.program({ target: "track", operation, ...more });
    const tasks = [
      onTrack("writeAddress", { value: 1234 }),
      onTrack("readAddress"),
      onTrack("write", { cv: 3, value: 0 }),
      onTrack("read", { cv: 29 }),
      programmer.program({ target: "main", operation: "write", address: 1234, cv: 4, value: 9 }),
    ];
    assert.deepEqual(await timers.finish(Promise.all(tasks)), [1234, 1234, 0, 38, 9]);
    assert.deepEqual(sent, ["<W 1234>", "<R LOCOID>", "<W 3 0>", "<R 29>", "<w 1234 4 9>"]);
    station.programmingTrack.cvs = undefined;
    await assert.rejects(timers.finish(onTrack("read", { cv: 1 })), { reason: "no-acknowledgement" });
    station.obey("R 1");
    await assert.rejects(timers.finish(onTrack("read", { cv: 1 })), { reason: "busy" });
  });

  it("gives the station each fast minute, and the time again after its restart", async () => {
    const { bus, station, timers, sent } = await dccExBus();
    driveDccEx(new FastClock({ timers, time: 600, rate: 3.7 }), bus);
    await timers.advance(17_000);
    station.restart();
    await timers.advance(1000);
    assert.deepEqual(
      sent.filter((text) => text.startsWith("<JC")),
      ["<JC 600 4>", "<JC 601 4>", "<JC 601 4>"],
    );
  });
});
