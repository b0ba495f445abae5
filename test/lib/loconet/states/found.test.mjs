import assert from "node:assert/strict";
import { bytes } from "#support/bytes";
import { simulatedBus, track } from "#support/loconet";

/** Collects the events of one kind as words, such as `19 true found`. */
function listen(bus, kind) {
  const events = [];
  bus.on(kind, ({ message, found }) =>
    events.push(
      [message.address, message.active ?? message.position ?? message.state, found && "found"]
        .filter((word, index) => word || index === 1)
        .join(" "),
    ),
  );
  return events;
}

describe("LocoNet states that are learnt by asking", () => {
  it("are all found after a blip, even the 4,096 sensors that take longer than the interrogation", async () => {
    const { bus, station, timers, unplug, replug } = await simulatedBus({ interrogate: true });
    await unplug();
    for (let address = 1; address <= 4096; address++) station.setSensor(address, address % 2 === 0);
    station.timing.paced = true;
    const events = listen(bus, "sensor");
    replug();
    await timers.advance(25_000);
    assert.deepEqual([events.length, events.filter((event) => !event.endsWith("found"))], [4096, []]);
  }).timeout(30_000);

  it("do not hide a real change during an interrogation, or a report after it", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true });
    station.setSensor(1, false);
    await timers.advance(100);
    const events = listen(bus, "sensor");
    station.transmit(bytes("B0 78 07"));
    await timers.advance(100);
    station.setSensor(1, true);
    await timers.advance(2000);
    station.setSensor(2, true);
    await timers.advance(100);
    assert.deepEqual(events, ["1 false found", "1 true", "2 true"]);
  });

  for (const group of [4, 3]) {
    it(`are found though the network pauses in the midst of the answers of group ${group}`, async () => {
      const { bus, station, timers } = await simulatedBus({ paced: true });
      for (let address = 1; address <= 64; address++) station.setSensor(address, true);
      await timers.advance(1000);
      const events = listen(bus, "sensor");
      bus.on("interrogate", ({ message }) => message.group === group && station.pause(3000));
      bus.configure({ interrogate: true });
      bus.askAgain();
      await timers.advance(10_000);
      station.setSensor(65, true);
      await timers.advance(100);
      assert.ok(events.length > 8);
      assert.deepEqual(
        events.filter((event) => !event.endsWith("found")),
        ["65 true"],
      );
    });
  }

  it("are forgotten in an outage and asked for again, so a turnout that was set by hand shows", async () => {
    const { bus, station, timers, unplug, replug } = await simulatedBus({ paced: true });
    track(bus.setTurnout(5, "thrown"));
    station.setSensor(1, true);
    await timers.advance(1000);
    await unplug();
    assert.deepEqual(bus.known.all(), []);
    station.transmit(bytes("B0 04 30"));
    const [turnouts, power] = [listen(bus, "turnout"), listen(bus, "power")];
    replug();
    await timers.advance(3000);
    assert.deepEqual([turnouts, power], [["5 closed found"], ["on found"]]);
  });

  it("are found again on a bus that stays open, for the listeners of a new flow", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true, interrogate: true });
    station.setSensor(1, true);
    await timers.advance(6000);
    bus.askAgain();
    const [sensors, power] = [listen(bus, "sensor"), listen(bus, "power")];
    await timers.advance(6000);
    assert.deepEqual([sensors, power], [["1 true found"], ["on found"]]);
  });
});
