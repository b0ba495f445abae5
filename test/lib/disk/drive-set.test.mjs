import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { StateFile } from "#lib/core/files/state-file";
import { MOUNTS_FORMAT } from "#lib/disk/remembered-mounts";
import { tempFolder } from "#support/folders";
import { settle } from "#support/virtual-timers";
import { driveBench, folderWith, numbered, sector, systemError, withStandIn } from "./fixtures.mjs";

const TWO = { "a.dsk": numbered(2), "b.dsk": numbered(2) };
const held = (drives) => drives.list().map(({ drive, file }) => `${drive}:${file}`);

describe("a set of drives", () => {
  const open = driveBench();

  it("mounts and ejects without changing a file, and keeps the old disk when a mount fails", async () => {
    const { drives, read, path } = open(TWO);
    const { mtimeMs } = fs.statSync(path("a.dsk"));
    await assert.rejects(drives.mount({ drive: 0, file: "c.dsk" }), { code: "not-found" });
    await assert.rejects(drives.mount({ drive: 256, file: "a.dsk" }), /Drive 256 is not allowed/);
    assert.deepEqual(held(drives), ["0:a.dsk", "1:b.dsk"]);
    assert.equal((await drives.eject(0)).file, "a.dsk");
    assert.equal(await drives.eject(0), undefined);
    assert.deepEqual(read(0, 1), ["not-ready", sector(0)]);
    assert.equal(drives.explain(0), "Drive 0 is empty");
    assert.equal(fs.statSync(path("a.dsk")).mtimeMs, mtimeMs);
  });

  it("serves an image that was missing at the start as soon as it appears", () => {
    const { drives, read, path } = open({}, { drives: [{ drive: 0, file: "late.dsk" }] });
    assert.equal(read(0, 0)[0], "not-ready");
    assert.match(drives.info(0).error, /There is no "late.dsk" in/);
    fs.writeFileSync(path("LATE.DSK"), sector(4));
    assert.deepEqual(read(0, 0), ["ok", sector(4)]);
  });

  it("serves the other drives when one names a file outside the folder", () => {
    const { drives, read } = open(TWO, { drives: ["../a.dsk", "a.dsk"].map((file, drive) => ({ drive, file })) });
    assert.deepEqual([read(0, 0)[0], read(1, 0)[0]], ["not-ready", "ok"]);
    assert.match(drives.explain(0), /"..\/a.dsk" is not allowed: use a name inside the served folder/);
  });

  it("creates a blank image, but never over a file", async () => {
    const { drives, content } = open(TWO);
    assert.equal(await drives.create("new.dsk", 161_280), "new.dsk");
    assert.deepEqual(content("new.dsk"), Buffer.alloc(161_280));
    await assert.rejects(drives.create("A.DSK"), /Could not create "a.dsk": it already exists/);
    await assert.rejects(drives.create("odd.dsk", 300), /a multiple of 256 bytes/);
    await assert.rejects(drives.create("../out.dsk"), { reason: "outside-folder" });
  });

  it("changes a disk between requests, not during one", async () => {
    const { drives, content, timers } = open(TWO);
    drives.beginRequest();
    const mounted = drives.mount({ drive: 0, file: "b.dsk" });
    await settle();
    drives.write(0, 0, sector(9));
    drives.endRequest();
    drives.beginRequest();
    drives.write(0, 0, sector(8));
    await mounted;
    assert.deepEqual([content("a.dsk")[0], content("b.dsk")[0]], [9, 8]);
    await assert.rejects(timers.finish(drives.eject(0)), /in the middle of a request/);
  });

  it("closes while a change waits, and leaves no timer", async () => {
    const { drives, timers, read } = open(TWO);
    drives.write(0, 0, sector(9));
    drives.beginRequest();
    const waiting = [drives.eject(0), drives.eject(1)].map((change) => assert.rejects(change, { code: "closed" }));
    await Promise.all([drives.close(), ...waiting]);
    assert.equal(timers.pending, 0);
    assert.equal(read(0, 0)[0], "not-ready");
  });

  it("takes new settings between requests, and reopens only the drives that they change", async () => {
    const { drives, folder, read } = open({ ...TWO, "c.dsk": sector(7) });
    drives.beginRequest();
    const opened = [];
    const noting = (real, path, ...rest) => (opened.push(path), real(path, ...rest));
    await withStandIn(fs, "open", noting, async () => {
      const rows = ["a.dsk", "c.dsk"].map((file, drive) => ({ drive, file }));
      const configured = drives.configure({ folder, drives: rows, sync: true });
      await settle();
      assert.deepEqual(read(1, 0)[1], sector(0));
      drives.endRequest();
      await configured;
    });
    assert.deepEqual([held(drives), drives.sync], [["0:a.dsk", "1:c.dsk"], true]);
    assert.deepEqual(opened, [join(fs.realpathSync(folder), "c.dsk")]);
    await drives.configure({ folder: folderWith({ "a.dsk": sector(5) }), drives: [{ drive: 0, file: "a.dsk" }] });
    assert.deepEqual(read(0, 0), ["ok", sector(5)]);
  });

  it("changes nothing in a folder that is served read-only", async () => {
    const { drives, folder } = open(TWO, { readOnly: true });
    await drives.mount({ drive: 1, file: "b.dsk", overlay: true });
    for (const drive of [0, 1]) assert.equal(drives.write(drive, 0, sector(9)), "write-protected");
    await assert.rejects(drives.create("new.dsk"), /is served read-only/);
    await assert.rejects(drives.discard(1), /is served read-only/);
    assert.deepEqual(fs.readdirSync(folder), ["a.dsk", "b.dsk"]);
  });

  describe("durability", () => {
    const withSlowMedium = (action) => {
      const flushes = [];
      const standIn = (_real, _fd, done) => flushes.push(done);
      return withStandIn(fs, "fdatasync", standIn, () => action(flushes));
    };

    it("flushes once within a second, serves meanwhile, and flushes again on eject", () =>
      withSlowMedium(async (flushes) => {
        const { drives, timers } = open(TWO);
        for (let count = 0; count < 9; count++) {
          drives.write(0, 0, sector(count));
          await timers.advance(100);
        }
        assert.equal(flushes.length, 1);
        let ejected = false;
        const eject = drives.eject(0).then(() => (ejected = true));
        flushes[0](null);
        await settle();
        assert.deepEqual([flushes.length, ejected], [2, false]);
        flushes[1](null);
        await eject;
      }));

    it("does not count a write as flushed by a flush that began before it", () =>
      withSlowMedium(async (flushes) => {
        const { drives } = open(TWO, { sync: true });
        const failures = [];
        drives.flushFailed.on((error) => failures.push(error.message));
        drives.write(0, 0, sector(1));
        const first = drives.flush(0);
        drives.write(0, 1, sector(2));
        const second = drives.flush(0);
        flushes[0](null);
        assert.equal(await first, "ok");
        await settle();
        flushes[1](systemError("EIO"));
        assert.equal(await second, "write-error");
        assert.match(failures.join(), /Could not flush "a.dsk": .* was unplugged/);
      }));
  });

  describe("after a restart", () => {
    let folder, state;
    beforeEach(() => {
      folder = folderWith({ ...TWO, "c.dsk": "" });
      state = join(tempFolder(), "mounts.json");
    });
    const run = async (files, action = () => {}) => {
      const drives = files.map((file, drive) => ({ drive, file }));
      const bench = open({}, { folder, drives, store: new StateFile(state, MOUNTS_FORMAT, assert.fail) });
      await action(bench.drives);
      const result = held(bench.drives);
      await bench.drives.close();
      return result;
    };
    const rearrange = async (drives) => {
      await drives.eject(0);
      await drives.mount({ drive: 1, file: "c.dsk" });
      await drives.mount({ drive: 7, file: "a.dsk" });
    };

    it("holds what was mounted and ejected at run time", async () => {
      await run(["a.dsk", "b.dsk"], rearrange);
      assert.deepEqual(await run(["a.dsk", "b.dsk"]), ["1:c.dsk", "7:a.dsk"]);
    });

    it("follows the form for a drive whose row was edited, and for good", async () => {
      await run(["a.dsk", "b.dsk"], rearrange);
      assert.deepEqual(await run(["b.dsk", "b.dsk"]), ["0:b.dsk", "1:c.dsk", "7:a.dsk"]);
      assert.deepEqual(await run(["a.dsk", "b.dsk"]), ["0:a.dsk", "1:c.dsk", "7:a.dsk"]);
    });

    it("starts afresh in another folder", async () => {
      await run(["a.dsk"], rearrange);
      folder = folderWith(TWO);
      assert.deepEqual(await run(["a.dsk"]), ["0:a.dsk"]);
    });
  });
});
