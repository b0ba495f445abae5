import assert from "node:assert/strict";
import fs from "node:fs";
import { DiskContents, DiskWriter } from "#lib/exports/disk";
import { until } from "#support/until";
import { driveBench, sector, systemError, withStandIn } from "../fixtures.mjs";
import { basicDisk } from "./images.mjs";

const FILE = { name: "NEW.DAT", data: Buffer.alloc(3000, "new") };

describe("Changing the files of a mounted disk", () => {
  const bench = driveBench();
  function start(mounts = [{}], image = basicDisk()) {
    const rig = bench({ "a.dsk": image }, { drives: mounts.map((more, drive) => ({ drive, file: "a.dsk", ...more })) });
    const contents = new DiskContents(rig.drives, rig.timers);
    const names = async (drive = 0) => (await contents.list(drive)).files.map(({ name }) => name).join();
    return { ...rig, contents, names, writer: new DiskWriter(rig.drives, rig.timers) };
  }

  it("shows the change in every drive that has the image, keeps its permissions, and leaves no draft", async () => {
    const { writer, contents, drives, folder, path, content } = start([{}, {}]);
    fs.chmodSync(path("a.dsk"), 0o660);
    fs.writeFileSync(path(".a.dsk.draft"), "left by a crash");
    const change = await writer.put(0, FILE);
    assert.deepEqual(change, { change: "created", drive: 0, file: "a.dsk", inside: "NEW.DAT", bytes: 3000 });
    assert.deepEqual(await contents.read(1, "NEW.DAT"), FILE.data);
    await assert.rejects(writer.put(0, { ...FILE, replace: false }), { reason: "exists" });
    assert.equal((await writer.put(0, { name: "new.dat", data: "A" })).change, "changed");
    assert.equal(drives.write(1, 600, sector(9)), "ok");
    assert.deepEqual(content("a.dsk").subarray(600 * 256, 601 * 256), sector(9));
    assert.deepEqual([fs.readdirSync(folder), fs.statSync(path("a.dsk")).mode & 0o777], [["a.dsk"], 0o660]);
  });

  it("goes through an overlay, beside the computer's own changes", async () => {
    const { writer, drives, timers, names, content, read } = start([{ overlay: true }, { overlay: true }]);
    await writer.put(0, FILE);
    drives.write(1, 600, sector(9));
    await Promise.all([writer.delete(0, "notes"), timers.advance(5000)]);
    assert.deepEqual([await names(1), read(0, 600)[1]], ["GAME.BIN,NEW.DAT", sector(9)]);
    assert.ok(content("a.dsk").equals(basicDisk()));
    await drives.commit(0);
    assert.equal(content("a.dsk").toString("latin1", 308 * 256 + 32, 308 * 256 + 43), "NEW     DAT");
  });

  it("waits for five quiet seconds in every drive that has the image, and gives up after thirty", async () => {
    const { writer, timers, read, content } = start([{}, {}]);
    read(1, 0);
    const refused = assert.rejects(writer.put(0, FILE), /computer is using "a.dsk"/);
    for (let turn = 0; turn < 7; turn++) await timers.advance(4900).then(() => read(1, 0));
    await refused;
    assert.ok(content("a.dsk").equals(basicDisk()));
    const from = timers.now();
    await timers.finish(writer.put(0, FILE));
    assert.ok(timers.now() - from >= 5000);
  });

  it("starts again if the computer writes while the copy is being made, and loses neither change", async () => {
    const { writer, drives, timers, names, read } = start();
    let writes = 0;
    const interrupt = (real, ...args) => (writes++ === 0 && drives.write(0, 600, sector(9)), real(...args));
    await withStandIn(fs, "fdatasync", interrupt, async () => {
      let change;
      const putting = writer.put(0, FILE).then((result) => (change = result));
      await Promise.all([putting, until(() => timers.advance(100).then(() => change))]);
    });
    assert.ok(timers.now() >= 5000);
    assert.deepEqual([await names(), read(0, 600)[1]], ["GAME.BIN,NEW.DAT,NOTES", sector(9)]);
  });

  it("refuses if another program writes meanwhile, or the disk is changed while it waits", async () => {
    const { writer, drives, timers, path, read, names } = start();
    const interrupt = (real, ...args) => (fs.appendFileSync(path("a.dsk"), sector(1)), real(...args));
    await withStandIn(fs, "fdatasync", interrupt, () => assert.rejects(writer.put(0, FILE), /another program/));
    read(0, 0);
    const refused = assert.rejects(writer.put(0, FILE), /no longer holds "a.dsk"/);
    fs.writeFileSync(path("b.dsk"), basicDisk());
    await drives.mount({ drive: 0, file: "b.dsk" });
    await timers.finish(refused);
    assert.equal(await names(), "GAME.BIN,NOTES");
  });

  for (const overlay of [false, true]) {
    it(`touches nothing ${overlay ? "of an overlay" : "of the image"} before the rename, and survives a failure`, async () => {
      const { writer, drives, timers, folder, content, names } = start([{ overlay }]);
      drives.write(0, 600, sector(9));
      await timers.advance(5000);
      await drives.flush(0);
      const stored = () =>
        fs
          .readdirSync(folder)
          .filter((name) => name[0] !== ".")
          .map(content);
      const before = stored();
      for (const call of ["write", "fdatasync", "rename"]) {
        let seen;
        const fail = (_real, ...args) => ((seen = stored()), args.at(-1)(systemError("ENOSPC")));
        await withStandIn(fs, call, fail, () => assert.rejects(writer.put(0, FILE), /folder is full/));
        assert.deepEqual([seen, fs.readdirSync(folder).map(content)], [before, before], call);
      }
      assert.equal(await names(), "GAME.BIN,NOTES");
    });
  }

  it("refuses a write-protected disk, an empty drive, too large a file, and an image that another server has", async () => {
    await assert.rejects(start([{ readOnly: true }]).writer.delete(0, "NOTES"), /write-protected/);
    const { writer, folder } = start();
    await assert.rejects(writer.put(1, FILE), /Drive 1 is empty/);
    await assert.rejects(writer.put(0, { ...FILE, data: Buffer.alloc(2 ** 24 + 1) }), { code: "limit" });
    bench({}, { folder, drives: [{ drive: 4, file: "a.dsk" }] });
    await assert.rejects(writer.put(0, FILE), /Another server/);
  });

  it("keeps a header in place, and refuses a file that would pass for one", async () => {
    const jvc = start([{}], Buffer.concat([Buffer.of(18, 1), basicDisk()]));
    await jvc.writer.put(0, FILE);
    assert.deepEqual([await jvc.names(), jvc.content("a.dsk").length], ["GAME.BIN,NEW.DAT,NOTES", 161_282]);
    // Granule 0 alone is free.
    const full = basicDisk()
      .fill(0xc9, 307 * 256 + 1, 307 * 256 + 33)
      .fill(0xc9, 307 * 256 + 35, 307 * 256 + 68);
    const { writer, content } = start([{}], full);
    const data = Buffer.from("dk\x0c\0\x10\x10\0\0\x23\x01\0\0", "latin1");
    await assert.rejects(writer.put(0, { name: "NOTES", data }), /look like another format/);
    assert.ok(content("a.dsk").equals(full));
  });
});

describe("An image and its overlay", () => {
  const bench = driveBench();

  it("cannot be in one server with an overlay and writable in another", async () => {
    const first = bench({ "a.dsk": basicDisk() }, { drives: [{ drive: 0, file: "a.dsk", overlay: true }] });
    const second = bench({}, { folder: first.folder });
    await assert.rejects(second.drives.mount({ drive: 0, file: "a.dsk" }), /drive 0 of another server with an overlay/);
    await second.drives.mount({ drive: 0, file: "a.dsk", readOnly: true });
    await first.drives.close();
    await second.drives.mount({ drive: 0, file: "a.dsk" });
    const third = bench({}, { folder: first.folder });
    await assert.rejects(third.drives.mount({ drive: 0, file: "a.dsk", overlay: true }), /another server without/);
  });

  for (const overlay of [false, true]) {
    it(`tells of changes that no longer fit, and discards them, in a row ${overlay ? "with" : "without"} the overlay`, async () => {
      const first = bench({ "a.dsk": basicDisk() }, { drives: [{ drive: 0, file: "a.dsk", overlay: true }] });
      first.drives.write(0, 5, sector(9));
      await first.drives.close();
      fs.writeFileSync(first.path("a.dsk"), basicDisk("OTHER   BIN"));
      const { drives } = bench({}, { folder: first.folder, drives: [{ drive: 0, file: "a.dsk", overlay }] });
      assert.deepEqual([drives.info(0).staleOverlay, drives.info(0).ready], [true, !overlay]);
      await drives.discard(0);
      assert.ok(drives.info(0).ready);
      assert.deepEqual([drives.info(0).staleOverlay, fs.readdirSync(first.folder)], [undefined, ["a.dsk"]]);
      assert.equal((await drives.mount({ drive: 0, file: "a.dsk", overlay: true })).overlay, true);
    });
  }
});
