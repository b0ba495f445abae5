import assert from "node:assert/strict";
import { renameSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { CorshamClient } from "#lib/corsham/client/client";
import { CARD_DRIVES, CorshamServer } from "#lib/corsham/server";
import { ActivityLog } from "#lib/disk/activity";
import { DiskContents } from "#lib/disk/filesystems/disk-contents";
import { DriveWireServer } from "#lib/drivewire/server";
import { channelPair } from "#lib/link/memory";
import { practiceDisk } from "#lib/simulator/corsham/flex-disk";
import { ColorComputer } from "#lib/simulator/drivewire/color-computer";
import { RawCoCo } from "#support/drivewire";
import { BytePeer } from "#support/peers";
import { until } from "#support/until";
import { driveBench } from "../fixtures.mjs";
import { basicDisk, directoryOf, flexDisk, os9Descriptor, os9Disk, os9Entry, put, text } from "./images.mjs";

const none = undefined;
const sectorOf = (image, number) => Buffer.from(image.subarray(number * 256, (number + 1) * 256));

describe("Activity by file name", () => {
  const open = driveBench();
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((part) => part.close())));

  function start(files, { Server = DriveWireServer, hdbdos = false, ...options } = {}) {
    const bench = open(files, options);
    const { drives, timers } = bench;
    const contents = new DiskContents(drives, timers);
    const log = new ActivityLog(timers, contents);
    const server = new Server({ drives, log, timers, hdbdos });
    const [near, far] = channelPair();
    const activity = [];
    running.push(server, contents);
    server.attach(near);
    log.recorded.on((entry) => activity.push(entry));
    /** The names in the next `count` activity records. */
    const names = async (count) => {
      await until(() => activity.length >= count);
      return activity.splice(0).map(({ inside }) => inside);
    };
    return { ...bench, contents, log, far, activity, names };
  }

  function startCoCo(files, options) {
    const rig = start(files, options);
    const coco = new RawCoCo(new BytePeer(rig.far));
    const nameAt = async (sector, drive = 0) => (await coco.read(drive, sector), (await rig.names(1)).at(-1));
    const write = async (sector, data) => (await coco.write(0, sector, data), (await rig.names(1)).at(-1));
    return { ...rig, coco, nameAt, write };
  }

  /** Makes directory reads wait until the function that it returns is called. */
  function slowDown(drives) {
    const peek = drives.peek.bind(drives);
    let release;
    const released = new Promise((resolve) => (release = resolve));
    drives.peek = (...args) => released.then(() => peek(...args));
    return release;
  }

  it("names the very first sector, and follows a rename and a delete", async () => {
    const { nameAt, write, contents } = startCoCo({ "a.dsk": basicDisk() });
    const changes = [];
    contents.changed.on((drive) => changes.push(drive));
    assert.equal(await nameAt(297), "GAME.BIN");
    assert.equal(await write(324, Buffer.alloc(256)), "GAME.BIN");
    assert.deepEqual(changes, []);
    assert.equal(await write(308, sectorOf(basicDisk("CHESS   BIN"), 308)), none);
    assert.equal(await nameAt(297), "CHESS.BIN");
    assert.equal(changes[0], 0);
    await write(308, sectorOf(basicDisk("\0HESS   BIN"), 308));
    assert.equal(await nameAt(297), none);
  });

  it("follows a file that OS-9 renames in a folder", async () => {
    const image = os9Disk();
    const { nameAt, write } = startCoCo({ "a.os9": image });
    assert.equal(await nameAt(24), "CMDS/dir");
    put(image, 9, 64, os9Entry("ls", 16));
    assert.equal(await write(9, sectorOf(image, 9)), "CMDS");
    assert.equal(await nameAt(24), "CMDS/ls");
  });

  it("notices a disk that HDB-DOS formats past the end of the image", async () => {
    const { nameAt, write } = startCoCo({ "a.dsk": basicDisk() });
    assert.equal(await nameAt(1260 + 297), none);
    for (const sector of [307, 308]) await write(1260 + sector, sectorOf(basicDisk(), sector));
    assert.equal(await nameAt(1260 + 297), "2:GAME.BIN");
  });

  it("names the disk that HDB-DOS translation picks, and sees past a JVC header", async () => {
    const jvc = Buffer.concat([Buffer.of(18, 1), basicDisk("CHESS   BIN")]);
    const { nameAt } = startCoCo({ "a.dsk": basicDisk(), "b.dsk": jvc }, { hdbdos: true });
    assert.deepEqual([await nameAt(297), await nameAt(630 + 297)], ["GAME.BIN", "CHESS.BIN"]);
  });

  it("follows a change of disk, an overlay and its discard", async () => {
    const { nameAt, write, drives, contents } = startCoCo({ "a.dsk": basicDisk(), "b.dsk": basicDisk("B       BIN") });
    assert.equal(await nameAt(297), "GAME.BIN");
    await drives.eject(1);
    await drives.mount({ drive: 0, file: "b.dsk", overlay: true });
    assert.equal(await nameAt(297), "B.BIN");
    await write(308, sectorOf(basicDisk("TRIED   BIN"), 308));
    assert.deepEqual([await nameAt(297), (await contents.list(0)).files[0].name], ["TRIED.BIN", "TRIED.BIN"]);
    await drives.discard(0);
    assert.equal(await nameAt(297), "B.BIN");
  });

  it("follows an image that a program on this machine replaces, or changes in place", async () => {
    const { nameAt, path, timers, contents } = startCoCo({ "a.dsk": basicDisk() });
    assert.equal(await nameAt(297), "GAME.BIN");
    writeFileSync(path("new"), basicDisk("BUILT   BIN"));
    renameSync(path("new"), path("a.dsk"));
    await timers.advance(1000);
    assert.ok([none, "BUILT.BIN"].includes(await nameAt(297)));
    assert.equal(await nameAt(297), "BUILT.BIN");
    writeFileSync(path("a.dsk"), basicDisk("PATCHED BIN"), { flag: "r+" });
    assert.deepEqual([await nameAt(308), await nameAt(297)], [none, "PATCHED.BIN"]);
    writeFileSync(path("a.dsk"), basicDisk("AGAIN   BIN"), { flag: "r+" });
    assert.equal((await contents.list(0)).files[0].name, "AGAIN.BIN");
  });

  it("serves sectors while a slow directory is read, and keeps the activity in order", async () => {
    const { coco, drives, activity, names } = startCoCo({ "a.dsk": basicDisk() });
    const release = slowDown(drives);
    assert.equal((await coco.read(0, 297)).status, "00");
    await coco.ask("23", 6);
    assert.equal((await coco.read(0, 0)).status, "00");
    assert.deepEqual(activity, []);
    release();
    assert.deepEqual(await names(3), ["GAME.BIN", none, "NOTES"]);
  });

  it("does not give an earlier sector the name that its file got later", async () => {
    const { coco, drives, names } = startCoCo({ "a.dsk": basicDisk() });
    const release = slowDown(drives);
    await coco.read(0, 297);
    await coco.write(0, 308, sectorOf(basicDisk("LATER   BIN"), 308));
    await coco.read(0, 297);
    release();
    assert.deepEqual(await names(3), [none, none, "LATER.BIN"]);
  });

  it("lets activity go without a name after half a second, or when 1,000 records wait", async () => {
    const { coco, drives, timers, log, activity, names, nameAt } = startCoCo({ "a.dsk": basicDisk() });
    const release = slowDown(drives);
    await coco.read(0, 297);
    for (let count = 0; count < 999; count++) log.record({ op: "time", status: "ok", ms: 0 });
    assert.equal(activity.length, 0);
    log.record({ op: "time", status: "ok", ms: 0 });
    assert.equal(activity.splice(0).length, 1001);
    await coco.read(0, 297);
    await timers.advance(500);
    assert.deepEqual([await names(1), await nameAt(297)], [[none], none]);
    release();
    await until(async () => (await nameAt(297)) === "GAME.BIN");
  });

  it("tries again a second after the directory could not be read", async () => {
    const { drives, timers, nameAt } = startCoCo({ "a.dsk": basicDisk() });
    drives.peek = () => Promise.reject(new Error("EIO"));
    assert.equal(await nameAt(297), none);
    delete drives.peek;
    assert.equal(await nameAt(297), none);
    await timers.advance(1000);
    assert.equal(await nameAt(297), "GAME.BIN");
  });

  it("rests for four times as long as a large directory took, before it reads it again", async () => {
    const image = Buffer.concat([os9Disk({ sectors: 5000 })], 5000 * 256);
    put(image, 8, 0, os9Descriptor(0xbf, 4100 * 256, [9, 1], [100, 4099]));
    const { coco, drives, timers, names, nameAt, write } = startCoCo({ "a.os9": image });
    const release = slowDown(drives);
    await coco.read(0, 13);
    await timers.advance(100);
    release();
    assert.deepEqual(await names(1), ["startup"]);
    await write(12, os9Descriptor(0x0b, 6, [13, 1]));
    await timers.advance(399);
    assert.equal(await nameAt(13), none);
    await timers.advance(1);
    assert.equal(await nameAt(13), "startup");
  });

  it("never gives a name that was not true at the time, however renames and reads are mixed", async () => {
    const steps = fc.array(fc.constantFrom("read", "rename", "pause"), { maxLength: 30 });
    const { drives, log, names } = start({ "a.dsk": basicDisk("F0      BIN") });
    let version = 0;
    let named = 0;
    const check = async (chosen) => {
      const truth = [];
      for (const step of chosen) {
        if (step === "pause") await new Promise(setImmediate);
        if (step === "rename") drives.write(0, 308, sectorOf(basicDisk(`${`F${++version}`.padEnd(8)}BIN`), 308));
        if (step !== "read") continue;
        drives.read(0, 297, Buffer.alloc(256));
        log.record({ op: "read", drive: 0, sector: 297, status: "ok", ms: 0 });
        truth.push(`F${version}.BIN`);
      }
      for (const [index, name] of (await names(truth.length)).entries()) {
        if (name !== none) assert.equal(name, truth[index], `after ${++named} names`);
      }
    };
    await fc.assert(fc.asyncProperty(steps, check), { seed: 6809, numRuns: 30 });
    assert.ok(named > 10);
  });

  it("names Corsham's sectors of every size, by track or by number, unless one spans two files", async () => {
    const image = flexDisk();
    const { far, timers, names } = start({ "A.DSK": image }, { ...CARD_DRIVES, Server: CorshamServer });
    const client = new CorshamClient(far, { timers });
    await client.readSector(0, { track: 3, sector: 9, sectorsPerTrack: 10 });
    await client.readSector(0, 25, 128);
    await client.readSector(0, 5, 512);
    await client.readSector(0, 6, 512);
    await client.readSector(0, 9, 1024);
    assert.deepEqual(await names(5), ["LIST.CMD", "A.TXT", "LIST.CMD", none, none]);
    put(image, 5, 16, text("B"));
    await client.writeSector(0, 10, sectorOf(image, 5).subarray(0, 128));
    await client.readSector(0, 12);
    assert.deepEqual(await names(2), [none, "B.TXT"]);
  });

  it("refuses to list an empty drive, and says why a blank disk has no files", async () => {
    const { contents } = start({ "a.dsk": Buffer.alloc(2560) });
    await assert.rejects(contents.list(1), { code: "not-found", message: "Drive 1 is empty" });
    const problem = "The disk has no directory of Disk BASIC, OS-9 or FLEX";
    assert.deepEqual(await contents.list(0), { drive: 0, file: "a.dsk", system: "unknown", problem, files: [] });
  });

  it("has names to show on both simulators' own disks", async () => {
    const { far, timers, activity } = start({});
    new ColorComputer({ timers }).attach(far);
    const saw = (op, name) => activity.some((entry) => entry.op === op && entry.inside === name);
    await until(async () => (await timers.advance(250), saw("read", "GAME.BIN") && saw("read", "ROSTER.DAT")));
    const flex = await directoryOf(practiceDisk());
    assert.deepEqual(flex.names(10, 20, 40, 109, 110), [none, "ROSTER.TXT", "TIMES.TXT", "FREIGHT.DAT", none]);
    assert.equal(flex.freeBytes, 250 * 252);
  });
});
