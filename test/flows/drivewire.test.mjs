import fc from "fast-check";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { listenLink } from "#lib/link/listen";
import { diskFolder, PATIENT, RAMP, RawCoCo, writeRequest } from "#support/drivewire";
import { example, startNodeRed } from "#support/node-red";
import { BytePeer, dial, freePort, openListener } from "#support/peers";

const server = (id, settings) => ({
  id,
  type: "drivewire-server",
  transport: "listen",
  wires: [["log"]],
  ...PATIENT,
  ...settings,
});
const LOG = { id: "log", type: "debug", active: false, wires: [] };
const drives = [{ drive: 0, file: "a.dsk" }];

describe("A Color Computer and a real Node-RED", () => {
  it("share a disk over TCP, while a missing image and a port in use each name their cause", async () => {
    const folder = diskFolder({ "a.dsk": RAMP });
    const bridge = listenLink({ port: 0 });
    const dialled = new Promise((resolve) =>
      bridge.opened.on((channel) => resolve(new RawCoCo(new BytePeer(channel)))),
    );
    const [port, missingPort, bridgePort] = [await freePort(), await freePort(), await openListener(bridge)];
    try {
      const red = await startNodeRed([
        server("good", { port, folder, drives }),
        server("dialling", { transport: "tcp", port: bridgePort, folder, drives }),
        server("missing", { port: missingPort, folder, drives: [{ drive: 0, file: "gone.dsk" }] }),
        server("busy", { port: bridgePort, folder }),
        LOG,
      ]);
      await red.until(() => /gone\.dsk/.test(red.status("missing")?.text) && /in use/.test(red.status("busy")?.text));
      await red.until(() => /no "gone\.dsk"/.test(red.log) && /Port 127\.0\.0\.1:\d+ is in use/.test(red.log));
      assert.equal((await new RawCoCo(await dial(missingPort)).read(0, 0)).status, "F6");

      const coco = new RawCoCo(await dial(port));
      assert.deepEqual(await coco.read(0, 0), { data: RAMP, status: "00" });
      assert.equal(await coco.write(0, 1, RAMP), "00");
      assert.deepEqual(await (await dialled).read(0, 1), { data: RAMP, status: "00" });
      await red.until(() => red.sent("good").length === 2);
      const seen = red.sent("good").map(({ topic, payload }) => [topic, payload.sector, payload.file, payload.status]);
      assert.deepEqual(seen, [
        ["read", 0, "a.dsk", "ok"],
        ["write", 1, "a.dsk", "ok"],
      ]);
    } finally {
      await bridge.close();
    }
  });

  it("lose no acknowledged sector when Node-RED is killed during random writes", async () => {
    const folder = diskFolder({ "a.dsk": "", "b.dsk": Buffer.of(18, 1) });
    const port = await freePort();
    const both = [...drives, { drive: 1, file: "b.dsk" }];
    const red = await startNodeRed([server("dw", { port, folder, drives: both, wires: [] })]);
    const { end: socket } = await dial(port);
    const places = fc.sample(fc.tuple(fc.nat(1), fc.nat(2000)), 20_000);
    const content = (index) => Buffer.alloc(256, `write ${index};`);
    const acknowledged = [];
    let sent = 0;
    const sendNext = () => sent < places.length && socket.write(writeRequest(...places[sent], content(sent++)));
    socket.on("data", (replies) => {
      for (const reply of replies) {
        sendNext();
        if (acknowledged.push(reply) === 1500) void red.stop("SIGKILL");
      }
    });
    sendNext();
    await new Promise((resolve) => socket.on("close", resolve));
    assert.equal((await red.exited)[1], "SIGKILL");

    assert.deepEqual(new Set(acknowledged), new Set([0]));
    const images = [readFileSync(join(folder, "a.dsk")), readFileSync(join(folder, "b.dsk")).subarray(2)];
    const latest = new Map(places.slice(0, acknowledged.length).map((place, index) => [String(place), index]));
    for (const index of latest.values()) {
      const [drive, sector] = places[index];
      const found = images[drive].subarray(sector * 256, (sector + 1) * 256);
      // A later write to the same sector may have landed although its acknowledgement did not get out.
      const writer = Number(/^write (\d+);/.exec(String(found))?.[1]);
      assert.ok(writer >= index && String(places[writer]) === String(places[index]), `write ${index} is lost`);
      assert.ok(found.equals(content(writer)), `write ${writer} is torn`);
    }
  });

  it("stay connected through a full deploy, since an emulator does not dial again", async () => {
    const port = await freePort();
    const flow = [server("dw", { port, folder: diskFolder({ "a.dsk": RAMP }), drives }), LOG];
    const red = await startNodeRed(flow);
    await red.until(() => /listening/.test(red.status("dw")?.text));
    const coco = new RawCoCo(await dial(port));
    await red.deploy([{ ...flow[0], wires: [["log", "new"]] }, LOG, { ...LOG, id: "new" }]);
    assert.deepEqual(await coco.read(0, 0), { data: RAMP, status: "00" });
  });

  it("run the examples on the simulator", async () => {
    const red = await startNodeRed([
      ...example("Color Computer disks and printer"),
      ...example("Color Computer debugger", { "drivewire-server": { folder: diskFolder() } }),
      ...example("Color Computer runs a turnout", { "drivewire-server": { folder: diskFolder() } }),
      {
        id: "moved",
        type: "loconet-in",
        connection: "coco-turnout-loconet",
        kind: "turnout",
        address: "5",
        wires: [["log"]],
      },
      LOG,
    ]);
    for (const [count, button] of ["create", "mount", "status", "eject"].entries()) {
      red.send(`coco-disks-${button}`);
      await red.until(() => red.sent("coco-disks-server", 1).length > count);
    }
    assert.equal(red.payloads("coco-disks-server", 1)[2].drives.find(({ drive }) => drive === 1).file, "practice.dsk");
    await red.until(() => /DISK REPORT/.test(red.payloads("coco-disks-server", 2)[0]));

    await red.until(() => red.payloads("coco-debug-wirebug", 1)[0]?.pc === 0x3000);
    for (const button of ["write", "read", "set", "go"]) red.send(`coco-debug-${button}`);
    await red.until(() => red.sent("coco-debug-wirebug", 1).length >= 5);
    const [, , screen, registers] = red.payloads("coco-debug-wirebug", 1);
    assert.deepEqual([String(screen).slice(0, 5), registers.a], ["HILLO", 65]);

    red.send("coco-turnout-to-channel", { payload: true });
    await red.until(() => red.payloads("moved").includes("thrown"));
    await red.until(() => red.sent("coco-turnout-sensor").length > 0);
    assert.doesNotMatch(red.log, /\[error\]/);
  });
});
