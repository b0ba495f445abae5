import assert from "node:assert/strict";
import fs from "node:fs";
import { serve } from "#support/drivewire";
import { settle } from "#support/virtual-timers";
import { serverBench } from "../corsham/bench.mjs";
import { IMAGE, wire } from "../corsham/exchanges.mjs";
import { driveBench, numbered, sector } from "./fixtures.mjs";

const PLAIN = { drive: 0, file: "a.dsk" };

describe("a disk that is mounted again", () => {
  const open = driveBench();
  const startCorsham = serverBench();

  async function ejectedWithChanges() {
    const bench = open({ "a.dsk": numbered(4) }, { drives: [{ ...PLAIN, overlay: true }] });
    bench.drives.write(0, 1, sector(0xa5));
    await bench.drives.eject(0);
    return bench;
  }

  it("keeps its overlay while changes wait, in any drive and under any spelling", async () => {
    const { drives, read, content } = await ejectedWithChanges();
    const { overlay, changedBytes } = await drives.mount({ drive: 3, file: "A.DSK" });
    assert.deepEqual([overlay, changedBytes, drives.write(3, 2, sector(0x5a))], [true, 256, "ok"]);
    assert.deepEqual([read(3, 1)[1], content("a.dsk")], [sector(0xa5), numbered(4)]);
    await drives.commit(3);
    assert.equal((await drives.mount({ drive: 3, file: "a.dsk" })).overlay, false);
  });

  it("is refused without its overlay while changes wait, unless it is read-only", async () => {
    const { drives, read } = await ejectedWithChanges();
    await assert.rejects(drives.mount({ ...PLAIN, overlay: false }), {
      code: "refused",
      message: /"a.dsk" has changes waiting/,
    });
    await drives.mount({ ...PLAIN, overlay: "false", readOnly: true });
    assert.deepEqual([read(0, 1)[1], drives.write(0, 1, sector(9))], [sector(1), "write-protected"]);
  });

  it("keeps its overlay when the form's row has none, after a restart or a deploy", async () => {
    const { folder, content } = await ejectedWithChanges();
    const { drives } = open({}, { folder, drives: [{ ...PLAIN, overlay: false }] });
    assert.equal(drives.write(0, 2, sector(9)), "ok");
    await drives.configure({ folder, drives: [{ ...PLAIN, drive: 1, overlay: false }] });
    assert.deepEqual([drives.write(1, 3, sector(9)), drives.info(1).changedBytes], ["ok", 768]);
    assert.deepEqual(content("a.dsk"), numbered(4));
  });

  it("keeps its overlay if the first change comes while the mount waits its turn", async () => {
    const { drives } = open({ "a.dsk": numbered(4) }, { drives: [{ ...PLAIN, overlay: true }] });
    drives.beginRequest();
    const mounted = drives.mount(PLAIN);
    await settle();
    drives.write(0, 1, sector(0xa5));
    drives.endRequest();
    assert.equal((await mounted).changedBytes, 256);
  });

  it("is not held back by the overlay of a disk that was since replaced", async () => {
    const { drives, path } = await ejectedWithChanges();
    fs.writeFileSync(path("a.dsk"), numbered(8));
    assert.equal((await drives.mount(PLAIN)).overlay, false);
    assert.ok(fs.existsSync(path("a.dsk.overlay")));
  });

  it("stays read-only for a Corsham host if SD.CFG marks it so", async () => {
    const { expect, content } = startCorsham();
    await expect('13 01 12 02 00 "B.DSK" 00 14 02', "82 82 93 03");
    await expect(wire("19 02 02 00 00 00", sector(9), '13 02 1B "B.DSK" 00'), "83 0D 82 83 0D");
    assert.ok(content("B.DSK").equals(IMAGE));
  });

  it("stays read-only for a flow if the folder marks it so, unless the flow says otherwise", async () => {
    const { drives } = open(
      { "a.dsk": numbered(4) },
      { drives: [], folderDrives: () => [{ drive: 1, file: "A.DSK", readOnly: true }] },
    );
    await drives.eject(1);
    assert.equal((await drives.mount(PLAIN)).readOnly, true);
    assert.equal((await drives.mount({ ...PLAIN, readOnly: false })).readOnly, false);
  });

  it("stays read-only for a Color Computer if the form marks it so", async () => {
    const { coco } = serve({ "a.dsk": numbered(4) }, { drives: [{ ...PLAIN, readOnly: true }] });
    await coco.command("dw disk eject 0");
    assert.match(await coco.command("dw disk insert 0 a.dsk"), /write-protected/);
  });

  it("goes back to the form's row on request", async () => {
    const { drives } = open({ "a.dsk": numbered(4), "b.dsk": numbered(4) }, { drives: [PLAIN] });
    for (const drive of [0, 1]) await drives.mount({ drive, file: "b.dsk" });
    for (const drive of [0, 1]) await drives.restore(drive);
    assert.deepEqual(
      drives.snapshot().map(({ file }) => file),
      ["a.dsk"],
    );
  });
});
