import assert from "node:assert/strict";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { listenLink } from "#lib/link/listen";
import { bytes } from "#support/bytes";
import { diskFolder, numberedImage, RAMP, RawCoCo } from "#support/drivewire";
import { loadFlow } from "#support/nodes";
import { BytePeer, dial, freePort, openListener } from "#support/peers";
import { until } from "#support/until";

async function listening(settings = {}, { others = [], ...options } = {}) {
  const port = await freePort();
  const folder = settings.folder ?? diskFolder({ "a.dsk": RAMP, "b.dsk": numberedImage(630) });
  const server = { id: "dw", type: "drivewire-server", transport: "listen", port, folder, ...settings };
  const flow = await loadFlow([server, ...others], options);
  const coco = new RawCoCo(await dial(port));
  /** Sends bytes that get no reply, and waits until the server has dealt with them. */
  const tell = (request) => coco.ask(`${request} 25 00`, 4);
  return { flow, coco, folder, port, tell };
}

describe("drivewire-server", () => {
  it("serves a disk mounted by a message, also after a restart, and reports each sector", async () => {
    const first = await listening();
    await first.flow.give("dw", { topic: "mount", payload: { drive: 200, file: "a.dsk" } });
    const { flow, coco } = await listening({ folder: first.folder }, { userDir: first.flow.userDir });
    assert.deepEqual(await coco.read(200, 0), { data: RAMP, status: "00" });
    const { topic, payload } = await until(() => flow.sent("dw")[0]);
    assert.deepEqual(
      [topic, payload],
      ["read", { op: "read", drive: 200, sector: 0, file: "a.dsk", status: "ok", ms: 0, time: payload.time }],
    );
    assert.equal((await flow.shown("dw")).text, "read drive 200, sector 0");
  });

  it("keeps writes to an overlay out of the image until they are committed", async () => {
    const { flow, coco, folder } = await listening({ drives: [{ drive: 0, file: "a.dsk", overlay: true }] });
    const changed = Buffer.alloc(256, 7);
    assert.equal(await coco.write(0, 0, changed), "00");
    assert.deepEqual([(await coco.read(0, 0)).data, readFileSync(join(folder, "a.dsk"))], [changed, RAMP]);
    await flow.give("dw", { topic: "commit", payload: 0 });
    assert.deepEqual(readFileSync(join(folder, "a.dsk")), changed);
  });

  it("passes its settings on to the protocol", async () => {
    const drives = [{ drive: 1, file: "b.dsk" }];
    const { coco } = await listening({ drives, hdbdos: "true", readOrder: "checksum-first", sync: true });
    assert.match(await coco.ask("52 00 00 03 AA", 259), /^00 00 35 01 34 00/);
    assert.equal(await coco.write(0, 938, RAMP), "00");
  });

  it("does not turn HDB-DOS translation back on under a running OS-9 at a deploy or a restart", async () => {
    const bridge = listenLink({ port: 0 });
    const machines = [];
    bridge.opened.on((channel) => machines.push(new RawCoCo(new BytePeer(channel))));
    const folder = diskFolder({ "a.dsk": numberedImage(1000), "b.dsk": numberedImage(630) });
    const drives = ["a.dsk", "b.dsk"].map((file, drive) => ({ drive, file }));
    const port = await openListener(bridge);
    const nodes = [{ id: "dw", type: "drivewire-server", transport: "tcp", port, folder, drives, hdbdos: true }];
    const next = async () => (await until(() => machines.length > 0), machines.shift());
    const sectorAt938 = async (coco) => (await coco.read(0, 938)).data.readUInt16BE();
    try {
      const first = await loadFlow(nodes);
      const os9 = await next();
      assert.equal(await os9.ask("5A 01", 1), "04");
      await first.deploy(nodes);
      assert.equal(await sectorAt938(os9), 938);
      const flow = await loadFlow(nodes, { userDir: first.userDir });
      const coco = await next();
      assert.equal(await sectorAt938(coco), 938);
      assert.equal((await flow.give("dw", { topic: "status" })).payload.translating, false);
      await coco.ask("FF 23", 6);
      await loadFlow(nodes, { userDir: first.userDir });
      assert.equal(await sectorAt938(await next()), 308);
    } finally {
      await bridge.close();
    }
  });

  it("translates again for an emulator that starts afresh", async () => {
    const { coco, port } = await listening({ drives: [{ drive: 1, file: "b.dsk" }], hdbdos: true });
    await coco.ask("5A 01", 1);
    assert.equal((await new RawCoCo(await dial(port)).read(0, 938)).data.readUInt16BE(), 308);
  });

  it("tells the time of a fast clock", async () => {
    const clock = { id: "clock", type: "fast-clock-source", time: "18:30", running: false };
    const { coco } = await listening({ clock: "clock" }, { others: [clock] });
    assert.match(await coco.ask("23", 6), / 12 1E 00$/);
  });

  it("sends print jobs and channel lines to output 3", async () => {
    const { flow, tell } = await listening();
    await tell("50 48 50 49 50 0D 46 45 04 84 6F 84 6E 84 0D");
    assert.deepEqual(
      flow.sent("dw", 2).map(({ topic, payload, drivewire }) => [topic, payload, drivewire]),
      [
        ["print", "HI\n", { bytes: bytes("48 49 0D"), ending: "flush" }],
        ["serial/4", "on", { channel: 4, bytes: bytes("6F 6E") }],
      ],
    );
  });

  it("hands on half a print job when it is stopped", async () => {
    const { flow, tell } = await listening();
    await tell("50 48");
    await flow.deploy([]);
    assert.deepEqual(flow.payloads("dw", 2), ["H"]);
  });

  it("gives a channel values as lines and a Buffer as it is, and hangs up", async () => {
    const { flow, coco, tell } = await listening();
    await tell("45 02");
    for (const payload of [true, 7, "a\n\u0103\n", bytes("00 FF")])
      await flow.give("dw", { topic: "Serial/2", payload });
    assert.deepEqual((await flow.give("dw", { topic: "status" })).payload.channels, [2]);
    await flow.give("dw", { topic: "hangup/2" });
    assert.equal(await coco.ask("43 63 02 0D 43", 17), "13 0D 74 72 75 65 0D 37 0D 61 0D 3F 0D 00 FF 10 02");
  });

  it("refuses a wrong channel message with the cause", async () => {
    const { flow } = await listening();
    await assert.rejects(flow.give("dw", { topic: "serial/15", payload: "x" }), /from 0 to 14/);
    await assert.rejects(flow.give("dw", { topic: "serial/2", payload: {} }), /text, a number/);
    await assert.rejects(flow.give("dw", { topic: "serial/2", payload: "x" }), /not open/);
    await assert.rejects(flow.give("dw", { topic: "serial" }), /mount.*serial\/<channel>/);
  });

  it("shows a turbo ROM in the status until a sector gets through, and logs it once", async () => {
    const { flow, coco, tell } = await listening({ drives: [{ drive: 0, file: "a.dsk" }] });
    await tell("FD 13 FF 37 FD 49");
    assert.match((await flow.shown("dw")).text, /^Turbo ROM/);
    await coco.read(0, 0);
    assert.equal((await flow.shown("dw")).fill, "green");
    assert.equal(flow.logs.filter(({ text }) => /Turbo/.test(text)).length, 1);
  });

  it("says that an image was deleted", async () => {
    const { flow, coco, folder } = await listening({ drives: [{ drive: 0, file: "a.dsk" }] });
    rmSync(join(folder, "a.dsk"));
    assert.equal(await coco.write(0, 0, RAMP), "F5");
    assert.match((await flow.shown("dw")).text, /Drive 0.*a\.dsk.*deleted/);
  });

  it("runs on the simulator with no other setting, and leaves no timer when stopped", async () => {
    const flow = await loadFlow([{ id: "dw", type: "drivewire-server" }]);
    await flow.give("dw", { topic: "serial/5", payload: true, retain: true });
    const runUntil = (check) => until(() => flow.timers.advance(100).then(check));
    await runUntil(() => flow.payloads("dw", 2).includes("thrown"));
    for (const op of ["read", "write"]) await runUntil(() => flow.sent("dw").some(({ topic }) => topic === op));
    assert.deepEqual(flow.logs, []);
    await flow.deploy([]);
    assert.equal(flow.timers.pending, 0);
  });
});
