import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const input = (id, settings) => ({ id, type: "loconet-in", connection: "bus", kind: "sensor", ...settings });

async function onPacedLayout(nodes) {
  const timers = new VirtualTimers();
  const station = new CommandStation({ timers });
  for (let address = 1; address <= 20; address++) station.setSensor(address, true);
  station.timing.paced = true;
  const cable = cableTo(station);
  const flow = await loadFlow([{ id: "bus", type: "loconet-connection", ...cable.settings }, ...nodes], { timers });
  await timers.advance(6000);
  const blip = async (meanwhile) => {
    cable.unplug();
    await timers.advance(10);
    meanwhile?.();
    cable.replug();
    await timers.advance(8000);
  };
  return { flow, station, timers, blip };
}

describe("a LocoNet input and the states found on connecting", () => {
  it("throws no turnout at the start or after a blip, with skipFound, and does for a train", async () => {
    const out = { id: "out", type: "loconet-out", connection: "bus", kind: "turnout", wires: [] };
    const { station, timers, blip } = await onPacedLayout([input("in", { skipFound: true, wires: [["out"]] }), out]);
    const moved = [];
    station.traffic.on(({ message }) => message.kind === "turnout" && message.on && moved.push(message.address));
    assert.equal(station.turnout(1), "closed");
    await blip();
    station.setSensor(7, false);
    await timers.advance(1000);
    assert.deepEqual(moved, [7]);
  });

  it("marks them, and passes them on where a saved flow lacks the setting", async () => {
    const { flow, station, timers } = await onPacedLayout([input("in", { address: "1" })]);
    station.setSensor(1, false);
    await timers.advance(100);
    assert.deepEqual(
      flow.sent("in").map(({ payload, loconet }) => [payload, loconet.found]),
      [
        [true, true],
        [false, undefined],
      ],
    );
  });

  for (const settings of [{ changesOnly: true }, { offDelay: 1 }]) {
    it(`compares a change with the state that it skipped, with ${JSON.stringify(settings)}`, async () => {
      const { flow, station, timers, blip } = await onPacedLayout([
        input("in", { address: "1", skipFound: true, ...settings }),
      ]);
      station.setSensor(1, false);
      await timers.advance(2000);
      await blip(() => station.setSensor(1, true));
      station.setSensor(1, false);
      await timers.advance(2000);
      assert.deepEqual(
        flow.sent("in").map(({ payload }) => payload),
        [false, false],
      );
    });
  }
});
