import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { bytes, hex } from "#support/bytes";
import { diskFolder, numberedImage, RAMP, RawCoCo, writeRequest } from "#support/drivewire";
import { tempFolder } from "#support/folders";
import { loadFlow } from "#support/nodes";
import { dial, freePort } from "#support/peers";
import { until } from "#support/until";
import { newCard, wire } from "../lib/corsham/exchanges.mjs";

/** Taken one by one for opcodes, these bytes would be answered as reads. */
const SECTOR = Buffer.alloc(256, 0xd2);

async function emulator(options, folder = diskFolder({ "a.dsk": numberedImage(8), "b.dsk": RAMP })) {
  const port = await freePort();
  const drives = [{ drive: 0, file: "a.dsk" }];
  const server = { id: "dw", type: "drivewire-server", transport: "listen", port, folder, drives };
  const flow = await loadFlow([server], options);
  const coco = new RawCoCo(await dial(port));
  await coco.read(0, 0);
  return { flow, server, coco, folder };
}

/** Deploys without moving time, so that no silence ends a request. */
async function deploy(flow, nodes, kind) {
  await flow.startDeploy(nodes, kind);
  await flow.timers.advance(0);
}

describe("a disk server through a deploy", () => {
  for (const kind of ["full", "flows", "nodes"]) {
    it(`finishes a DriveWire write that a "${kind}" deploy cuts in half, and then serves the edited row`, async () => {
      const { flow, server, coco, folder } = await emulator();
      const request = writeRequest(0, 3, SECTOR);
      // The reply to the first request shows that the first half of the second has arrived too.
      await coco.ask(Buffer.concat([bytes("25 00"), request.subarray(0, 100)]), 4);
      const drives = [...server.drives, { drive: 1, file: "b.dsk" }];
      await deploy(flow, [{ ...server, name: "CoCo", drives, silenceMs: 900 }], kind);
      assert.equal(await coco.ask(request.subarray(100), 1), "00");
      assert.deepEqual(readFileSync(join(folder, "a.dsk")).subarray(768, 1024), SECTOR);
      assert.deepEqual(await coco.read(1, 0), { data: RAMP, status: "00" });
      await until(() => flow.payloads("dw").some(({ drive }) => drive === 1), "the report of the last read");
      assert.equal(flow.sent("dw").filter(({ topic }) => topic === "write").length, 1);
      assert.deepEqual(flow.logs, []);
    });
  }

  it("keeps the emulator when the folder changes, and drops it when the port does", async () => {
    const { flow, server, coco } = await emulator();
    await deploy(flow, [{ ...server, folder: diskFolder({ "a.dsk": RAMP }) }]);
    assert.deepEqual(await coco.read(0, 0), { data: RAMP, status: "00" });
    const port = await freePort();
    await deploy(flow, [{ ...server, port }]);
    await until(() => coco.peer.end.destroyed);
    assert.equal((await new RawCoCo(await dial(port)).read(0, 0)).status, "00");
  });

  it("gives the new node a print job that ends while the deploy is held up", async () => {
    let letGo;
    const slow = (RED) =>
      RED.nodes.registerType("slow", function (saved) {
        RED.nodes.createNode(this, saved);
        this.on("close", (done) => (letGo = done));
      });
    const { flow, server, coco } = await emulator({ nodes: [slow] });
    await deploy(flow, [server, { id: "slow", type: "slow" }]);
    const deploying = flow.startDeploy([server]);
    await until(() => letGo);
    await flow.timers.advance(0);
    await coco.ask("50 48 50 49 46 25 00", 4);
    await flow.timers.advance(10_000);
    letGo();
    await deploying;
    assert.deepEqual(await until(() => flow.payloads("dw", 2)[0]), "HI");
  });

  it("finishes a Corsham write that a deploy cuts in half, and keeps the computer's timer", async () => {
    const [port, folder] = [await freePort(), newCard()];
    const drive = { id: "drive", type: "corsham-drive", transport: "listen", port, folder };
    const flow = await loadFlow([drive]);
    const host = await dial(port);
    host.write(wire("1E 02 19 00 02 00 00 00", SECTOR.subarray(0, 100)));
    assert.equal(hex(await host.read(1)), "82");
    await deploy(flow, [{ ...drive, name: "SWTPC", summary: true }]);
    host.write(SECTOR.subarray(100));
    assert.equal(hex(await host.read(1)), "82");
    assert.deepEqual(readFileSync(join(folder, "A.DSK")).subarray(0, 256), SECTOR);
    assert.ok((await flow.give("drive", { topic: "status" })).payload.timerMs > 0);
  });
});

describe("a disk server under Node-RED's readOnly setting", () => {
  const settings = { readOnly: true };

  it("write-protects the disks in the user folder", async () => {
    const userDir = tempFolder();
    cpSync(diskFolder({ "a.dsk": RAMP }), join(userDir, "disks"), { recursive: true });
    const { flow, coco } = await emulator({ settings, userDir }, "disks");
    assert.notEqual(await coco.write(0, 0, SECTOR), "00");
    await assert.rejects(flow.give("dw", { topic: "create", payload: "new.dsk" }));
    assert.deepEqual(readFileSync(join(userDir, "disks/a.dsk")), RAMP);
  });

  it("still writes to a folder elsewhere", async () => {
    const { coco } = await emulator({ settings });
    assert.equal(await coco.write(0, 0, SECTOR), "00");
  });
});
