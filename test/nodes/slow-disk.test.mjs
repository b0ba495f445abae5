import assert from "node:assert/strict";
import { realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { bytes, hex } from "#support/bytes";
import { cableTo } from "#support/cables";
import { diskFolder, RAMP, RawCoCo } from "#support/drivewire";
import { tempFolder } from "#support/folders";
import { loadFlow } from "#support/nodes";
import { BytePeer } from "#support/peers";
import { restoreDisks, slowDisk } from "#support/slow-disk";
import { sensorReport } from "#support/traffic";
import { settle } from "#support/virtual-timers";
import { newCard, playExchanges, wire } from "../lib/corsham/exchanges.mjs";

/** A sensor that works a turnout, beside a disk server. No time passes in these tests, so only order can matter. */
async function layoutWith(server) {
  const disk = slowDisk(realpathSync(server.folder));
  let bus, host;
  const loconet = cableTo({
    attach(channel) {
      bus = new BytePeer(channel);
      channel.data.on((message) => channel.write(message));
    },
  });
  const computer = cableTo({ attach: (channel) => (host = new BytePeer(channel)) });
  const nodes = [
    { id: "bus", type: "loconet-connection", ...loconet.settings, interrogate: false },
    { id: "in", type: "loconet-in", connection: "bus", kind: "sensor", address: 19, wires: [["out"]] },
    { id: "out", type: "loconet-out", connection: "bus", kind: "turnout", address: 5 },
    { id: "server", ...computer.settings, ...server },
  ];
  const flow = await loadFlow(nodes);
  await flow.timers.advance(5000);
  async function turnoutFollowsSensor() {
    bus.take();
    bus.write(sensorReport(19, true));
    await settle();
    assert.match(hex(bus.take()), /^B0 04 10/);
  }
  const ask = async (topic, payload) => (await flow.give("server", { topic, payload })).payload;
  return { flow, nodes, disk, host, ask, turnoutFollowsSensor };
}

const driveWire = (mount) => ({
  type: "drivewire-server",
  folder: diskFolder({ "a.dsk": RAMP }),
  drives: [{ drive: 0, file: "a.dsk", ...mount }],
});

describe("a layout beside a slow disk", () => {
  afterEach(restoreDisks);

  for (const [computer, server, request, length] of [
    ["a Color Computer", driveWire, bytes("D2 00 00 00 00"), 256],
    ["a Corsham host", () => ({ type: "corsham-drive", folder: newCard() }), wire("1F 00 02 00 00 00 00"), 257],
  ]) {
    it(`throws a turnout while ${computer} waits for a sector`, async () => {
      const { disk, host, turnoutFollowsSensor } = await layoutWith(server());
      disk.stall("read");
      host.write(request);
      await settle();
      await turnoutFollowsSensor();
      assert.deepEqual([disk.hanging.length, host.received.length], [1, 0]);
      disk.resume();
      await settle();
      assert.equal(host.take().length, length);
    });
  }

  it("throws a turnout while an overlay is being committed", async () => {
    const { disk, host, ask, turnoutFollowsSensor } = await layoutWith(driveWire({ overlay: true }));
    assert.equal(await new RawCoCo(host).write(0, 1, RAMP), "00");
    disk.stall("write");
    const committed = ask("commit", 0);
    await settle();
    await turnoutFollowsSensor();
    assert.equal(disk.hanging.length, 1);
    disk.resume();
    assert.equal((await committed).changedBytes, 0);
  });

  it("is held up by no file call of a DriveWire server, from its start to a deploy", async () => {
    const { flow, nodes, disk, host, ask } = await layoutWith(driveWire());
    const coco = new RawCoCo(host);
    await ask("create", { file: "b.dsk", drive: 1, overlay: true });
    for (const topic of ["commit", "discard"]) {
      assert.equal(await coco.write(1, 700, RAMP), "00");
      await ask(topic, 1);
    }
    for (const topic of ["status", "files"]) await ask(topic);
    for (const line of [
      "show",
      "show 1",
      "eject 1",
      "insert 2 B.DSK",
      "create 3",
      "set 3 writeprotect on",
      "write all",
    ]) {
      assert.match(await coco.command(`dw disk ${line}`), /^OK/, line);
    }
    assert.equal(await coco.ask(wire('02 05 "c.dsk"'), 1), "FF");
    await flow.deploy(nodes);
    assert.deepEqual(await coco.read(2, 700), { data: RAMP, status: "00" });
    assert.deepEqual(disk.blocking, []);
  });

  it("is held up by no file call of a Corsham drive, whatever the command", async () => {
    const folder = newCard();
    const { disk, host } = await layoutWith({ type: "corsham-drive", folder });
    // The script checks the card's files itself, by a name that the stand-in does not watch.
    const alias = join(tempFolder(), "card");
    symlinkSync(folder, alias, "junction");
    await playExchanges(host, alias);
    assert.deepEqual(disk.blocking, []);
  });
});
