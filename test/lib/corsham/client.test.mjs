import assert from "node:assert/strict";
import fc from "fast-check";
import { CorshamClient } from "#lib/exports/corsham";
import { channelPair } from "#lib/link/memory";
import { hex } from "#support/bytes";
import { BytePeer } from "#support/peers";
import { VirtualTimers } from "#support/virtual-timers";
import { sector } from "../disk/fixtures.mjs";
import { serverBench } from "./bench.mjs";
import { IMAGE, wire } from "./exchanges.mjs";

const TIME = { year: 2026, month: 12, day: 21, hour: 14, minute: 30, second: 9 };

/** A client, and a drive that answers its first command with `reply`. */
function scripted(reply) {
  const [near, far] = channelPair();
  const timers = new VirtualTimers();
  const stop = far.data.on(() => {
    stop();
    far.write(wire(reply));
  });
  return { client: new CorshamClient(near, { timers }), drive: new BytePeer(far), timers };
}

describe("the Corsham client", () => {
  const start = serverBench();
  const place = { track: 1, sector: 2, sectorsPerTrack: 18 };

  for (const [method, values, command, reply, result] of [
    ["ping", [], "05", "85"],
    ["version", [], "01", '81 "Maker" 0D 0A "1.4" 00', { maker: "Maker", version: "1.4" }],
    ["protocolLevel", [], "81", "81 02", 2],
    ["maxDrives", [], "1A", "96 04", 4],
    ["setLeds", [7, 3, 1], "06 07 03 01", ""],
    ["getClock", [], "07", "87 0C 15 00 1A 0E 1E 09 07", TIME],
    ["setClock", [TIME], "08 0C 15 14 1A 0E 1E 09 01", "82"],
    ["setTimer", [20], "1E 02", "82"],
    ["directory", [], "10", '90 "A.DSK" 00 90 "N" 00 91', ["A.DSK", "N"]],
    ["mounted", [], "11", '95 00 00 00 95 01 01 "B" 00 91', [{ drive: 1, readOnly: true, file: "B" }]],
    ["mount", [{ drive: 3, file: "z.dsk", readOnly: true }], '12 03 01 "Z.DSK" 00', "82"],
    ["unmount", [3], "13 03", "82"],
    ["status", [1], "14 01", "93 03", { mounted: true, readOnly: true }],
    ["saveConfig", [], "1D", "82"],
    ["readSector", [1, place, 128], "18 01 01 01 02 12", wire("94", sector(7, 128)), sector(7, 128)],
    ["readSector", [0, 258], "1F 00 02 00 00 01 02", wire("94", sector(7)), sector(7)],
    ["writeSector", [1, place, sector(7, 512)], wire("19 01 03 01 02 12", sector(7, 512)), "82"],
    ["writeSector", [0, 720, sector(7, 1024)], wire("20 00 04 00 00 02 D0", sector(7, 1024)), "82"],
  ]) {
    it(`sends ${hex(wire(command).subarray(0, 7))} for ${method}`, async () => {
      const { client, drive, timers } = scripted(reply);
      assert.deepEqual(await timers.finish(client[method](...values)), result);
      assert.equal(hex(drive.take()), hex(wire(command)));
    });
  }

  it("copies files of any length both ways", async () => {
    const { connect, timers, content } = start();
    const client = new CorshamClient(connect(), { timers });
    for (const length of [0, 1, 255, 256, 257, 1024]) {
      await client.writeFile("copy.bin", IMAGE.subarray(0, length));
      assert.deepEqual(content("COPY.BIN"), IMAGE.subarray(0, length));
      assert.deepEqual(await client.readFile("COPY.BIN"), IMAGE.subarray(0, length));
    }
  });

  it("names a refusal, sends nothing for a wrong value, and goes on", async () => {
    const { connect, timers, activity } = start();
    const client = new CorshamClient(connect(), { timers });
    await assert.rejects(client.writeSector(1, 0, sector(0)), { code: "refused", reason: "write-protected" });
    await assert.rejects(client.writeSector(0, 0, sector(0, 100)), /Sector size 100 is not allowed/);
    await assert.rejects(client.readSector(0, { ...place, track: 256 }), /Track 256 is not allowed/);
    await assert.rejects(client.readFile("far too long.txt"), /an 8.3 name/);
    await client.ping();
    assert.deepEqual(
      activity.map(({ op }) => op),
      ["write", "ping"],
    );
  });

  it("gives up on a silent drive, and on one that answers nonsense", async () => {
    for (const [reply, code] of [
      ["94 00", "timeout"],
      ["55", "bad-reply"],
      [sector(0x94, 300_000), "limit"],
    ]) {
      const { client, drive, timers } = scripted(reply);
      await assert.rejects(timers.finish(client.readSector(0, 0)), { code });
      assert.deepEqual([drive.end.isOpen, timers.pending], [false, 0]);
    }
  });

  it("ends every request with a result or a clear error, whatever the reply", () => {
    const method = fc.constantFrom("version", "getClock", "directory", "mounted");
    const byte = fc.oneof(fc.constantFrom(...wire("00 81 83 87 90 91 95")), fc.nat(255));
    return fc.assert(
      fc.asyncProperty(method, fc.array(byte), async (name, reply) => {
        const { client, timers } = scripted(Buffer.from(reply));
        await timers.finish(client[name]()).catch(({ code }) => assert.match(code, /^(timeout|refused|bad-reply)$/));
      }),
    );
  });
});
