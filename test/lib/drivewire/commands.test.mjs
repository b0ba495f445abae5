import fc from "fast-check";
import assert from "node:assert/strict";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { RAMP, serve } from "#support/drivewire";

const OK = "OK command successful\n\r";
const named = (opcode, name) => Buffer.concat([Buffer.of(opcode, name.length), Buffer.from(name)]);
const held = ({ drives }) => drives.list().map(({ drive, file }) => `${drive} ${file}`);

describe("The dw command", () => {
  it("inserts, shows and ejects, with short forms and in any letter case", async () => {
    const rig = serve({ "Space Games.dsk": RAMP }, { drives: [] });
    assert.equal(await rig.coco.command("DW D I 255 SPACE GAMES.DSK"), `${OK}255  Space Games.dsk\r\n`);
    assert.deepEqual(await rig.coco.read(255, 0), { data: RAMP, status: "00" });
    assert.equal(await rig.coco.command("dw disk show"), `${OK}255  Space Games.dsk\r\n`);
    assert.match(await rig.coco.command("dw disk sh 255"), /raw image, 256 bytes\r\n1 reads, 0 writes/);
    assert.match(await rig.coco.command("dw disk eject all"), /^OK.*Ejected/s);
    assert.equal(await rig.coco.command("dw disk show"), `${OK}All drives are empty\r\n`);
    const changes = rig.activity
      .filter(({ file, op }) => file && op !== "read")
      .map(({ op, drive }) => `${op} ${drive}`);
    assert.deepEqual(changes, ["mount 255", "eject 255"]);
  });

  it("creates a disk, with or without a name, and never over a file", async () => {
    const rig = serve({ "blank1.dsk": RAMP }, { drives: [] });
    await rig.coco.command("dw disk create 1 new.dsk");
    await rig.coco.command("dw disk create 2");
    assert.match(await rig.coco.command("dw disk create 3 BLANK1.DSK"), /^FAIL 202 .*already exists/);
    assert.deepEqual(held(rig), ["1 new.dsk", "2 blank2.dsk"]);
    assert.equal(await rig.coco.write(1, 0, RAMP), "00");
    assert.match(await rig.coco.command("dw disk write 1"), /^OK/);
    assert.deepEqual(readFileSync(join(rig.folder, "new.dsk")), RAMP);
  });

  it("sets write protection, which a second mount of the file keeps", async () => {
    const { coco } = serve({ "a.dsk": RAMP });
    await coco.command("dw disk set 0 writeprotect true");
    await coco.command("dw disk insert 1 a.dsk");
    assert.deepEqual([await coco.write(0, 0, RAMP), await coco.write(1, 0, RAMP)], ["F2", "F2"]);
  });

  it("lists the folder in plain characters, and tells the server's state", async () => {
    const { coco } = serve({ "a.dsk": RAMP, "b\u00e9\u001b.dsk": "" }, { drives: [{ drive: 0, file: "a.dsk" }] });
    assert.equal(await coco.command("dw server dir"), `${OK}       256  a.dsk\r\n         0  b??.dsk\r\n`);
    assert.match(await coco.command("dw s st"), /^OK.*Disks mounted: 1/s);
    assert.equal(await coco.command("dw"), `${OK}dw commands: disk, server\r\n`);
  });

  it("fails with DriveWire 4's numbers, on one line that fits the client's buffer", async () => {
    const { coco } = serve({ "a.dsk": RAMP, "b.sdf": Buffer.concat([Buffer.from("SDF1\x01\x01")], 512 + 6656) });
    for (const [line, number] of [
      ["dw frobnicate", "010"],
      ["dw disk s", "010"],
      ["dw disk insert 1", "010"],
      ["dw disk insert 256 a.dsk", "101"],
      ["dw disk eject 7", "102"],
      ["dw disk create 0 new.dsk", "103"],
      ["dw disk insert 2 b.sdf", "104"],
      [`dw disk insert 2 ${"n".repeat(200)}`, "203"],
      ["dw midi status", "204"],
    ]) {
      assert.match(await coco.command(line), new RegExp(`^FAIL ${number} [ -~]{1,240}\n\r$`), line);
    }
  });

  it("keeps a disk's overlay when it is ejected and inserted again", async () => {
    const rig = serve({ "a.dsk": RAMP }, { drives: [{ drive: 0, file: "a.dsk", overlay: true }] });
    await rig.coco.command("dw disk eject 0");
    assert.equal(await rig.coco.command("dw disk insert 1 a.dsk"), `${OK}  1  a.dsk (overlay)\r\n`);
    assert.equal(await rig.coco.write(1, 0, Buffer.alloc(256)), "00");
    assert.deepEqual(readFileSync(join(rig.folder, "a.dsk")), RAMP);
  });

  it("gives the Color Computer no network", async () => {
    const { coco } = serve();
    for (const line of ["tcp connect 127.0.0.1 23", "tcp listen 6809", "AT", "ATDT127.0.0.1:23", "atz", "AT&F"]) {
      assert.match(await coco.command(line), /^FAIL 204 not implemented/, line);
    }
  });

  it("answers any line with one status line", async () => {
    const rig = serve({ "a.dsk": RAMP });
    const word = fc.oneof(
      fc.constantFrom(
        "show",
        "insert",
        "eject",
        "set",
        "dir",
        "write",
        "0",
        "all",
        "a.dsk",
        "constructor",
        "__proto__",
      ),
      fc.string({ maxLength: 8 }),
    );
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom("disk", "server", ""),
        fc.array(word, { maxLength: 4 }),
        async (group, words) => {
          assert.match(await rig.coco.command(`dw ${group} ${words.join(" ")}`), /^(OK|FAIL (?!202)\d{3}) [ -~]+\n\r/);
        },
      ),
      { numRuns: 60 },
    );
  });
});

describe("Named objects", () => {
  it("get the highest free drive, or the one that holds them already, but never drive 0", async () => {
    const rig = serve({ "a.dsk": RAMP, "b.dsk": "" }, { drives: [{ drive: 0, file: "a.dsk" }] });
    assert.equal(await rig.coco.ask("01 05 41 2E 44 53 4B", 1), "FF");
    assert.equal(await rig.coco.ask(named(1, "b.dsk"), 1), "FE");
    assert.equal(await rig.coco.ask(named(1, "a.dsk"), 1), "FF");
    assert.deepEqual((await rig.coco.read(255, 0)).data, RAMP);
  });

  it("must exist to be mounted, and must not to be created", async () => {
    const { coco, activity } = serve();
    assert.equal(await coco.ask(named(1, "new"), 1), "00");
    assert.match(activity[0].error, /no "new"/);
    assert.equal(await coco.ask(named(2, "new"), 1), "FF");
    assert.equal(await coco.ask(named(2, "new"), 1), "00");
  });
});

describe("The served folder", () => {
  it("cannot be left by .., a full path or a link, with dw or a named object", async () => {
    const rig = serve();
    const outside = join(rig.folder, "..");
    writeFileSync(join(outside, "secret.dsk"), RAMP);
    symlinkSync(join(outside, "secret.dsk"), join(rig.folder, "link.dsk"));
    symlinkSync(outside, join(rig.folder, "out"));
    const ways = (file) => [`../${file}`, `..\\${file}`, join(outside, file), `out/${file}`];
    const refused = async (line) => assert.match(await rig.coco.command(line), /^FAIL 010 .*served folder/, line);
    for (const name of [...ways("secret.dsk"), "link.dsk"]) {
      await refused(`dw disk insert 1 ${name}`);
      assert.equal(await rig.coco.ask(named(1, name), 1), "00");
    }
    for (const name of ways("new.dsk")) {
      await refused(`dw disk create 1 ${name}`);
      assert.equal(await rig.coco.ask(named(2, name), 1), "00");
    }
    for (const name of ["..", outside, "out"]) await refused(`dw server dir ${name}`);
    assert.equal(await rig.coco.command("dw server dir"), OK);
    assert.deepEqual([held(rig), readdirSync(outside).sort()], [[], ["disks", "secret.dsk"]]);
  });
});
