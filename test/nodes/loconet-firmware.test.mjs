import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { dmfLines, dmfText, firmwareBytes } from "#support/dmf";
import { loadFlow } from "#support/nodes";
import { until } from "#support/until";

const firmware = firmwareBytes(256);
const download = { topic: "download", confirm: "DS74", payload: Buffer.from(dmfText(firmware)) };

function load(settings) {
  return loadFlow([
    { id: "loconet", type: "loconet-connection", transport: "simulator", interrogate: false },
    { id: "loader", type: "loconet-firmware", connection: "loconet", ...settings },
    { id: "traffic", type: "loconet-in", connection: "loconet", kind: "firmware" },
  ]);
}

describe("loconet-firmware", () => {
  it("lists the devices for a message with no topic", async () => {
    const flow = await load();
    await flow.send("loader", { payload: 1700000000000 });
    assert.deepEqual(flow.payloads("loader"), [[{ product: 0x74, name: "DS74", serial: 1234, version: "0.1" }]]);
  });

  it("downloads a file with CRLF line ends, with progress on its second output", async () => {
    const flow = await load();
    await flow.send("loader", { ...download, payload: dmfLines(firmware).join("\r\n") });
    assert.equal(flow.payloads("loader")[0].devices[0].version, "1.2");
    assert.deepEqual(flow.payloads("loader", 1), [0, 0, 50, 100, 100]);
    assert.deepEqual(Buffer.from(flow.payloads("traffic").flatMap(({ bytes = [] }) => bytes)), firmware);
    assert.equal((await flow.shown("loader")).text, "1 DS74 updated");
  });

  it("sends nothing for a bad checksum, no confirmation, no file or an unknown topic", async () => {
    const flow = await load();
    const damaged = dmfText(firmware).replace(":4000804000", ":4000804100");
    await assert.rejects(flow.send("loader", { ...download, payload: damaged }), /Line 21 .* checksum/);
    await assert.rejects(flow.send("loader", { ...download, confirm: undefined }), /Confirm is missing/);
    await assert.rejects(flow.send("loader", { ...download, payload: 5 }), /Firmware file is missing/);
    await assert.rejects(flow.send("loader", { ...download, topic: "update" }), /one of discover, check/);
    assert.deepEqual(flow.payloads("traffic"), []);
  });

  it("only checks the file in its form while it is set to a dry run, whatever the message says", async () => {
    const flow = await load({ file: "ds74.dmf", dryRun: true });
    await assert.rejects(flow.give("loader", { topic: "check" }), /There is no firmware file/);
    writeFileSync(join(flow.userDir, "ds74.dmf"), dmfText(firmwareBytes(64)));
    const done = flow.give("loader", { ...download, dryRun: false });
    await until(() => flow.payloads("loader", 1).length > 0);
    await flow.timers.finish(done);
    const [{ dryRun, bytes }] = flow.payloads("loader");
    assert.deepEqual([dryRun, bytes, flow.payloads("traffic")], [true, 64, []]);
  });

  it("refuses other requests during a download, and stops it when told to cancel", async () => {
    const flow = await load();
    const first = flow.give("loader", { ...download });
    await flow.timers.advance(2300);
    await assert.rejects(flow.give("loader", { ...download }), /still running/);
    await flow.give("loader", { topic: "cancel" });
    await assert.rejects(first, /The download stopped after 0 bytes/);
    const count = flow.payloads("traffic").length;
    await flow.timers.advance(5000);
    assert.equal(flow.payloads("traffic").length, count);
    await flow.send("loader", { ...download, force: true });
    assert.equal(flow.payloads("loader")[0].devices[0].version, "1.2");
  });
});
