import assert from "node:assert/strict";
import { diskFolder, RawCoCo } from "#support/drivewire";
import { loadFlow } from "#support/nodes";
import { dial, freePort } from "#support/peers";
import { until } from "#support/until";
import { basicDisk, flexDisk, os9Disk } from "../lib/disk/filesystems/images.mjs";

async function start(type, files) {
  const port = await freePort();
  const drives = Object.keys(files).map((file, drive) => ({ drive, file }));
  const nodes = [{ id: "server", type, transport: "listen", port, folder: diskFolder(files), drives }];
  const flow = await loadFlow(nodes);
  const ask = async (topic, payload) => (await flow.give("server", { topic, payload })).payload;
  return { flow, nodes, port, ask };
}

describe("The files inside a disk, from a flow", () => {
  it("are named in a DriveWire server's activity, listed, and fetched by plain text", async () => {
    const { flow, port, ask } = await start("drivewire-server", { "a.dsk": basicDisk(), "b.os9": os9Disk() });
    await new RawCoCo(await dial(port)).read(0, 297);
    const read = await until(() => flow.payloads("server").find(({ op }) => op === "read"));
    assert.deepEqual([read.file, read.inside], ["a.dsk", "GAME.BIN"]);
    const { system, freeBytes, files } = await ask("dir", "1");
    assert.deepEqual([system, freeBytes, files[1]], ["os9", 8192, { name: "CMDS/dir", bytes: 513 }]);
    assert.equal((await ask("get", "game.bin")).length, 2576);
    assert.equal((await ask("get", "1/CMDS/dir")).length, 513);
    assert.deepEqual(await ask("get", { drive: 1, name: "startup" }), Buffer.alloc(5, 13));
    await assert.rejects(ask("get", "1/GAME.BIN"), /"GAME.BIN" was not found/);
    await assert.rejects(ask("get", "1/"), /File name is missing/);
    await assert.rejects(ask("dir", 2), /Drive 2 is empty/);
  });

  it("are still named, once for each sector, after a full deploy", async () => {
    const { flow, nodes, port } = await start("drivewire-server", { "a.dsk": basicDisk() });
    const coco = new RawCoCo(await dial(port));
    await flow.deploy(nodes, "full");
    await coco.read(0, 297);
    await coco.read(0, 0);
    const names = () => flow.payloads("server").flatMap(({ op, inside }) => (op === "read" ? [inside] : []));
    await until(() => names().length >= 2);
    assert.deepEqual(names(), ["GAME.BIN", "NOTES"]);
  });

  it("are listed and fetched from a Corsham drive", async () => {
    const { ask } = await start("corsham-drive", { "A.DSK": flexDisk() });
    assert.equal((await ask("dir", { drive: 0 })).label, "WORK");
    assert.deepEqual(await ask("get", "0/A.TXT"), Buffer.alloc(252, 12));
  });
});
