import assert from "node:assert/strict";
import fc from "fast-check";
import { planDelete, planFormat, planPut } from "#lib/disk/filesystems/editing/edits";
import { fromDiskText, toDiskText } from "#lib/disk/filesystems/editing/text";
import { hex } from "#support/bytes";
import { basicDisk, basicEntry, directoryOf, os9Disk, put, readerOf, sharedDisk } from "./images.mjs";

const DATE = { year: 2026, month: 12, day: 25, hour: 20, minute: 14, second: 3 };
const at = (image, sector, offset, length) => hex(image.subarray(sector * 256 + offset).subarray(0, length));
const names = async (image) => (await directoryOf(image)).files.map(({ name }) => name);

function apply(image, sectors) {
  for (const [sector, data] of sectors) put(image, sector, 0, data);
  return image;
}
const blank = async (system, sectors) =>
  apply(Buffer.alloc(sectors * 256), await planFormat(system, sectors, "Yard", DATE));
const add = async (image, name, data, more) =>
  apply(image, (await planPut(readerOf(image), { name, data, ...more }, DATE)).sectors);
const remove = async (image, name) => apply(image, (await planDelete(readerOf(image), name)).sectors);

describe("Putting files on a disk", () => {
  it("writes Disk BASIC's entry and table, from the middle of the disk outwards", async () => {
    const image = await add(await blank("basic", 630), "game.bin", Buffer.alloc(2304 + 257, 7));
    assert.equal(at(image, 308, 0, 16), "47 41 4D 45 20 20 20 20 42 49 4E 02 00 21 00 01");
    assert.equal(at(image, 307, 32, 4), "FF 22 C2 FF");
    assert.deepEqual([at(image, 297, 0, 1), at(image, 325, 0, 2)], ["07", "07 00"]);
    await add(image, "A.BAS", "10 END");
    await add(image, "B.BAS", Buffer.of(0xff, 0, 0));
    await add(image, "C", Buffer.alloc(256), { type: "source" });
    const rests = [1, 2, 3].map((slot) => at(image, 308, slot * 32 + 11, 5));
    assert.deepEqual(rests, ["00 FF 20 00 07", "00 00 23 00 03", "03 FF 1F 01 00"]);
    await remove(image, "GAME.BIN");
    assert.deepEqual([at(image, 308, 0, 2), at(image, 307, 33, 2)], ["00 41", "FF FF"]);
  });

  it("writes OS-9's volume, descriptor, entry and map", async () => {
    const image = await add(await blank("os9", 630), "Hello", Buffer.concat([Buffer.of(0x87, 0xcd)], 300));
    assert.equal(at(image, 0, 0, 14), "00 02 76 12 00 4F 00 01 00 00 02 00 00 FF");
    assert.equal(at(image, 0, 0x1a, 9), "7E 0C 19 14 0E 59 61 72 E4");
    assert.deepEqual([at(image, 1, 0, 3), at(image, 1, 78, 1)], ["FF F8 00", "03"]);
    assert.equal(at(image, 2, 9, 12), "00 00 00 60 7E 0C 19 00 00 03 00 07");
    assert.deepEqual([at(image, 3, 64, 6), at(image, 3, 93, 3)], ["48 65 6C 6C EF 00", "00 00 0A"]);
    assert.equal(at(image, 10, 0, 22), "2F 00 00 7E 0C 19 14 0E 01 00 00 01 2C 7E 0C 19 00 00 0B 00 02 00");
    await remove(image, "hello");
    assert.deepEqual([at(image, 1, 0, 2), at(image, 3, 64, 1)], ["FF C0", "00"]);
  });

  it("gives an OS-9 file the rest of its descriptor's cluster, and finds its folder in any letter case", async () => {
    const image = await add(os9Disk({ cluster: 4, map: "FF 00" }), "cmds/x", Buffer.alloc(1000, 1));
    assert.deepEqual([at(image, 1, 0, 2), at(image, 32, 16, 6)], ["FF C0", "00 00 21 00 07 00"]);
    assert.ok((await names(image)).includes("CMDS/x"));
  });

  it("writes FLEX's entry, links and record numbers, and returns a deleted file to the end of the free chain", async () => {
    const image = await add(await blank("flex", 350), "notes.txt", Buffer.alloc(253, 7));
    assert.equal(at(image, 4, 16, 24), "4E 4F 54 45 53 00 00 00 54 58 54 00 00 01 01 01 02 00 02 00 00 0C 19 1A");
    assert.deepEqual([at(image, 10, 0, 5), at(image, 11, 0, 6)], ["01 02 00 01 07", "00 00 00 02 07 00"]);
    assert.equal(at(image, 2, 0x1d, 11), "01 03 22 0A 01 52 0C 19 1A 22 0A");
    await remove(image, "NOTES.TXT");
    assert.deepEqual([at(image, 2, 0x1d, 6), at(image, 349, 0, 2)], ["01 03 01 02 01 54", "01 01"]);
  });

  it("takes the largest empty FLEX disk for FLEX, though some of its links look like HDB-DOS's tables", async () => {
    const { system, files } = await directoryOf(await blank("flex", 65_280));
    assert.deepEqual([system, files], ["flex", []]);
  });

  it("reaches each disk of an HDB-DOS image by its number", async () => {
    const image = await add(Buffer.concat([basicDisk(), await blank("basic", 630)]), "1:new.dat", "A");
    assert.deepEqual(await names(image), ["GAME.BIN", "NOTES", "1:NEW.DAT"]);
    await assert.rejects(add(image, "2:NEW.DAT", "A"), /no Disk BASIC disk 2/);
  });

  it("grows the directories of OS-9 and FLEX, and refuses a file when Disk BASIC has no room left", async () => {
    for (const [system, sectors, room] of [
      ["os9", 630, 70],
      ["flex", 350, 70],
      ["basic", 720, 72],
    ]) {
      const image = await blank(system, sectors);
      for (let number = 0; number < room; number++) await add(image, `F${number}.DAT`, "x");
      assert.equal((await names(image)).length, room);
      if (system === "basic") await assert.rejects(add(image, "MORE", "x"), /directory is full/);
    }
  });

  for (const [system, sectors] of [
    ["basic", 630],
    ["os9", 360],
    ["flex", 350],
  ]) {
    it(`keeps every file of ${system} through any puts and deletes, and gives all the space back`, async () => {
      const step = fc.tuple(
        fc.constantFrom("A.DAT", "B.DAT", "C.DAT", "D.DAT"),
        fc.option(fc.nat(70_000), { freq: 3 }),
      );
      const play = async (steps) => {
        const image = await blank(system, sectors);
        const { freeBytes } = await directoryOf(image);
        const model = new Map();
        for (const [index, [name, length]] of steps.entries()) {
          const data = Buffer.alloc(length ?? 0, `${name} at step ${index};`);
          const done = length === null ? remove(image, name) : add(image, name, data);
          await done.then(
            () => (length === null ? model.delete(name) : model.set(name, data)),
            (error) => assert.ok(length === null ? !model.has(name) : error.reason === "disk-full", error),
          );
        }
        const directory = await directoryOf(image);
        assert.deepEqual((await names(image)).sort(), [...model.keys()].sort());
        for (const [name, data] of model) assert.ok((await directory.read(name)).subarray(0, data.length).equals(data));
        for (const name of model.keys()) await remove(image, name);
        assert.equal((await directoryOf(image)).freeBytes, freeBytes);
      };
      const numRuns = Math.ceil(fc.readConfigureGlobal().numRuns / 10);
      await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 12 }), play), { numRuns });
    });
  }

  it("refuses a name that the system would not take", async () => {
    const wrong = {
      basic: ["TOOLONGNAME", "A.LONG", "A/B", "É.BAS", ".BAS", 'A"'],
      os9: ["a b", "x".repeat(30), "..", "/x", "é"],
      flex: ["NOTES", "1A.TXT", "A B.TXT", "TOOLONGNAME.TXT"],
    };
    for (const [system, list] of Object.entries(wrong)) {
      const image = await blank(system, system === "flex" ? 350 : 630);
      for (const name of list) await assert.rejects(add(image, name, "x"), { code: "bad-input" }, name);
    }
    await assert.rejects(add(os9Disk(), "SYS/x", "x"), /no folder "SYS"/);
  });

  it("leaves alone a disk whose directory is damaged, or that has a file open", async () => {
    const flex = () => blank("flex", 350);
    const cases = [
      [basicDisk(), 307, 0, "FF", /entry for "NOTES" is damaged/],
      [basicDisk(), 307, 0, "22", /share a sector/],
      [os9Disk(), 1, 3, "00", /gives the sectors of "CMDS\/dir" as free/],
      [await flex(), 20, 0, "00 00", /count of free sectors is wrong/],
      [await flex(), 20, 0, "01 01", /list of free sectors is damaged/],
      [await flex(), 6, 0, "00 05", /directory is damaged/],
      // An entry behind the end of the directory would come to life.
      [basicDisk(), 308, 32, Buffer.concat([Buffer.alloc(32, 0xff), basicEntry("OLD", "00 00 07")]), /upset/],
      [Buffer.alloc(630 * 256), 0, 0, "00", /format it first/],
    ];
    for (const [image, sector, offset, data, cause] of cases) {
      put(image, sector, offset, data);
      await assert.rejects(add(image, "NEW.DAT", "x"), cause);
    }
  });

  it("leaves alone a folder, a protected file, and the file that a disk boots from", async () => {
    const os9 = os9Disk();
    put(os9, 0, 0x15, "00 00 0D");
    put(os9, 16, 0, "2D");
    await assert.rejects(remove(os9, "CMDS"), /is a folder/);
    await assert.rejects(add(os9, "startup", "x"), /boots from it/);
    await assert.rejects(remove(os9, "CMDS/dir"), /attributes forbid/);
    const flex = await add(await add(await blank("flex", 350), "FLEX.SYS", "x"), "A.CMD", "x");
    put(flex, 0, 5, "01 01");
    put(flex, 4, 16 + 24 + 11, "40");
    await assert.rejects(remove(flex, "FLEX.SYS"), /boots from it/);
    await assert.rejects(remove(flex, "A.CMD"), /is protected/);
  });

  it("lists both systems of a shared floppy, and fills it without touching BASIC's part", async () => {
    const image = sharedDisk();
    assert.deepEqual(await names(image), ["CMDS", "CMDS/dir", "startup", "GAME.BIN"]);
    const basicPart = Buffer.from(image.subarray(297 * 256, 333 * 256));
    await assert.rejects(add(image, "big", Buffer.alloc(562 * 256)), { reason: "disk-full" });
    await add(image, "big", Buffer.alloc(561 * 256, 1));
    assert.ok(image.subarray(297 * 256, 333 * 256).equals(basicPart));
    await assert.rejects(add(image, "GAME.BIN", "x"), /OS-9 shares the disk/);
    assert.deepEqual(await names(await remove(image, "GAME.BIN")), ["CMDS", "CMDS/dir", "big", "startup"]);
  });

  it("leaves a picture in Disk BASIC's directory out of the list, and keeps it", async () => {
    const image = basicDisk();
    const rows = ["00 00 FF 00 00", "8F 8F 8F 8F 8F", "00 00 21 00 10", "8F 8F 8F 8F 8F", "8F 8F 8F 8F 8F"];
    const picture = Buffer.concat(rows.map((rest) => basicEntry("\x8f\x80\x9f\xaf \x8f\x8f\x8f\x8f\x8f\x8f", rest)));
    put(image, 308, 96, picture);
    await add(await add(image, "A", "x"), "B", "x");
    assert.deepEqual(await names(image), ["GAME.BIN", "A", "NOTES", "B"]);
    assert.equal(at(image, 308, 96, 160), hex(picture));
  });
});

describe("Text on a disk", () => {
  it("gets carriage returns, however it was saved", () => {
    const text = "é 1\n2";
    const saved = [
      text,
      Buffer.from(`\ufeff${text}\n`),
      Buffer.from("é 1\r\n2\r\n", "latin1"),
      Buffer.from(`\ufeff${text}`, "utf16le"),
      "e\u0301 1\r2\r",
    ];
    for (const input of saved) assert.equal(hex(toDiskText("os9", input)), "E9 20 31 0D 32 0D");
    assert.throws(() => toDiskText("basic", "10 REM\n20 PRINT “A”"), /no "“": replace it in line 2/);
  });

  it("has no tabs on FLEX, where a tab and a count stand for spaces", () => {
    assert.equal(toDiskText("flex", "A\tB\tC\n\tD").toString(), "A       B       C\r        D\r");
    assert.equal(fromDiskText("flex", Buffer.from("A\t\rB\r\0\0")), `A${" ".repeat(13)}B\n`);
    assert.equal(fromDiskText("os9", Buffer.from("A\tB\r")), "A\tB\n");
  });
});
