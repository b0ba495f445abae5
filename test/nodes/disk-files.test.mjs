import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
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

  for (const [type, format, inside, bytes] of [
    ["drivewire-server", "basic", "NOTES.TXT", 4],
    ["drivewire-server", "os9", "notes.txt", 4],
    ["corsham-drive", "flex", "NOTES.TXT", 252],
  ]) {
    it(`are put on a new ${format} disk, fetched as text and deleted`, async () => {
      const { flow, ask } = await start(type, {});
      await ask("create", { file: "NEW.DSK", format, drive: 1 });
      const change = { change: "created", drive: 1, file: "NEW.DSK", inside, bytes };
      assert.deepEqual(await ask("put", { drive: 1, name: "notes.txt", data: "A\r\nB" }), change);
      assert.equal(await ask("get", { drive: 1, name: inside, text: true }), "A\nB\n");
      await assert.rejects(ask("put", { drive: 1, name: inside }), /Data is missing/);
      await assert.rejects(ask("put", Buffer.of(1)), /use an object/);
      assert.deepEqual(await ask("delete", `1/${inside}`), { ...change, change: "deleted" });
      await flow.timers.advance(5000);
      const told = flow.sent("server").filter(({ topic }) => topic === "file");
      assert.deepEqual(
        told.map(({ payload }) => payload.change),
        ["created", "deleted"],
      );
      assert.deepEqual(told[0].payload, { op: "file", ...change, status: "ok", ms: 0, time: told[0].payload.time });
    });
  }

  it("are named in the log when the computer renames one, even through a deploy", async () => {
    const { flow, nodes, port } = await start("drivewire-server", { "a.dsk": basicDisk() });
    const coco = new RawCoCo(await dial(port));
    const { data } = await coco.read(0, 308);
    await flow.timers.advance(0);
    await coco.write(0, 308, data.fill("PLAY", 0, 4));
    await flow.deploy(nodes, "full");
    await flow.timers.advance(3000);
    const folder = join(flow.userDir, "signalbox/log");
    const line = await until(
      () =>
        existsSync(folder) &&
        readdirSync(folder)
          .map((day) => readFileSync(join(folder, day), "utf8"))
          .join(""),
    );
    const { area, type, text, thing } = JSON.parse(line);
    assert.deepEqual(
      [area, type, text, thing.name],
      ["disks", "file", "Renamed GAME.BIN to PLAY.BIN on a.dsk", "a.dsk"],
    );
  });

  it("are saved by the simulated Color Computer, which takes its disk away unless it holds a file of the user's", async () => {
    const [folder, other] = [diskFolder(), diskFolder()];
    const simulated = { id: "server", type: "drivewire-server", transport: "simulator", folder };
    const real = { ...simulated, transport: "listen", port: await freePort() };
    const flow = await loadFlow([simulated]);
    const saves = () => flow.payloads("server").filter(({ op, inside }) => op === "file" && /^DIARY/.test(inside));
    const runUntil = (check) => until(() => flow.timers.advance(500).then(check));
    const { change, drive, inside } = await runUntil(() => saves()[0]);
    assert.deepEqual([change, drive, inside], ["created", 3, "DIARY1.TXT"]);
    const held = async () => (await flow.give("server", { topic: "status" })).payload.drives.length;
    await flow.deploy([real]);
    await runUntil(() => readdirSync(folder).length === 0);
    assert.equal(await held(), 0);

    await flow.deploy([simulated]);
    await runUntil(() => saves().length > 1);
    await flow.deploy([{ ...simulated, folder: other }]);
    await runUntil(() => readdirSync(folder).length === 0);

    await flow.deploy([real]);
    const before = saves().length;
    await flow.deploy([simulated]);
    await runUntil(() => saves().length > before);
    // The user has saved a GAME.BIN of their own, which differs in size from the simulator's.
    const path = join(folder, "simulator-scratch.dsk");
    const image = readFileSync(path);
    image.writeUInt16BE(7, 308 * 256 + 32 + 14);
    writeFileSync(path, image);
    await flow.deploy([real]);
    await flow.timers.advance(2000);
    assert.deepEqual([readdirSync(folder), await held()], [["simulator-scratch.dsk"], 1]);
  });

  it("are listed and fetched from a Corsham drive", async () => {
    const { ask } = await start("corsham-drive", { "A.DSK": flexDisk() });
    assert.equal((await ask("dir", { drive: 0 })).label, "WORK");
    assert.deepEqual(await ask("get", "0/A.TXT"), Buffer.alloc(252, 12));
  });
});
