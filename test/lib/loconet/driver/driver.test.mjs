import assert from "node:assert/strict";
import { Layout } from "#lib/layout/layout";
import { readThing } from "#lib/layout/settings/thing-settings";
import { readLocoNetAddress } from "#lib/loconet/driver/address";
import { loconetDriver } from "#lib/loconet/driver/driver";
import { decode } from "#lib/loconet/messages/codec";
import { bytes } from "#support/bytes";
import { driverSuite } from "#support/driver-suite";
import { simulatedBus, throwMany, track } from "#support/loconet";

const ADDRESSES = { sensor: 19, turnout: 5, light: 40 };

driverSuite(
  "a paced LocoNet",
  async () => {
    const { bus, station, timers, sent, unplug, replug } = await simulatedBus({ paced: true, interrogate: true });
    const messageFor = (kind, value) => {
      const address = ADDRESSES[kind];
      if (kind === "light") return { kind: "turnout", address, position: value ? "closed" : "thrown" };
      return { kind, address, active: value, position: value, state: value };
    };
    const valueIn = (kind, { kind: sentKind, address, on = true, active, position, state }) => {
      if (sentKind !== (kind === "light" ? "turnout" : kind) || address !== ADDRESSES[kind] || !on) return [];
      return [kind === "light" ? position === "closed" : (active ?? position ?? state)];
    };
    return {
      timers,
      driver: loconetDriver(bus),
      address: (kind) => ({ address: ADDRESSES[kind] }),
      byHand: (kind, value) => station.transmit(messageFor(kind, value)),
      commands: (kind) => sent.flatMap((message) => valueIn(kind, decode(bytes(message)))),
      cut: unplug,
      mend: replug,
      refuse: (on) => (station.faults.refuseTurnouts = on ? Infinity : 0),
    };
  },
  { refuses: true },
);

const thing = (kind, settings) => ({ id: kind, kind, name: kind, on: "bus", ...settings });

describe("the layout on LocoNet", () => {
  async function laidOut(things, options, prepare) {
    const rig = await simulatedBus({ paced: true, interrogate: true, ...options });
    prepare?.(rig.station);
    const layout = new Layout({ timers: rig.timers });
    const news = [];
    layout.reported.on(({ value, cause }) => news.push(`${value} ${cause}`));
    layout.configure({ things, drivers: { bus: loconetDriver(rig.bus) } });
    assert.deepEqual(layout.problems, []);
    return { ...rig, layout, news };
  }

  for (const [kind, settings, report] of [
    ["turnout", { feedback: "oneContact" }, (first) => ({ kind: "turnoutInput", input: "switch", high: first })],
    ["turnout", {}, (first) => ({ kind: "turnoutOutputs", closedOutput: first, thrownOutput: !first })],
    ["light", {}, (first) => ({ kind: "turnoutOutputs", closedOutput: first, thrownOutput: !first })],
  ]) {
    it(`finds an unknown ${kind} by its board's first ${report(true).kind}, and takes the next as a change`, async () => {
      const silent = (station) => {
        const transmit = station.transmit.bind(station);
        station.transmit = (message) => message.kind === "ack" || transmit(message);
      };
      const { station, timers, news } = await laidOut([thing(kind, { address: 9, ...settings })], {}, silent);
      for (const first of [true, false]) {
        await timers.advance(10_000);
        station.transmit({ address: 9, ...report(first) });
      }
      await timers.advance(100);
      assert.deepEqual(
        news.map((line) => line.split(" ")[1]),
        ["found", "changed"],
      );
    });
  }

  it("takes a silent detector as clear only when the interrogation is over", async () => {
    const { layout, timers } = await laidOut([thing("sensor", { address: 1, assumeClear: true })]);
    await timers.advance(4500);
    assert.equal(layout.get("sensor").value, null);
    await timers.advance(1500);
    assert.equal(layout.get("sensor").value, false);
  });

  it("finds all 2,048 turnouts by asking, while commands still go", async () => {
    const things = Array.from({ length: 2048 }, (_, index) => ({
      ...thing("turnout", { address: index + 1 }),
      id: `t${index}`,
      name: `T${index}`,
    }));
    const { layout, timers, bus, station } = await laidOut(things, {}, (each) => each.transmit(bytes("B0 7F 1F")));
    track(bus.send(bytes("82")));
    track(bus.setTurnout(1000, "thrown"));
    await timers.advance(50);
    assert.equal(station.turnout(1000), "thrown");
    await timers.advance(20_000);
    const notClosed = layout.all().filter(({ value }) => value !== "closed");
    assert.deepEqual(
      notClosed.map(({ id, value }) => `${id} ${value}`),
      ["t999 thrown", "t2047 thrown"],
    );
  }).timeout(30_000);

  it("follows a wire-level command through its retries as one move, and back when it is withdrawn", async () => {
    const { bus, station, timers, news } = await laidOut([thing("turnout", { address: 5 })]);
    await timers.advance(6000);
    news.length = 0;
    station.faults.refuseTurnouts = 2;
    await timers.finish(bus.setTurnout(5, "thrown"));
    station.faults.refuseTurnouts = 1;
    let checks = 0;
    track(bus.setTurnout(5, "closed", { check: () => assert.equal(checks++, 0) }));
    await timers.advance(1000);
    assert.deepEqual(news, ["moving changed", "thrown changed", "moving changed", "thrown found"]);
  });

  it("does not give a new thing the position of a command that was refused", async () => {
    const { bus, station, timers } = await simulatedBus({ paced: true });
    station.faults.refuseTurnouts = 1;
    station.transmit(bytes("B0 04 10"));
    await timers.advance(1000);
    const reports = [];
    await timers.finish(
      loconetDriver(bus)
        .watch(readThing(thing("turnout", { address: 5 })), (each) => reports.push(each))
        .ask(),
    );
    assert.deepEqual(reports, [{ type: "value", value: "closed", found: true }]);
  });

  for (const [fault, makeFault] of [
    ["lost", (station) => (station.faults.loseEchoes = 1)],
    ["late", (station) => (station.timing.echoDelayMs = 400)],
  ]) {
    it(`does not show the old position after a move whose echo was ${fault} and which was then withdrawn`, async () => {
      const { layout, station, timers, news } = await laidOut([thing("turnout", { address: 5 })]);
      await timers.advance(6000);
      news.length = 0;
      makeFault(station);
      let isWanted = true;
      const move = track(layout.set("turnout", "thrown", { check: () => assert.ok(isWanted) }));
      await timers.advance(100);
      isWanted = false;
      await timers.advance(5000);
      assert.ok(move.outcome instanceof Error);
      assert.deepEqual([station.turnout(5), layout.get("turnout").value], ["thrown", "thrown"]);
      assert.ok(!news.some((report) => report.startsWith("closed")), news.join());
    });
  }

  /** The network pauses between the echo of the next command of this kind and its refusal. */
  function refuseLate(station, kind) {
    station.faults[kind === "turnout" ? "refuseTurnouts" : "refusePackets"] = 1;
    const stop = station.traffic.on(({ message }) => message.kind === kind && (stop(), station.pause(400)));
  }

  it("takes back a throttle's move when its refusal comes late", async () => {
    const { layout, station, timers } = await laidOut([thing("turnout", { address: 5 })]);
    await timers.advance(6000);
    refuseLate(station, "turnout");
    station.transmit(bytes("B0 04 10"));
    await timers.advance(2000);
    assert.equal(layout.get("turnout").value, "closed");
  });

  const guarding = (settings) => [
    thing("sensor", { address: 1 }),
    thing("signal", { ...settings, paths: [{ blocks: ["sensor"] }] }),
  ];
  const DCC_HEAD = { output: "dcc", address: 12, aspects: { stop: 0, approach: 1 } };
  const DCC_STOP = "ED 0B 7F 34 01 03 77 00 00 00 27";

  for (const [settings, kind, stop] of [
    [DCC_HEAD, "signalAspect", DCC_STOP],
    [{ output: "se8c", address: 257 }, "turnout", "B0 00 12 5D"],
  ]) {
    it(`sends the stop of a ${settings.output} head again when its refusal comes late`, async () => {
      const { station, timers, sent } = await laidOut(guarding(settings), {}, (each) => each.setSensor(1, false));
      await timers.advance(6000);
      sent.length = 0;
      refuseLate(station, kind);
      station.setSensor(1, true);
      await timers.advance(5000);
      assert.equal(sent.filter((message) => message === stop).length, 2);
    });
  }

  it("does not send an approach from before an outage after it", async () => {
    const rig = await laidOut(guarding(DCC_HEAD), {}, (each) => each.setSensor(1, true));
    await rig.timers.advance(6000);
    rig.station.faults.refusePackets = Infinity;
    rig.station.setSensor(1, false);
    await rig.timers.advance(3000);
    await rig.unplug();
    rig.station.faults.refusePackets = rig.sent.length = 0;
    rig.station.setSensor(1, true);
    rig.replug();
    await rig.timers.advance(10_000);
    assert.deepEqual([...new Set(rig.sent.filter((message) => message.startsWith("ED")))], [DCC_STOP]);
  });

  it("shows a turnout where its two contacts say", async () => {
    const { layout, station, timers } = await laidOut([thing("turnout", { address: 5, feedback: "twoContacts" })]);
    const after = async (...reports) => {
      for (const report of reports) station.transmit(bytes(report));
      await timers.advance(500);
      return layout.get("turnout").value;
    };
    assert.equal(await after("B1 04 70", "B1 04 40"), "closed");
    const move = track(layout.set("turnout", "thrown"));
    assert.deepEqual([await after("B1 04 60"), move.outcome], ["moving", undefined]);
    assert.deepEqual([await after("B1 04 50"), move.outcome], ["thrown", "sent"]);
  });

  it("sets its lights again when track power comes on", async () => {
    const { layout, station, timers, sent } = await laidOut([thing("light", { address: 40 })], { interrogate: false });
    await timers.finish(layout.set("light", true));
    await timers.advance(500);
    sent.length = 0;
    station.transmit(bytes("83"));
    await timers.advance(500);
    assert.deepEqual(sent, ["B0 27 30 58", "B0 27 20 48"]);
  });

  it("says what is wrong with an address", () => {
    for (const [kind, settings, words] of [
      ["sensor", { address: 4097 }, /1 to 4096/],
      ["light", {}, /Address is missing/],
      ["signal", { output: "se8c", address: 2048 }, /1 to 2047/],
      ["signal", { output: "dcc", address: 1 }, /a number for each aspect/],
      ["signal", { output: "dcc", address: 1, aspects: { stop: 256 } }, /Number for stop 256/],
      ["signal", { output: "events" }, /dcc, se8c or turnouts/],
    ]) {
      assert.throws(() => readLocoNetAddress(readThing(thing(kind, settings))), words);
    }
  });
});

describe("a signal head on LocoNet", () => {
  const DCC = { output: "dcc", address: 12, aspects: { stop: 0, approach: 1, clear: 2 } };
  const SE8C = { output: "se8c", address: 257 };
  /** From approach, setting the first address first would show clear on the way to stop. */
  const TWO = {
    output: "turnouts",
    address: 21,
    aspects: { stop: ["thrown", "thrown"], approach: ["closed", "closed"], clear: ["thrown", "closed"] },
  };

  /** `shown` lists what the head displays, worked out from the commands that the station took. */
  async function head(settings, options) {
    const rig = await simulatedBus({ paced: true, ...options });
    const address = loconetDriver(rig.bus).watch(readThing(thing("signal", settings)), () => {});
    const taken = [];
    rig.station.traffic.on(({ message }) => {
      if (message.kind === "ack" && message.code === 0) taken.pop();
      else if (message.kind === "signalAspect" || message.kind === "turnout") taken.push(message);
    });
    const shown = () => {
      const positions = { 21: "closed", 22: "closed" };
      const aspects = taken.flatMap(({ kind, address: at, aspect, position, on }) => {
        if (kind === "signalAspect") return ["stop", "approach", "clear"][aspect];
        if (!on || at > 300) return [];
        if (at >= 257)
          return { "257 thrown": "stop", "258 thrown": "approach", "257 closed": "clear" }[`${at} ${position}`];
        positions[at] = position;
        return (
          Object.keys(TWO.aspects).find((each) => TWO.aspects[each].join() === Object.values(positions).join()) ?? []
        );
      });
      return aspects.filter((aspect, index) => aspect !== aspects[index - 1]);
    };
    return { ...rig, shown, show: (aspect, commandClass) => track(address.set(aspect, { commandClass })) };
  }

  for (const [settings, wire] of [
    [SE8C, ["B0 00 12 5D", "B0 01 12 5C", "B0 00 32 7D"]],
    [DCC, ["ED 0B 7F 34 01 03 77 00 00 00 27", "ED 0B 7F 34 01 03 77 01 00 00 26", "ED 0B 7F 34 01 03 77 02 00 00 25"]],
  ]) {
    it(`sends the bytes of ${settings.output} for stop, approach and clear`, async () => {
      const { show, timers, sent } = await head(settings);
      for (const aspect of ["stop", "approach", "clear"]) {
        show(aspect, "level");
        await timers.advance(1000);
      }
      assert.deepEqual(sent, wire);
    });
  }

  for (const settings of [DCC, SE8C, TWO]) {
    it(`of the kind ${settings.output} goes to stop within 50 ms past 200 lights, and no earlier aspect follows`, async () => {
      const { bus, show, shown, timers } = await head(settings);
      throwMany(bus, 301, 200, { priority: "level" });
      show("clear", "level");
      await timers.advance(300);
      show("stop", "stop");
      await timers.advance(50);
      assert.deepEqual(shown(), ["stop"]);
      await timers.advance(10_000);
      assert.deepEqual(shown(), ["stop"]);
    });

    it(`of the kind ${settings.output} does not retry a refused approach after its stop`, async () => {
      const { station, show, shown, timers } = await head(settings);
      station.faults.refuseTurnouts = station.faults.refusePackets = 1;
      show("approach", "stop");
      await timers.advance(20);
      show("stop", "stop");
      await timers.advance(5000);
      assert.deepEqual(shown(), ["stop"]);
    });

    it(`of the kind ${settings.output} goes to stop after an outage, and after many refusals`, async () => {
      const { station, show, shown, timers, unplug, replug } = await head(settings);
      await unplug();
      show("stop", "stop");
      await timers.advance(20_000);
      station.faults.refuseTurnouts = station.faults.refusePackets = 7;
      replug();
      await timers.advance(20_000);
      assert.deepEqual(shown(), ["stop"]);
    });
  }
});
