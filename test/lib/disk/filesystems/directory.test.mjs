import assert from "node:assert/strict";
import fc from "fast-check";
import { SignalboxError } from "#lib/core/errors";
import { basicDisk, basicEntry, directoryOf, flexDisk, flexEntry } from "./images.mjs";
import { os9Descriptor, os9Disk, os9Entry, put } from "./images.mjs";

const none = undefined;
/** Runs of one byte, as `[byte, count]`. */
const runs = (...parts) => Buffer.concat(parts.map(([byte, count]) => Buffer.alloc(count, byte & 0xff)));
const changed = (image, ...changes) => (changes.forEach((change) => put(image, ...change)), directoryOf(image));

describe("A Disk BASIC directory", () => {
  it("lists the files and the free granules, and steps over track 17", async () => {
    const disk = await directoryOf(basicDisk());
    assert.deepEqual(disk.files, [
      { name: "GAME.BIN", bytes: 2304 + 256 + 16 },
      { name: "NOTES", bytes: 256 },
    ]);
    assert.deepEqual([disk.system, disk.freeBytes, disk.totalBytes], ["basic", 65 * 2304, 68 * 2304]);
    assert.deepEqual(disk.names(0, 45, 296, 297, 305, 306, 308, 323, 324, 333), [
      ...["NOTES", none, none, "GAME.BIN", "GAME.BIN"],
      ...[none, none, none, "GAME.BIN", none],
    ]);
    const granule = Array.from({ length: 9 }, (_, n) => [297 + n, 256]);
    assert.deepEqual(await disk.read("game.bin"), runs(...granule, [324, 256], [325, 16]));
  });

  it("reads a disk whose files have types that BASIC does not know", async () => {
    const disk = await changed(basicDisk(), [308, 11, "20"], [308, 64 + 11, "20"]);
    assert.deepEqual(disk.names(297), ["GAME.BIN"]);
  });

  it("uses all of a 40-track disk", async () => {
    const image = Buffer.concat([basicDisk()], 720 * 256);
    const disk = await changed(image, [307, 77, "C9"], [308, 96, basicEntry("FAR     DAT", "01 00 4D 01 00")]);
    assert.deepEqual([disk.names(719), disk.totalBytes], [["FAR.DAT"], 78 * 2304]);
  });

  it("finds HDB-DOS's later disks, past one that was never formatted", async () => {
    const disk = await directoryOf(Buffer.concat([basicDisk(), Buffer.alloc(630 * 256), basicDisk("CHESS   BIN")]));
    assert.deepEqual(disk.names(297, 630 + 297, 1260 + 297), ["GAME.BIN", none, "2:CHESS.BIN"]);
    assert.deepEqual(
      disk.floppies,
      [0, 2].map((number) => ({ number, freeBytes: 65 * 2304 })),
    );
    assert.equal((await disk.read("2:CHESS.BIN")).length, 2576);
  });

  it("finds HDB-DOS's disks after an OS-9 volume", async () => {
    const disk = await directoryOf(Buffer.concat([os9Disk(), basicDisk()]));
    assert.deepEqual([disk.system, ...disk.names(13, 64 + 297)], ["os9", "startup", "0:GAME.BIN"]);
  });

  for (const [how, next] of Object.entries({
    loops: "21",
    "runs into a free granule": "FF",
    "leaves the disk": "44",
  })) {
    it(`gives no name to a file whose chain ${how}`, async () => {
      const disk = await changed(basicDisk(), [307, 34, next]);
      assert.deepEqual(disk.names(297, 324, 0), [none, none, "NOTES"]);
      assert.equal(disk.files[0].damaged, true);
      await assert.rejects(disk.read("GAME.BIN"), { code: "bad-file" });
    });
  }

  it("gives no name to a sector that two files claim", async () => {
    const disk = await changed(basicDisk(), [308, 64 + 13, "22"]);
    assert.deepEqual(disk.names(297, 324), ["GAME.BIN", none]);
  });

  it("keeps markup in a name as it is, and turns control characters into spaces", async () => {
    const { files } = await directoryOf(basicDisk("<b>\r\x1b\x9b&\xe9BIN"));
    assert.equal(files[0].name, "<b>   &é.BIN");
  });

  it("refuses a file that a cut-off image has only part of", async () => {
    const disk = await directoryOf(basicDisk().subarray(0, 325 * 256));
    await assert.rejects(disk.read("GAME.BIN"), /The image ends before "GAME.BIN" does/);
  });
});

describe("An OS-9 directory", () => {
  it("lists folders and what is in them, and reads a file that is in pieces", async () => {
    const disk = await directoryOf(os9Disk());
    assert.deepEqual(disk.files, [
      { name: "CMDS", bytes: 96, folder: true },
      { name: "CMDS/dir", bytes: 513 },
      { name: "startup", bytes: 5 },
    ]);
    assert.deepEqual([disk.system, disk.label, disk.freeBytes, disk.totalBytes], ["os9", "Yard", 32 * 256, 64 * 256]);
    assert.deepEqual(disk.names(0, 5, 9, 16, 17, 18, 25), [
      none,
      none,
      "CMDS",
      "CMDS/dir",
      "CMDS/dir",
      none,
      "CMDS/dir",
    ]);
    assert.deepEqual(await disk.read("cmds/DIR"), runs([17, 256], [24, 256], [25, 1]));
    await assert.rejects(disk.read("CMDS"), /is a folder/);
    await assert.rejects(disk.read("dir"), { code: "not-found" });
  });

  it("counts free space in clusters, and not the map's bits past the end of the disk", async () => {
    const disk = await directoryOf(os9Disk({ sectors: 58, cluster: 4, map: "FE 80" }));
    assert.deepEqual([disk.freeBytes, disk.names(24)], [6 * 4 * 256, ["CMDS/dir"]]);
  });

  it("gives no names when a folder holds its own parent", async () => {
    const disk = await changed(os9Disk(), [9, 64, os9Entry("up", 4)]);
    assert.match(disk.problem, /"CMDS\/up" leads back/);
    assert.deepEqual([disk.files.length, disk.names(13)], [3, [none]]);
  });

  it("gives no name to a file that reaches past the disk, or is larger than its sectors", async () => {
    for (const descriptor of [os9Descriptor(0, 5, [13, 52]), os9Descriptor(0, 257, [13, 1])]) {
      const disk = await changed(os9Disk(), [12, 0, descriptor]);
      assert.deepEqual([disk.files[2].damaged, disk.names(13, 17)], [true, [none, "CMDS/dir"]]);
    }
  });

  it("stops at 32 folders deep", async () => {
    const image = Buffer.concat([os9Disk({ sectors: 200 })], 200 * 256);
    put(image, 9, 64, os9Entry("d", 100));
    for (let at = 100; at < 190; at += 2) {
      put(image, at, 0, Buffer.concat([os9Descriptor(0x80, 32, [at + 1, 1]), os9Entry("d", at + 2)]));
    }
    assert.match((await directoryOf(image)).problem, /more than 32 deep/);
  });

  it("stops at 20,000 files, and lets other work run meanwhile", async () => {
    const entries = Buffer.alloc(20_008 * 32, os9Entry("same", 12));
    const image = Buffer.concat([os9Disk({ sectors: 3000 }), entries]);
    let turns = 0;
    let turn = setImmediate(function count() {
      turns++;
      turn = setImmediate(count);
    });
    const disk = await changed(image, [4, 0, os9Descriptor(0xbf, entries.length, [64, 2501])]);
    clearImmediate(turn);
    assert.deepEqual([disk.files.length, disk.problem], [20_000, "The disk has more than 20000 files"]);
    assert.ok(turns > 100, `${turns} turns`);
  });

  it("gives up on a folder that claims 48 MiB of empty entries", async () => {
    const huge = os9Descriptor(0xbf, 3 * 65535 * 256, [100, 65535], [100, 65535], [100, 65535]);
    const disk = await changed(os9Disk({ sectors: 0xffffff }), [4, 0, huge]);
    assert.deepEqual([disk.system, disk.files], ["unknown", []]);
    assert.match(disk.problem, /more than 100000 sectors/);
  });

  it("refuses to fetch a file of more than 16 MiB", async () => {
    const huge = os9Descriptor(0, 16 * 1024 * 1024 + 1, [100, 65535], [70_000, 2]);
    const disk = await changed(os9Disk({ sectors: 80_000 }), [12, 0, huge]);
    await assert.rejects(disk.read("startup"), { code: "limit" });
  });
});

describe("A FLEX directory", () => {
  it("follows the chains of the directory and of each file", async () => {
    const disk = await directoryOf(flexDisk());
    assert.deepEqual(disk.files, [
      { name: "LIST.CMD", bytes: 3 * 252 },
      { name: "A.TXT", bytes: 252 },
    ]);
    assert.deepEqual(
      [disk.system, disk.label, disk.freeBytes, disk.totalBytes],
      ["flex", "WORK", 336 * 252, 340 * 252],
    );
    assert.deepEqual(disk.names(4, 10, 12, 13, 20, 39), [none, "LIST.CMD", "A.TXT", none, none, "LIST.CMD"]);
    assert.deepEqual(await disk.read("LIST.CMD"), runs([10, 252], [11, 252], [39, 252]));
  });

  const faults = { loops: [39, "01 01"], "ends early": [11, "00 00"], "leaves the disk": [11, "23 01"] };
  for (const [how, [sector, link]] of Object.entries(faults)) {
    it(`gives no name to a file whose chain ${how}`, async () => {
      const disk = await changed(flexDisk(), [sector, 0, link]);
      assert.deepEqual([disk.files[0].damaged, disk.names(10, 12)], [true, [none, "A.TXT"]]);
    });
  }

  it("gives no names when the directory's own chain loops", async () => {
    const disk = await changed(flexDisk(), [4, 0, "00 05"]);
    assert.deepEqual([disk.problem, disk.names(10)], ["The directory's chain of sectors is damaged", [none]]);
  });

  it("does not guess at an image that is shorter than its system record says", async () => {
    assert.equal((await directoryOf(flexDisk().subarray(0, 342 * 256))).system, "unknown");
  });

  it("is not seen in a BASIC file that happens to look like the system record", async () => {
    const record = flexDisk().subarray(512, 768);
    const disk = await changed(basicDisk(), [2, 0, record], [4, 16, flexEntry("X", "Y", "01 01 01 01 00 09")]);
    assert.equal(disk.system, "basic");
  });
});

describe("Any other disk", () => {
  it("has no files and no names", async () => {
    for (const fill of [0, 0xe5, "Some text. "]) {
      const disk = await directoryOf(Buffer.alloc(630 * 256, fill));
      assert.deepEqual([disk.system, disk.files, disk.names(0, 308)], ["unknown", [], [none, none]]);
    }
    assert.equal((await directoryOf(Buffer.alloc(0))).system, "unknown");
  });

  const samples = {
    "Disk BASIC": [basicDisk(), [307, 308]],
    "OS-9": [os9Disk(), [0, 4, 5, 8, 9, 12, 16]],
    FLEX: [flexDisk(), [2, 4, 5, 10, 11, 39]],
  };
  for (const [system, [sample, sectors]] of Object.entries(samples)) {
    it(`gives only listed, readable names when ${system}'s directory is damaged at random`, async () => {
      const byte = fc.oneof(fc.nat(40), fc.nat(255), fc.constantFrom(0, 0x80, 0xc1, 0xff));
      const damage = fc.array(fc.tuple(fc.constantFrom(...sectors), fc.nat(100), byte), { maxLength: 24 });
      const everySector = [...Array(sample.length / 256).keys()];
      const check = async (changes) => {
        const image = Buffer.from(sample);
        for (const [sector, offset, value] of changes) image[sector * 256 + offset] = value;
        const disk = await directoryOf(image);
        const sound = disk.files.filter(({ damaged }) => !damaged).map(({ name }) => name);
        for (const name of disk.names(...everySector)) assert.ok(name === undefined || sound.includes(name));
        for (const { name } of disk.files) {
          assert.doesNotMatch(name, /\p{Cc}/u);
          const read = await disk.read(name).catch((error) => assert.ok(error instanceof SignalboxError, error));
          if (read) assert.equal(read.length, disk.files.find((file) => file.name === name).bytes);
        }
      };
      await fc.assert(fc.asyncProperty(damage, check), { seed: 6809, numRuns: 150 });
    });
  }
});
