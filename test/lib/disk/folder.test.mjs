import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import fc from "fast-check";
import { ServedFolder } from "#lib/disk/folder";
import { folderWith } from "./fixtures.mjs";

describe("the served folder", () => {
  let outside, path, folder;
  before(() => {
    outside = folderWith({ "secret.dsk": "secret" });
    path = join(outside, "disks");
    mkdirSync(join(path, "Games"), { recursive: true });
    mkdirSync(`${path}2`);
    for (const name of ["Games/Zork.DSK", "a.dsk", "Cafe\u0301.dsk", ".hidden", "..odd"]) {
      writeFileSync(join(path, name), "abc");
    }
    symlinkSync(join(outside, "secret.dsk"), join(path, "out.dsk"));
    symlinkSync(join(outside, "new.dsk"), join(path, "dangling.dsk"));
    symlinkSync(`${path}2`, join(path, "sibling"));
    symlinkSync("Games/Zork.DSK", join(path, "in.dsk"));
    folder = new ServedFolder(path);
  });

  it("finds a file as people type its name", () => {
    for (const name of ["Games/Zork.DSK", "games/zork.dsk", " GAMES\\ZORK.DSK ", "./Games//Zork.DSK", "in.dsk"]) {
      assert.equal(folder.find(name).path, join(path, "Games", "Zork.DSK"), name);
    }
    assert.equal(folder.find("games/zork.dsk").name, "Games/Zork.DSK");
    assert.equal(folder.find("CAF\u00c9.DSK").name, "Cafe\u0301.dsk");
    assert.equal(folder.find("..odd").name, "..odd");
  });

  it("refuses every way out", () => {
    const ways = ["../secret.dsk", "Games/../a.dsk", "..\\secret.dsk", join(outside, "secret.dsk"), "C:\\a.dsk"];
    for (const name of [...ways, "out.dsk", "OUT.DSK", "sibling/new.dsk"]) {
      assert.throws(() => folder.locate(name), { code: "bad-input", reason: "outside-folder" }, name);
    }
    assert.throws(() => folder.locate("dangling.dsk"), { code: "not-found" });
  });

  it("names the missing file, and the missing folder", () => {
    assert.throws(() => folder.find("b.dsk"), { code: "not-found", message: `There is no "b.dsk" in ${path}` });
    assert.throws(() => new ServedFolder(join(path, "gone")).find("a.dsk"), /The folder .*gone does not exist/);
    for (const name of ["", " ", "a\0b", "x".repeat(2000), undefined]) {
      assert.throws(() => folder.find(name), { code: "bad-input" });
    }
  });

  it("lists what is inside, without hidden files or links that lead out", async () => {
    const names = async (subfolder) => (await folder.list(subfolder)).map(({ name, bytes }) => `${name} ${bytes}`);
    assert.deepEqual(await names(), ["a.dsk 3", "Cafe\u0301.dsk 3", "Games 0", "in.dsk 3"]);
    assert.deepEqual(await names("games"), ["Zork.DSK 3"]);
    await assert.rejects(folder.list("sibling"), { reason: "outside-folder" });
  });

  it("gives a path inside the folder or a clear error for any name", () => {
    const piece = fc.constantFrom("..", ".", "/", "\\", " ", "Games", "sibling", "out.dsk", "a.dsk", "new", "c:");
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
        try {
          return folder.locate(pieces.join("")).path.startsWith(path + sep);
        } catch (error) {
          return ["bad-input", "not-found"].includes(error.code);
        }
      }),
    );
  });
});
