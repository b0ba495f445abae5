import assert from "node:assert/strict";
import { writeFileSync, renameSync } from "node:fs";
import { FileWatcher } from "#lib/exports/disk";
import { bytes } from "#support/bytes";
import { driveBench, sector } from "../fixtures.mjs";
import { basicDisk, basicEntry, flexDisk, flexEntry, os9Descriptor, os9Disk, os9Entry } from "./images.mjs";

describe("File events", () => {
  const bench = driveBench();
  async function start(image, mounts = [{}]) {
    const rig = bench({ "a.dsk": image }, { drives: mounts.map((more, drive) => ({ drive, file: "a.dsk", ...more })) });
    const watcher = new FileWatcher(rig.drives, rig.timers);
    const told = [];
    watcher.changed.on(({ change, from, inside, bytes }) =>
      told.push([change, from, inside, bytes].filter((part) => part !== undefined).join(" ")),
    );
    await rig.timers.advance();
    /** Changes part of a sector, as a computer does. */
    const write = (number, offset, data, drive = 0) => {
      const [, content] = rig.read(drive, number);
      content.set(typeof data === "string" ? bytes(data) : data, offset);
      assert.equal(rig.drives.write(drive, number, content), "ok");
    };
    const after = async (ms = 1000) => {
      // Reading a directory lets other work run many times, which must not count as time.
      for (let left = ms; left >= 0; left -= 1000) await rig.timers.advance(Math.min(left, 1000));
      return told.splice(0);
    };
    return { ...rig, watcher, write, after };
  }

  it("follow a file of Disk BASIC, which is in the directory before it is in the table", async () => {
    const { write, after } = await start(basicDisk());
    write(308, 32, basicEntry("DIARY   TXT", "01 FF 20 00 00"));
    write(288, 0, sector(1));
    assert.deepEqual(await after(15_000), []);
    write(308, 46, "00 10");
    write(307, 32, "C2");
    assert.deepEqual([await after(999), await after(1)], [[], ["created DIARY.TXT 272"]]);
    write(289, 0, sector(2));
    assert.deepEqual(await after(), ["changed DIARY.TXT 272"]);
    write(308, 32, Buffer.from("OLD  "));
    assert.deepEqual(await after(), ["renamed DIARY.TXT OLD.TXT 272"]);
    // Another file of the same size in the same place is no rename.
    write(308, 32, Buffer.from("NEW"));
    write(288, 0, sector(3));
    assert.deepEqual(await after(), ["deleted OLD.TXT 272", "created NEW.TXT 272"]);
  });

  it("tell of a renamed OS-9 folder, but not of the files in it or of a file's new date", async () => {
    const { write, after } = await start(os9Disk());
    write(40, 0, os9Descriptor(0x0b, 9, [41, 1]));
    write(5, 96, os9Entry("log", 40));
    write(12, 3, "7E 0C 19");
    write(5, 64, os9Entry("BIN", 8));
    assert.deepEqual(await after(), ["renamed CMDS BIN 96", "created log 9"]);
    write(9, 64, "00");
    assert.deepEqual(await after(), ["deleted BIN/dir 513"]);
  });

  it("follow FLEX, once only though the image is in two drives", async () => {
    const { write, after } = await start(flexDisk(), [{}, {}]);
    write(13, 0, "00 00 00 01");
    write(4, 40, flexEntry("B", "TXT", "01 04 01 04 00 01"));
    assert.deepEqual(await after(), ["created B.TXT 252"]);
    write(5, 16, "FF", 1);
    assert.deepEqual(await after(), ["deleted A.TXT 252"]);
  });

  it("tell of a finished file while another is still being written, and of that one once", async () => {
    const { write, after } = await start(basicDisk());
    write(0, 0, "01");
    const during = [];
    for (let turn = 0; turn < 50; turn++) {
      write(297, 0, Buffer.of(turn));
      during.push(...(await after(500)));
    }
    assert.deepEqual([during, await after()], [["changed NOTES 256"], ["changed GAME.BIN 2576"]]);
  });

  it("tell once of a copy that reads its source for a while before it writes", async () => {
    const { write, read, after } = await start(os9Disk());
    write(40, 0, os9Descriptor(0x0b, 0));
    write(5, 96, os9Entry("copy", 40));
    for (let turn = 0; turn < 6; turn++) assert.deepEqual(await after(500).finally(() => read(0, 17)), []);
    write(41, 0, "01");
    write(40, 0, os9Descriptor(0x0b, 9, [41, 1]));
    assert.deepEqual(await after(), ["created copy 9"]);
  });

  it("tell of the last save before an eject or a close, and of nothing for a discard or another disk", async () => {
    const { drives, watcher, write, after, path } = await start(basicDisk(), [{ overlay: true }]);
    write(308, 64, "00");
    await drives.discard(0);
    assert.deepEqual(await after(0), ["deleted NOTES 256"]);
    write(600, 0, "01");
    await drives.discard(0);
    await drives.mount({ drive: 0, file: "a.dsk", overlay: false });
    writeFileSync(path("b.dsk"), basicDisk("OTHER   BIN"));
    renameSync(path("b.dsk"), path("a.dsk"));
    write(600, 0, "01");
    assert.deepEqual(await after(5000), []);
    write(0, 0, "01");
    await drives.eject(0);
    assert.deepEqual(await after(0), ["changed NOTES 256"]);
    await drives.mount({ drive: 0, file: "a.dsk" });
    await after(0);
    write(308, 0, "00");
    await watcher.close();
    assert.deepEqual(await after(0), ["deleted OTHER.BIN 2576"]);
  });

  it("take no file for deleted while the directory cannot be read", async () => {
    const { write, after } = await start(os9Disk());
    write(0, 4, "00 00");
    assert.deepEqual(await after(), []);
    write(0, 4, "00 08");
    assert.deepEqual(await after(), []);
  });
});
