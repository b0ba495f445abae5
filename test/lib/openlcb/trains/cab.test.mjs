import assert from "node:assert/strict";
import { Layout } from "#lib/layout/layout";
import { readThing } from "#lib/layout/settings/thing-settings";
import { readOpenLcbAddress } from "#lib/openlcb/driver/address";
import { openLcbDriver } from "#lib/openlcb/driver/driver";
import { Mti } from "#lib/openlcb/messages/mti";
import { bytes } from "#support/bytes";
import { ADDRESS, openCab } from "#support/cab-suite";
import { joinedBus, OUR_ID, PEER_ID } from "#support/lcc";
import { lccWithTrains } from "#support/lcc-trains";
import { track } from "#support/loconet";

describe("a locomotive's address on LCC", () => {
  const read = (address) =>
    readOpenLcbAddress(readThing({ id: "e", kind: "locomotive", name: "e", on: "lcc", address }));

  it("is any DCC address, and stands for no accessory's events", () => {
    assert.deepEqual([read("3"), read(10239).address], [{ form: "train", address: 3 }, 10239]);
    for (const wrong of ["", 0, 10240]) assert.throws(() => read(wrong), { code: "bad-input", message: /address/i });
  });
});

describe("an LCC cab, frame by frame", () => {
  // We are 343, and the train is 255.
  const command = (data) => `:X195EB343N0255${data};`;
  const naming = (start) => [`:X195EB343N1255${start}020112;`, ":X195EB343N2255000271;"];
  const reply = (data) => `:X191E9255N0343${data};`;
  const longReply = (data) => [`:X191E9255N1343${data.slice(0, 12)};`, `:X191E9255N2343${data.slice(12)};`];
  const REJECTED = ":X19068255N0343104105EB;";

  /** A train with no listeners and no functions but F0, which runs backwards at 30 mph. */
  async function acquired() {
    const rig = await joinedBus();
    const { exchange } = rig;
    const { cab, reports } = openCab({ ...rig, driver: openLcbDriver(rig.bus) });
    const taking = cab.acquire({ steal: false });
    assert.deepEqual(await exchange(), [":X19914343N090099FF1234FFE0;"]);
    assert.deepEqual(await exchange(":X19547255N090099FF1234FFE0;"), [command("2003")]);
    assert.deepEqual(await exchange(...longReply("200300000000000000")), naming("200100"));
    assert.deepEqual(await exchange(reply("200100")), naming("30018C"));
    assert.deepEqual(await exchange(REJECTED), [command("11000000")]);
    assert.deepEqual(await exchange(reply("110000000001")), [command("11000001")]);
    assert.deepEqual(await exchange(REJECTED), [command("10")]);
    await exchange(...longReply("10CAB500FFFFFFFF"));
    await taking;
    assert.deepEqual(reports.pop().motion, { speed: 31, direction: "reverse", functions: { 0: true } });
    return { ...rig, cab, reports };
  }

  it("waits for a train that gives its old controller the whole 3 seconds", async () => {
    const { bus, exchange, timers } = await joinedBus();
    const taking = track(openCab({ driver: openLcbDriver(bus), timers }).cab.acquire({ steal: true }));
    await exchange();
    await exchange(":X19547255N090099FF1234FFE0;");
    await timers.advance(3200);
    assert.deepEqual([await exchange(reply("200100")), taking.outcome], [naming("30018C"), undefined]);
  });

  it("drives, answers a heartbeat, stops and releases", async () => {
    const { cab, exchange } = await acquired();
    track(cab.set({ speed: 2, functions: { 28: true } }, () => {}));
    assert.deepEqual(await exchange(), [command("0100001C0001"), command("00B727")]);
    assert.deepEqual(await exchange(reply("400303")), [command("4003")]);
    for (const [speed, data] of [
      [0, "008000"],
      [1, "02"],
    ]) {
      const stop = track(cab.stop(speed));
      assert.deepEqual([await exchange(), stop.outcome], [[command(data), command("10")], undefined]);
      await exchange(...longReply("10800000FFFFFFFF"));
      assert.equal(stop.outcome, "sent");
    }
    track(cab.release());
    assert.deepEqual(await exchange(), [...naming("200200"), ...naming("300200")]);
  });

  it("goes on trying to stop a train that has fallen silent on a working bus", async () => {
    const { cab, exchange, timers, peer } = await acquired();
    const SEARCH = ":X19914343N090099FF1234FFE0;";
    const stop = track(cab.stop(1));
    for (let seconds = 0; seconds < 100; seconds++) {
      peer.say(":X195B4999N0501010122000001;");
      await timers.advance(1000);
    }
    assert.deepEqual([stop.outcome.reason, peer.take().at(-1)], ["late", SEARCH]);
    await exchange(":X19544255N090099FF1234FFE0;");
    await exchange(...longReply("200300020112000271"));
    await exchange(reply("200100"));
    assert.deepEqual(await exchange(...longReply("10CAB500FFFFFFFF")), [command("02"), command("10")]);
  });

  it("gives way when the train names a new controller", async () => {
    const { reports, exchange } = await acquired();
    const [answer] = await exchange(":X195EB255N1343200400020112;", ":X195EB255N2343000009;");
    assert.deepEqual([answer, reports], [":X191E9343N0255200400;", [{ type: "lost" }]]);
  });

  it("finds out that it was taken by a train that does not say so", async () => {
    const { reports, exchange } = await acquired();
    assert.deepEqual(await exchange(":X195EB255N0343803727;"), [command("2003")]);
    await exchange(...longReply("200300020112000009"));
    assert.deepEqual([reports[0].own, reports[0].motion.speed, reports[1]], [false, 2, { type: "lost" }]);
  });

  it("names the locomotive that nobody answers for", async () => {
    const rig = await joinedBus();
    const { acquire, stop } = openCab({ ...rig, driver: openLcbDriver(rig.bus) });
    const error = { code: "timeout", message: /No LCC train or command station answers for locomotive 1234/ };
    await assert.rejects(acquire(), error);
    await assert.rejects(stop(0), error);
  });
});

describe("an LCC cab, with a simulated train", () => {
  let rig, cab, reports, set, acquire;
  const pass = (ms = 1000) => rig.timers.advance(ms);
  const tell = (bus, data) => bus.node.send(Mti.trainCommand, bytes(data), rig.train().node.id);

  beforeEach(async () => {
    rig = await lccWithTrains();
    ({ cab, reports, set, acquire } = openCab(rig));
    await acquire();
    await set({ speed: 40 });
    await pass();
  });

  it("sends a stop ahead of a full queue", async () => {
    const flood = Array.from({ length: 9000 }, () => track(rig.bus.node.events.produce("05.01.01.01.22.00.00.01")));
    await pass(1);
    assert.equal(flood.at(-1).outcome.code, "limit");
    const stop = track(cab.stop(1));
    await pass(50);
    assert.deepEqual([rig.motion().speed, stop.outcome], [1, "sent"]);
  });

  it("follows a throttle that drives without taking over", async () => {
    await tell(rig.rivalBus, "00 CA B5");
    await tell(rig.rivalBus, "01 00 00 02 00 01");
    await pass();
    const { own, motion } = reports.at(-1);
    assert.deepEqual([own, motion.speed, motion.direction, motion.functions[2]], [false, 31, "reverse", true]);
    assert.equal(rig.train().controller, OUR_ID);
  });

  it("tells of another throttle's stop, though the train stood already", async () => {
    await rig.timers.finish(cab.stop(0));
    await pass(2000);
    const stops = () => reports.filter(({ type }) => type === "stopped").length;
    await tell(rig.rivalBus, "01 00 00 02 00 01");
    await pass();
    assert.equal(stops(), 0);
    await tell(rig.rivalBus, "00 00 00");
    await pass();
    assert.equal(stops(), 1);
  });

  for (const sender of ["bus", "rivalBus"]) {
    it(`ends a ramp for good at a stop from the ${sender}, whenever it comes`, async () => {
      await rig.timers.finish(cab.close());
      const layout = new Layout({ timers: rig.timers });
      const things = [{ id: "e", kind: "locomotive", name: "e", on: "lcc", address: ADDRESS }];
      layout.configure({ things, drivers: { lcc: rig.driver } });
      await rig.timers.finish(layout.engine("e").acquire());
      for (let ms = 590; ms < 610; ms++) {
        const ramp = track(layout.engine("e").drive({ speed: 127 }, { acceleration: 10 }));
        await pass(ms);
        await rig.timers.finish(tell(rig[sender], "02"));
        await pass();
        assert.deepEqual([rig.motion().speed, layout.get("e").value.speed, ramp.outcome.reason], [1, 1, "overtaken"]);
      }
    });
  }

  it("takes a train back that has restarted", async () => {
    rig.train().node.restart();
    await pass();
    assert.deepEqual([reports.at(-2).type, reports.at(-1).found], ["lost", true]);
  });

  it("is stopped by the train's heartbeat in a long outage", async () => {
    await rig.cut();
    await pass(8000);
    assert.equal(rig.motion().speed, 0);
  });

  it("does not take back a train that another throttle took during an outage", async () => {
    await rig.cut();
    // Our node does not answer, so the train counts as free.
    await openCab({ ...rig, driver: rig.rival }).acquire();
    rig.mend();
    await pass(60_000);
    assert.deepEqual([rig.train().controller, reports.at(-1).type], [PEER_ID, "lost"]);
  });

  it("hands over to its successor at any moment of a deploy", async () => {
    for (let ms = 0; ms < 60; ms += 3) {
      void cab.close();
      const brief = openCab(rig).cab;
      track(brief.acquire({ steal: false }));
      await pass(ms);
      void brief.close();
      ({ cab, set, acquire, reports } = openCab(rig));
      await acquire();
      await set({ speed: 20 });
      await pass();
      const { controller, listeners, motion } = rig.train();
      assert.deepEqual([controller, listeners, motion.speed], [OUR_ID, [OUR_ID], 20]);
      assert.deepEqual(reports.at(-1).motion, motion);
    }
  });

  it("does not take a cleared emergency for a halt", async () => {
    for (const last of ["FF", "FE", "FC"]) await rig.board.node.events.produce(`01.00.00.00.00.00.FF.${last}`);
    await pass();
    assert.equal(reports.filter(({ type }) => type === "halted").length, 1);
  });
});
