import assert from "node:assert/strict";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { diskFolder, numberedImage, RAMP, RawCoCo } from "#support/drivewire";
import { loadFlow } from "#support/nodes";
import { BytePeer, dial, freePort, serveOne } from "#support/peers";
import { until } from "#support/until";
import { FakeDashboard } from "#support/widgets";
import { basicDisk } from "../lib/disk/filesystems/images.mjs";

const GROUP = { id: "group", type: "ui-group" };
const monitor = (settings) => ({ id: "monitor", type: "ui-disk-monitor", group: "group", ...settings });

async function load(nodes) {
  const dashboard = new FakeDashboard();
  const flow = await loadFlow([GROUP, ...nodes], { nodes: [dashboard.module] });
  const ask = (name, payload) => flow.timers.finish(dashboard.ask("monitor", name, payload));
  const state = () => dashboard.ask("monitor", "state");
  const linkIs = (kind) => until(async () => (await state()).servers[0].link.kind === kind, `the link to be ${kind}`);
  return { flow, dashboard, ask, state, linkIs };
}

async function server(settings = {}) {
  const folder = diskFolder({ "GAMES.DSK": basicDisk(), "DATA.DSK": numberedImage(630) });
  const drives = [{ drive: 0, file: "GAMES.DSK" }];
  return {
    id: "coco",
    type: "drivewire-server",
    transport: "listen",
    port: await freePort(),
    folder,
    drives,
    ...settings,
  };
}

describe("the disk monitor", () => {
  it("waits for an emulator, and is connected only while one has dialled in", async () => {
    const coco = await server();
    const { linkIs } = await load([monitor(), coco]);
    await linkIs("listening");
    await dial(coco.port);
    await linkIs("connected");
  });

  it("does not take an open line, or noise on it, for a computer, and says when one was last heard", async () => {
    const bridge = await serveOne();
    try {
      const nodes = [monitor(), await server({ transport: "tcp", host: "127.0.0.1", port: bridge.port })];
      const { flow, state, linkIs } = await load(nodes);
      await linkIs("silent");
      const coco = new RawCoCo(new BytePeer(await until(() => bridge.peer)));
      coco.peer.write(Buffer.of(0xff));
      await until(async () => (await state()).activities[0]?.op === "reset");
      await linkIs("silent");
      await flow.timers.advance(1000);
      await coco.read(0, 0);
      await linkIs("active");
      await flow.timers.advance(10_000);
      await linkIs("quiet");
      await flow.deploy([GROUP, ...nodes]);
      await linkIs("quiet");
    } finally {
      await bridge.link.close();
    }
  });

  it("tells a page once about many sectors until the page asks again, and sums them up in one line", async () => {
    const settings = await server({ drives: [{ drive: 0, file: "DATA.DSK" }] });
    const { flow, dashboard, state } = await load([monitor(), settings]);
    const coco = new RawCoCo(await dial(settings.port));
    await flow.timers.advance(1000);
    await state();
    const before = dashboard.notices;
    for (let sector = 0; sector < 100; sector++) {
      await coco.read(0, sector);
      await flow.timers.advance(30);
    }
    await flow.timers.advance(1000);
    assert.equal(dashboard.notices - before, 1);
    const { activities, servers } = await state();
    assert.deepEqual(
      activities.map(({ op, count, sector }) => [op, count, sector]),
      [["read", 100, 99]],
    );
    const charted = (chart) => chart.reduce((sum, sectors) => sum + sectors);
    assert.equal(charted(servers[0].chart), 100);
    await flow.timers.advance(61_000);
    assert.equal(charted((await state()).servers[0].chart), 0);
  });

  it("counts a drive's sectors afresh for its next disk, and after a reset", async () => {
    const settings = await server();
    const { ask, state } = await load([monitor(), settings]);
    const coco = new RawCoCo(await dial(settings.port));
    const counts = async () => (await state()).servers[0].drives.map(({ reads, writes }) => [reads, writes]).join();
    const countsAre = (wanted) => until(async () => (await counts()) === wanted, `the counts to be ${wanted}`);
    for (const sector of [1, 2]) await coco.read(0, sector);
    await coco.write(0, 3, RAMP);
    await countsAre("2,1");
    await ask("mount", { server: "coco", drive: 0, file: "DATA.DSK" });
    await countsAre("0,0");
    await coco.read(0, 1);
    await countsAre("1,0");
    coco.peer.write(Buffer.of(0xff));
    await countsAre("0,0");
  });

  it("lists changes of disk in their true order, however quickly they follow each other", async () => {
    const settings = await server({ drives: [] });
    const { ask, state } = await load([monitor(), settings]);
    const coco = new RawCoCo(await dial(settings.port));
    const disk = { server: "coco", drive: 0, file: "DATA.DSK" };
    const latest = async () => (await state()).activities.map(({ op, count }) => `${op} x${count}`);
    const mountAndRead = async () => {
      await ask("mount", disk);
      for (const sector of [1, 2]) await coco.read(0, sector);
      await until(async () => (await latest())[0] === "read x2");
    };
    await mountAndRead();
    await ask("eject", disk);
    await mountAndRead();
    assert.deepEqual(await latest(), ["read x2", "mount x1", "eject x1", "read x2", "mount x1"]);
  });

  it("keeps only the latest errors, and counts one that is repeated", async () => {
    const settings = await server();
    const { state } = await load([monitor(), settings]);
    const coco = new RawCoCo(await dial(settings.port));
    for (const drive of [1, 2, 3, 4, 5, 6, 6]) await coco.read(drive, 0);
    await until(async () => (await state()).errors[0]?.count === 2);
    assert.equal((await state()).servers[0].errorCount, 7);
    assert.deepEqual(
      (await state()).errors.map(({ drive, count }) => `${drive} x${count}`),
      ["6 x2", "5 x1", "4 x1", "3 x1"],
    );
  });

  it("drops a disabled server, and leaves the others in their places and colours", async () => {
    const [first, second] = [await server({ name: "Zed" }), await server({ id: "swtpc", type: "corsham-drive" })];
    const { flow, state } = await load([first, monitor(), second]);
    const shown = async () => (await state()).servers.map(({ name, rank }) => `${rank} ${name}`);
    assert.deepEqual(await shown(), ["0 Zed", "1 Corsham drive"]);
    await flow.deploy([GROUP, { ...first, d: true }, monitor(), second], "nodes");
    assert.deepEqual(await shown(), ["1 Corsham drive"]);
    await flow.deploy([GROUP, first, monitor(), second], "nodes");
    assert.deepEqual(await shown(), ["0 Zed", "1 Corsham drive"]);
  });

  it("notices that an idle drive's file has been deleted, and that it is back", async () => {
    const settings = await server();
    const { flow, state } = await load([monitor(), settings]);
    const becomes = (ready) =>
      until(async () => {
        await flow.timers.advance(1000);
        return (await state()).servers[0].drives[0]?.ready === ready;
      });
    await becomes(true);
    rmSync(join(settings.folder, "GAMES.DSK"));
    await becomes(false);
    writeFileSync(join(settings.folder, "GAMES.DSK"), basicDisk());
    await becomes(true);
  });

  it("does not take the simulator that it ran before for a computer on the line", async () => {
    const bridge = await serveOne();
    try {
      const simulated = await server({ transport: "simulator" });
      const { flow, state, linkIs } = await load([monitor(), simulated]);
      await until(async () => {
        await flow.timers.advance(1000);
        return (await state()).activities.some(({ op }) => op === "read");
      }, "the simulated computer to read");
      await flow.deploy([GROUP, monitor(), { ...simulated, transport: "tcp", host: "127.0.0.1", port: bridge.port }]);
      await linkIs("silent");
    } finally {
      await bridge.link.close();
    }
  });

  it("shows why a server could not start", async () => {
    const { state } = await load([monitor(), await server({ port: "99999" })]);
    const [{ link }] = (await state()).servers;
    assert.equal(link.kind, "down");
    assert.match(link.text, /99999/);
  });

  it("shows and controls only the chosen servers", async () => {
    const { ask, state } = await load([monitor({ servers: ["other"] }), await server(), await server({ id: "other" })]);
    assert.deepEqual(
      (await state()).servers.map(({ id }) => id),
      ["other"],
    );
    await assert.rejects(ask("eject", { server: "coco", drive: 0, file: "GAMES.DSK" }), /not running/);
  });

  it("refuses every change from a view-only page, and still lists a disk's files", async () => {
    const settings = await server();
    const { ask, state } = await load([monitor({ readOnly: true }), settings]);
    for (const name of ["mount", "remount", "create", "eject", "commit", "discard", "images", "get", "put", "delete"]) {
      const file = name === "create" ? "NEW.DSK" : "GAMES.DSK";
      await assert.rejects(ask(name, { server: "coco", drive: name === "mount" ? 1 : 0, file }), /view-only/, name);
    }
    const { files } = await ask("files", { server: "coco", drive: 0, search: "game" });
    assert.deepEqual(
      files.map(({ name }) => name),
      ["GAME.BIN"],
    );
    assert.deepEqual(
      (await state()).servers[0].drives.map(({ file }) => file),
      ["GAMES.DSK"],
    );
    assert.deepEqual(readdirSync(settings.folder).sort(), ["DATA.DSK", "GAMES.DSK"]);
  });

  it("does not discard the changes of a disk that took the place of the one on the page", async () => {
    const settings = await server({ drives: [{ drive: 0, file: "DATA.DSK", overlay: true }] });
    const { ask, state } = await load([monitor(), settings]);
    await new RawCoCo(await dial(settings.port)).write(0, 5, RAMP);
    await assert.rejects(
      ask("discard", { server: "coco", drive: 0, file: "GAMES.DSK" }),
      /no longer holds "GAMES.DSK"/,
    );
    assert.equal((await state()).servers[0].drives[0].changedBytes, 256);
  });

  it("does not discard changes that were made after another page committed", async () => {
    const settings = await server({ drives: [{ drive: 0, file: "DATA.DSK", overlay: true }] });
    const { ask, state } = await load([monitor(), settings]);
    const coco = new RawCoCo(await dial(settings.port));
    await coco.write(0, 5, RAMP);
    const shown = { server: "coco", ...(await state()).servers[0].drives[0] };
    await ask("commit", shown);
    await coco.write(0, 6, RAMP);
    await assert.rejects(ask("discard", shown), /just been changed from elsewhere/);
    assert.equal((await state()).servers[0].drives[0].changedBytes, 256);
  });

  it("refuses a name that a Corsham host cannot see and too large a file, and counts no mistake as an error", async () => {
    const settings = await server({ type: "corsham-drive" });
    const { ask, state } = await load([monitor(), settings]);
    await assert.rejects(ask("create", { server: "coco", drive: 1, file: "my long name.dsk" }), /cannot see it/);
    await assert.rejects(ask("create", { server: "coco", drive: 1, file: "data.dsk" }), /already exists/);
    const base64 = Buffer.alloc(512 * 1024 + 1).toString("base64");
    await assert.rejects(ask("put", { server: "coco", drive: 0, file: "GAMES.DSK", name: "A", base64 }), /limit/);
    const { servers, errors } = await state();
    assert.deepEqual([servers[0].errorCount, errors, readdirSync(settings.folder).length], [0, [], 2]);
  });

  it("refuses requests that make no sense, and any name outside the folder", async () => {
    const settings = await server();
    mkdirSync(join(settings.folder, "../private"));
    writeFileSync(join(settings.folder, "../private/X.DSK"), basicDisk());
    const { ask, dashboard, flow } = await load([monitor(), settings]);
    for (const junk of [null, 7, "mount", {}, { name: "state" }]) dashboard.widgets.get("monitor").onSend(junk);
    await assert.rejects(ask("constructor"), /one of images, mount/);
    await assert.rejects(ask("mount", null), /not running/);
    await assert.rejects(ask("images", { server: "coco", folder: "../private" }), /inside the served folder/);
    for (const name of ["mount", "create"]) {
      await assert.rejects(ask(name, { server: "coco", drive: 1, file: "../private/X.DSK" }), /inside the served/);
    }
    assert.deepEqual(flow.logs, []);
  });
});
