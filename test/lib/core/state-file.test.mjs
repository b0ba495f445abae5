import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { StateFile } from "#lib/core/files/state-file";
import { tempFolder } from "#support/folders";

describe("a state file", () => {
  const format = {
    name: "counter",
    version: 2,
    read(data, version) {
      if (typeof data !== "number") throw new Error("not a number");
      return version === 1 ? data * 10 : data;
    },
  };
  let folder, path, warnings;
  const open = (at = path) => new StateFile(at, format, (text) => warnings.push(text));

  beforeEach(() => {
    folder = tempFolder();
    path = join(folder, "state.json");
    warnings = [];
  });

  it("keeps the newest of many saves, with its format and version, and leaves nothing else", async () => {
    const file = open();
    assert.equal(file.load(), undefined);
    for (let count = 1; count <= 50; count++) void file.save(count);
    await file.settled();
    assert.deepEqual(JSON.parse(readFileSync(path, "utf8")), { format: "counter", version: 2, data: 50 });
    assert.deepEqual([open().load(), readdirSync(folder), warnings], [50, ["state.json"], []]);
  });

  it("keeps the last good state rather than save more values than it could read again", async () => {
    const file = new StateFile(path, { ...format, read: (data) => data }, (text) => warnings.push(text));
    // The file's own object, its format, its version and the list are values too.
    const most = Array(24_998).fill([0]);
    await file.save(most);
    await file.save([...most, 0]);
    assert.deepEqual(file.load(), most);
    assert.match(warnings.join(), /over 50000 values/);
  });

  it("migrates an earlier version, even after an editor added a byte-order mark", () => {
    writeFileSync(path, '\uFEFF{"format":"counter","version":1,"data":4}\r\n');
    assert.equal(open().load(), 40);
  });

  it("sets each damaged or newer file aside with a warning, and never writes over it", async () => {
    const contents = [
      "",
      '{"format":"coun',
      '{"format":"counter","version":3,"data":1}',
      '{"format":"counter","version":2}',
    ];
    for (const content of contents) {
      writeFileSync(path, content);
      const file = open();
      assert.equal(file.load(), undefined);
      await file.save(1);
      assert.equal(readFileSync(/kept as (.*)/.exec(warnings.at(-1))[1], "utf8"), content);
    }
    assert.equal(readdirSync(folder).length, contents.length + 1);
  });

  it("warns once when it cannot be saved", async () => {
    writeFileSync(path, "");
    const file = open(join(path, "below-a-file.json"));
    await file.save(1);
    await file.save(2);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /Could not save/);
  });
});
