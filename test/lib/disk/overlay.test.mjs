import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { bytes } from "#support/bytes";
import { driveBench, numbered, sector, systemError, withStandIn } from "./fixtures.mjs";

const TRIAL = { drive: 0, file: "a.dsk", overlay: true };

describe("overlays", () => {
  const openDrives = driveBench();
  const open = (image = numbered(16)) => openDrives({ "a.dsk": image }, { drives: [TRIAL] });

  it("keeps writes out of the image, across an eject, until they are discarded", async () => {
    const { drives, read, content, folder } = open();
    assert.deepEqual(fs.readdirSync(folder), ["a.dsk"]);
    drives.write(0, 1, sector(0xa5));
    drives.write(0, 40, sector(0x5a));
    await drives.eject(0);
    assert.equal((await drives.mount(TRIAL)).changedBytes, 512);
    assert.deepEqual([read(0, 1)[1], read(0, 2)[1], read(0, 40)[1]], [sector(0xa5), sector(2), sector(0x5a)]);
    await drives.discard(0);
    assert.deepEqual(read(0, 1), ["ok", sector(1)]);
    assert.deepEqual(content("a.dsk"), numbered(16));
    assert.deepEqual(fs.readdirSync(folder), ["a.dsk"]);
  });

  it("writes version 1 of the side file", () => {
    const { drives, content } = open();
    drives.write(0, 3, sector(0xa5, 128));
    const side = content("a.dsk.overlay");
    assert.equal(side.toString("latin1", 0, 16), "SIGNALBOX-OVL\n\x01\x00");
    assert.deepEqual(side.subarray(32), Buffer.concat([bytes("00 00 00 04"), sector(0xa5, 128)]));
  });

  it("commits any mix of sector sizes, behind a header, as if written directly", async () => {
    const image = Buffer.concat([bytes("14 02"), numbered(32)]);
    const { drives, read, content } = open(image);
    const write = fc.tuple(fc.constantFrom(128, 256, 512, 1024), fc.nat(7), fc.nat(255));
    for (const writes of fc.sample(fc.array(write, { minLength: 1 }), 8)) {
      for (const [size, number, fill] of writes) {
        drives.write(0, number, sector(fill, size));
        image.fill(fill, 2 + number * size, 2 + (number + 1) * size);
      }
      assert.deepEqual(read(0, 0, 8192)[1], image.subarray(2));
      await drives.commit(0);
      assert.deepEqual(content("a.dsk"), image);
    }
  });

  it("loses no write that arrives during a commit", async () => {
    const { drives, read } = open();
    drives.write(0, 1, sector(0xa1));
    let number = 2;
    const hostWrites = (flush, ...args) => {
      setImmediate(() => {
        if (number < 4) drives.write(0, number++, sector(0xa2));
        flush(...args);
      });
    };
    await withStandIn(fs, "fdatasync", hostWrites, () => drives.commit(0));
    await drives.mount({ drive: 0, file: "a.dsk" });
    assert.deepEqual([read(0, 1)[1], read(0, 2)[1], read(0, 3)[1]], [sector(0xa1), sector(0xa2), sector(0xa2)]);
  });

  it("finishes a commit that a full disk cut short, and does not let its other half be discarded", async () => {
    const { drives, content } = open(numbered(2));
    drives.write(0, 0, sector(9, 512));
    let writes = 0;
    const fillsUp = (write, ...args) => {
      if (++writes > 2) args.at(-1)(systemError("ENOSPC"));
      else write(...args);
    };
    await withStandIn(fs, "write", fillsUp, () => assert.rejects(drives.commit(0), /is full/));
    await assert.rejects(drives.discard(0), /commit again/);
    await drives.eject(0);
    await drives.mount(TRIAL);
    await assert.rejects(drives.discard(0), /commit again/);
    await drives.commit(0);
    assert.deepEqual(content("a.dsk"), sector(9, 512));
  });

  it("does not commit into another disk that was copied over its image", async () => {
    const { drives, path, content } = open();
    drives.write(0, 1, sector(9));
    fs.writeFileSync(path("a.dsk"), sector(3, 4096));
    await assert.rejects(drives.commit(0), /an image that has changed since/);
    assert.deepEqual(content("a.dsk"), sector(3, 4096));
  });

  it("keeps the changes, and writes to no other file, when the image is moved away during a commit", async () => {
    const { drives, path, content } = open();
    drives.write(0, 1, sector(9));
    const moveOnce = (flush, ...args) => {
      if (fs.existsSync(path("a.dsk"))) fs.renameSync(path("a.dsk"), path("moved.dsk"));
      drives.info(0);
      flush(...args);
    };
    await withStandIn(fs, "fdatasync", moveOnce, () => assert.rejects(drives.commit(0), /was deleted/));
    fs.renameSync(path("moved.dsk"), path("a.dsk"));
    await drives.commit(0);
    assert.deepEqual(content("a.dsk"), numbered(16).fill(9, 256, 512));
  });

  it("neither mounts nor creates a side file as an image", async () => {
    const { drives } = open();
    await assert.rejects(drives.create("a.dsk.overlay"), /name of an overlay/);
    drives.write(0, 1, sector(9));
    await assert.rejects(drives.mount({ drive: 1, file: "a.dsk.overlay" }), /name of an overlay/);
  });

  it("shares one overlay between two drives, and refuses a direct writer beside it", async () => {
    const { drives, read } = open();
    await drives.mount({ ...TRIAL, drive: 1 });
    await assert.rejects(drives.mount({ drive: 2, file: "a.dsk" }), /is in drive 0 with an overlay/);
    drives.write(0, 1, sector(9));
    await drives.eject(0);
    assert.deepEqual(read(1, 1), ["ok", sector(9)]);
    await drives.mount({ drive: 2, file: "a.dsk", readOnly: true, overlay: false });
    assert.deepEqual(read(2, 1), ["ok", sector(1)]);
  });

  it("starts afresh in both drives when their side file is deleted", async () => {
    const { drives, read, path } = open();
    await drives.mount({ ...TRIAL, drive: 1 });
    drives.write(0, 1, sector(9));
    fs.rmSync(path("a.dsk.overlay"));
    assert.equal(drives.write(0, 2, sector(8)), "ok");
    assert.deepEqual([read(1, 1)[1], read(1, 2)[1]], [sector(1), sector(8)]);
  });

  it("refuses an overlay that the settings list beside a direct writer", () => {
    const { drives } = openDrives({ "a.dsk": numbered(2) }, { drives: [TRIAL, { drive: 1, file: "a.dsk" }] });
    assert.deepEqual([drives.write(1, 0, sector(9)), drives.write(0, 0, sector(9))], ["not-ready", "ok"]);
    assert.match(drives.explain(1), /is in drive 0 with an overlay/);
  });

  it("tries out a write-protected image, but does not commit to it", async () => {
    const { drives, path } = open();
    await drives.eject(0);
    fs.chmodSync(path("a.dsk"), 0o444);
    await drives.mount(TRIAL);
    assert.equal(drives.write(0, 1, sector(9)), "ok");
    await assert.rejects(drives.commit(0), /write-protected, so the changes stay/);
  });

  it("skips what a power cut leaves at the end of the side file", async () => {
    const { drives, read, path } = open(sector(1, 1024));
    drives.write(0, 1, sector(9));
    await drives.eject(0);
    fs.appendFileSync(path("a.dsk.overlay"), Buffer.alloc(200));
    await drives.mount(TRIAL);
    drives.write(0, 2, sector(8));
    await drives.eject(0);
    await drives.mount(TRIAL);
    assert.deepEqual([read(0, 0)[1], read(0, 1)[1], read(0, 2)[1]], [sector(1), sector(9), sector(8)]);
  });

  it("refuses, and keeps, a side file that is not for this image", async () => {
    const { drives, path, content } = open();
    drives.write(0, 1, sector(9));
    await drives.eject(0);
    const side = content("a.dsk.overlay");
    fs.writeFileSync(path("a.dsk"), sector(3, 4096));
    for (const [saved, words] of [
      [side, /an image that has changed since/],
      [Buffer.from(side).fill(2, 14, 15), /from a later release/],
      [Buffer.from("my notes"), /is not an overlay/],
    ]) {
      fs.writeFileSync(path("a.dsk.overlay"), saved);
      await assert.rejects(drives.mount(TRIAL), words);
      assert.deepEqual(content("a.dsk.overlay"), saved);
    }
  });

  it("does not follow a link put in the side file's place", async () => {
    const { drives, path } = open();
    const other = openDrives({ "other.dsk": "" });
    fs.symlinkSync(other.path("other.dsk"), path("a.dsk.overlay"));
    assert.equal(drives.write(0, 1, sector(9)), "write-error");
    await drives.eject(0);
    await assert.rejects(drives.mount(TRIAL), /symbolic link/);
    assert.equal(other.content("other.dsk").length, 0);
  });
});
