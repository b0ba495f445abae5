import assert from "node:assert/strict";
import { Throttle } from "#lib/loconet/throttle/throttle";
import { bytes } from "#support/bytes";
import { simulatedBus } from "#support/loconet";
import { settle } from "#support/virtual-timers";

/** A throttle whose locomotive is in slot 3, or in slot 129 on a station with expanded slots. */
async function driving(locoAddress, { expandedSlots, ...options } = {}) {
  const rig = await simulatedBus({ expandedSlots });
  for (const other of [901, 902]) rig.station.slots.assign(other);
  const throttle = new Throttle(rig.bus, locoAddress, { throttleId: 0x11, ...options });
  const reports = [];
  throttle.changed.on(({ report, own }) => reports.push({ ...report, own }));
  await throttle.acquire();
  const opening = rig.sent.splice(0);
  /** What a change puts on the wire, without the checksums. */
  const wire = async (change) => {
    rig.sent.length = 0;
    await throttle.set(change);
    return rig.sent.map((message) => message.slice(0, -3));
  };
  return { ...rig, throttle, reports, opening, wire, slot: () => rig.station.slots.find(locoAddress) };
}

describe("LocoNet throttle", () => {
  it("asks for the address, takes the slot into use, and signs it", async () => {
    const { opening } = await driving(1234);
    assert.deepEqual(opening, ["BF 09 52 1B", "BA 03 03 45", "EF 0E 03 33 52 00 00 07 00 09 00 11 00 63"]);
  });

  for (const [encoding, others, expected] of [
    ["packet", ["ED 0B 7F 24 02 03 21 00 00 00", "ED 0B 7F 34 06 03 5F 00 00 00"], "ED 0B 7F 24 02 03 23 00 00 00"],
    ["uhlenbrock", ["A3 01 01", "D4 20 01 05 40"], "A3 01 03"],
  ]) {
    it(`keeps the F9 and F28 that another throttle set with ${encoding} messages`, async () => {
      const { bus, station, sent } = await simulatedBus();
      station.slots.assign(3);
      for (const message of others) station.transmit(bytes(message));
      await settle();
      const throttle = new Throttle(bus, 3, { steal: true, functionEncoding: encoding });
      await throttle.set({ functions: { 10: true } });
      assert.equal(sent.at(-1).slice(0, -3), expected);
      const { functions } = throttle.report;
      assert.deepEqual(
        Object.keys(functions).filter((number) => functions[number]),
        ["9", "10", "28"],
      );
    });
  }

  it("sends forward on slot 3 with no functions as A1 03 00 5D", async () => {
    const { throttle, sent } = await driving(3);
    await throttle.set({ direction: "forward" });
    assert.deepEqual(sent, ["A1 03 00 5D"]);
  });

  it("takes a speed as on the wire, in steps or in percent, and never turns a crawl into an emergency stop", async () => {
    const { wire } = await driving(3);
    const changes = [{ speed: 64 }, { step: 1 }, { step: 126 }, { percent: 50 }, { percent: 0.1 }, { percent: 0 }];
    const speeds = [];
    for (const change of changes) speeds.push(...(await wire(change)));
    assert.deepEqual(speeds, ["A0 03 40", "A0 03 02", "A0 03 7F", "A0 03 40", "A0 03 02", "A0 03 00"]);
  });

  it("counts steps as the slot's decoder does", async () => {
    const { station, wire } = await driving(3);
    station.transmit(bytes("B5 03 30"));
    station.transmit(bytes("BB 03 00"));
    await settle();
    assert.deepEqual(await wire({ step: 28 }), ["A0 03 7F"]);
    await assert.rejects(wire({ step: 29 }), /from 0 to 28/);
  });

  it("turns a train before it sets off, and stops it before it turns", async () => {
    const { wire } = await driving(3);
    assert.deepEqual(await wire({ speed: 9, direction: "reverse" }), ["A1 03 20", "A0 03 09"]);
    assert.deepEqual(await wire({ speed: 0, direction: "toggle" }), ["A0 03 00", "A1 03 00"]);
  });

  const FUNCTIONS = { 0: true, 5: true, 9: true, 13: true, 20: true, 21: true, 28: true };

  it("sends F9 to F28 as DCC packets", async () => {
    const { wire } = await driving(1234);
    const packets = (await wire({ functions: FUNCTIONS })).map((message) =>
      // Bit 5 of the byte of top bits is sent set by some peers and clear by others.
      message.replace(/^(ED 0B 7F ..) [02]/, "$1 0"),
    );
    assert.deepEqual(packets, [
      "A1 03 10",
      "A2 03 01",
      "ED 0B 7F 34 07 44 52 21 00 00",
      "ED 0B 7F 44 0F 44 52 5E 01 00",
      "ED 0B 7F 44 0F 44 52 5F 01 00",
    ]);
  });

  for (const options of [{}, { functionEncoding: "uhlenbrock" }, { expandedSlots: true }]) {
    it(`sends F29 to F68 as DCC packets, with ${JSON.stringify(options)}`, async () => {
      const { wire } = await driving(3, options);
      const sent = await wire({ functions: { 29: true, 68: true } });
      assert.deepEqual(
        sent.map((message) => message.replace(/^(ED 0B 7F ..) [02]/, "$1 0")),
        ["ED 0B 7F 34 02 03 58 01 00 00", "ED 0B 7F 34 06 03 5C 00 00 00"],
      );
    });
  }

  it("sends F9 to F28 in Uhlenbrock's form", async () => {
    const { wire } = await driving(3, { functionEncoding: "uhlenbrock" });
    const high = ["A3 03 01", "D4 20 03 08 01", "D4 20 03 09 01", "D4 20 03 05 60"];
    assert.deepEqual(await wire({ functions: FUNCTIONS }), ["A1 03 10", "A2 03 01", ...high]);
    assert.deepEqual(await wire({ functions: { 12: true } }), ["A3 03 09"]);
  });

  it("uses an expanded slot where the station has them", async () => {
    const { wire, opening, slot, throttle, sent } = await driving(3, { expandedSlots: true });
    assert.deepEqual(opening.slice(0, 2), ["BE 00 03 42", "D4 39 01 01 01 13"]);
    assert.deepEqual(await wire({ speed: 20, direction: "reverse", functions: FUNCTIONS }), [
      "D5 09 01 11 14",
      "D5 11 01 11 30",
      "D5 19 01 11 44",
      "D5 21 01 11 40",
      "D5 31 01 11 01",
    ]);
    assert.deepEqual([slot().speed, slot().direction, slot().functions[28]], [20, "reverse", true]);
    await throttle.close();
    assert.equal(sent.at(-1), "D4 39 01 60 13 60");
    assert.equal(slot().speed, 0);
  });

  it("builds each of a burst of commands on the ones before it", async () => {
    const { throttle, sent } = await driving(3);
    await Promise.all([1, 2, 1].map((number) => throttle.set({ functions: { [number]: "toggle" } })));
    assert.deepEqual(sent, ["A1 03 01 5C", "A1 03 03 5E", "A1 03 02 5F"]);
  });

  it("leaves the train stopped when an emergency stop overtakes a burst of speeds", async () => {
    const { throttle, slot } = await driving(3);
    const burst = Promise.allSettled([20, 30, 40].map((speed) => throttle.set({ speed })));
    await throttle.emergencyStop();
    await burst;
    assert.deepEqual([slot().speed, throttle.report.speed], [1, 1]);
  });

  it("reports another throttle's changes, and keeps them in its next command", async () => {
    const { station, reports, wire } = await driving(3);
    station.transmit(bytes("A1 03 30"));
    await settle();
    assert.deepEqual([reports.at(-1).direction, reports.at(-1).own], ["reverse", false]);
    assert.deepEqual(await wire({ functions: { 1: true } }), ["A1 03 31"]);
    assert.equal(reports.at(-1).own, true);
  });

  it("takes an address in use only when told to, and the first throttle then lets go", async () => {
    const first = await driving(3);
    await first.throttle.set({ speed: 50 });
    const second = new Throttle((await simulatedBus({ station: first.station })).bus, 3, { throttleId: 0x22 });
    await assert.rejects(second.set({ speed: 0 }), { reason: "in-use" });
    await second.acquire({ steal: true });
    await settle();
    assert.deepEqual([first.throttle.report.acquired, second.report.acquired, second.report.speed], [false, true, 50]);
    await first.throttle.close();
    assert.deepEqual([first.slot().speed, first.slot().usage], [50, "inUse"]);
  });

  it("does not take the locomotive of a throttle on the same connection that was given the same id", async () => {
    const { bus, throttle } = await driving(3);
    const twin = new Throttle(bus, 3, { throttleId: 0x11 });
    await assert.rejects(twin.set({ speed: 50 }), { reason: "in-use" });
    await twin.acquire({ steal: true });
    assert.deepEqual([throttle.report.acquired, twin.report.acquired], [false, true]);
  });

  it("does not take back a released locomotive from a throttle that writes no id", async () => {
    const { throttle, station } = await driving(3);
    await throttle.release();
    station.transmit(bytes("BA 03 03"));
    await assert.rejects(throttle.acquire(), { reason: "in-use" });
  });

  it("says when the command station has no free slot", async () => {
    const { bus, station } = await simulatedBus();
    station.slots.capacity = 0;
    await assert.rejects(new Throttle(bus, 3).acquire(), { reason: "no-free-slot" });
  });

  it("keeps its slot from being purged", async () => {
    const { throttle, timers, slot, reports } = await driving(3);
    await throttle.set({ speed: 30 });
    await timers.advance(600_000);
    assert.deepEqual([slot().usage, slot().speed], ["inUse", 30]);
    assert.ok(reports.every(({ acquired }) => acquired));
  });

  it("does not restart a train that the command station has stopped", async () => {
    const { throttle, station, timers, slot } = await driving(3);
    await throttle.set({ speed: 30 });
    station.transmit(bytes("85"));
    await settle();
    assert.equal(throttle.report.speed, 0);
    station.transmit(bytes("83"));
    await timers.advance(100_000);
    assert.equal(slot().speed, 0);
  });

  it("acquires its own slot again after a reconnect", async () => {
    const { throttle, timers, unplug, replug, sent } = await driving(3);
    await unplug();
    assert.equal(throttle.report.acquired, false);
    replug();
    await timers.advance(1000);
    assert.equal(throttle.report.acquired, true);
    assert.ok(sent.includes("BF 00 03 43"));
  });

  it("knows its slot again by its contents, on a station that keeps no ids", async () => {
    const { throttle, timers, unplug, replug, slot } = await driving(3);
    await unplug();
    slot().throttleId = 0;
    replug();
    await timers.advance(1000);
    assert.equal(throttle.report.acquired, true);
  });

  for (const [how, happen] of [
    ["while the link was down", async ({ unplug, replug }) => void (await unplug(), replug())],
    ["unseen", () => {}],
  ]) {
    it(`finds its new slot, and moves no train, when the station restarted ${how}`, async () => {
      const rig = await driving(3);
      await rig.throttle.set({ speed: 30 });
      await happen(rig);
      rig.station.slots.clear();
      for (const other of [901, 902, 903]) rig.station.slots.assign(other);
      await rig.timers.advance(200_000);
      assert.deepEqual([rig.throttle.report.slot, rig.throttle.report.acquired], [4, true]);
      assert.deepEqual([rig.slot().speed, rig.station.slots.find(903).speed], [0, 0]);
    });
  }

  for (const expandedSlots of [false, true]) {
    it(`links and unlinks a consist on ${expandedSlots ? "expanded" : "standard"} slots`, async () => {
      const { throttle, station, bus } = await driving(3, { expandedSlots });
      await throttle.link(44);
      await throttle.set({ speed: 25, direction: "reverse" });
      assert.deepEqual(station.slots.motionOf(44), { speed: 25, direction: "reverse" });
      await assert.rejects(new Throttle(bus, 44, { steal: true }).acquire(), { reason: "in-consist" });
      await throttle.unlink(44);
      assert.deepEqual([station.slots.motionOf(44).speed, station.slots.find(44).usage], [0, "common"]);
      await assert.rejects(throttle.unlink(44), /refused to unlink locomotive 44/);
    });
  }

  describe("when JMRI releases a locomotive that both have", () => {
    const [RELEASE, DISPATCH] = ["B5 03 13", "BA 03 00"];

    async function afterJmri(speed, messages) {
      const { throttle, station, timers } = await driving(3);
      await throttle.set({ speed });
      const held = [];
      throttle.changed.on(({ report }) => held.push(report.acquired));
      for (const message of messages) {
        station.transmit(bytes(message));
        await timers.advance(20);
      }
      await timers.advance(1000);
      return { wasLost: held.includes(false), usage: station.slots.find(3).usage };
    }

    it("keeps a moving train, which would otherwise run on with no driver", async () => {
      assert.deepEqual(await afterJmri(51, [RELEASE]), { wasLost: false, usage: "inUse" });
    });

    it("lets go of a standing train", async () => {
      assert.deepEqual(await afterJmri(0, [RELEASE]), { wasLost: true, usage: "common" });
    });

    it("lets go of a train that is dispatched to another throttle", async () => {
      assert.deepEqual(await afterJmri(51, [RELEASE, DISPATCH]), { wasLost: true, usage: "common" });
    });
  });

  it("dispatches", async () => {
    const { throttle, sent } = await driving(3);
    await throttle.dispatch();
    assert.deepEqual(sent.slice(-2), ["B5 03 13 5A", "BA 03 00 46"]);
  });

  for (const [train, speed] of [
    [undefined, 0],
    ["emergencyStop", 1],
    ["keep", 30],
  ]) {
    it(`leaves a train at speed ${speed} on closing with ${train ?? "the default"}, and no timer`, async () => {
      const { throttle, slot, bus, timers } = await driving(3);
      await throttle.set({ speed: 30 });
      await throttle.close(train);
      assert.deepEqual([slot().speed, slot().usage], [speed, "common"]);
      await bus.close();
      assert.equal(timers.pending, 0);
    });
  }
});
