import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fc from "fast-check";
import { resumeFirmware, upgradeFirmware } from "#lib/openlcb/firmware/upgrade";
import { withMemory } from "#lib/openlcb/memory/client";
import { joinedBus, PEER_ID } from "#support/lcc";
import { configurableBoard, nth } from "#support/lcc-config";

const imageOf = (outputLength) => createHash("shake256", { outputLength }).update("firmware").digest();

async function rigFor(method) {
  const rig = await configurableBoard();
  rig.configuration.bootloaderStreams = method === "stream";
  const upgrade = (image, options) => rig.finish(upgradeFirmware(rig.node, rig.target, image, options));
  const has = (image) => image.equals(rig.configuration.firmware ?? Buffer.of());
  return { ...rig, upgrade, has };
}

for (const [method, DATA_FRAME, framesIn300Bytes] of [
  ["stream", /^:X1F/, 43],
  ["datagram", /^:X1C/, 33],
]) {
  describe(`a firmware upgrade by ${method}`, () => {
    it("delivers 256 KiB byte for byte, past a lost frame and refused datagrams", async () => {
      const { upgrade, has, cable, configuration, target } = await rigFor(method);
      const image = imageOf(256 * 1024);
      const reports = [];
      cable.loses = nth(500, DATA_FRAME);
      configuration.faults.busyEvery = method === "stream" ? 2 : 97;
      const result = await upgrade(image, { progress: (report) => reports.push(report) });
      assert.deepEqual(result, { nodeId: target, bytes: image.length, method, attempts: 2, software: "2" });
      assert.ok(has(image));
      assert.deepEqual(reports.at(-1), { stage: "restarting", sent: image.length, total: image.length, attempt: 2 });
      assert.equal(configuration.bootloader.upgrading, false);
    });

    it("notices a frame lost at the very end", async () => {
      const { upgrade, has, cable } = await rigFor(method);
      cable.loses = nth(framesIn300Bytes - 1, DATA_FRAME);
      assert.equal((await upgrade(imageOf(300))).attempts, 2);
      assert.ok(has(imageOf(300)));
    });

    it("never reports a false success, whichever frames are lost", async () => {
      const outcomes = new Set();
      const losses = fc.uniqueArray(fc.nat(160), { maxLength: 14, size: "max" });
      const property = fc.asyncProperty(fc.integer({ min: 1, max: 400 }), losses, async (length, lost) => {
        const { upgrade, has, cable } = await rigFor(method);
        let frame = 0;
        cable.loses = () => lost.includes(frame++);
        const error = await upgrade(imageOf(length)).then(
          () => undefined,
          (thrown) => thrown,
        );
        outcomes.add(error ? "failed" : "arrived");
        if (error) assert.match(error.code, /timeout|refused|bad-reply/, error.stack);
        else assert.ok(has(imageOf(length)));
      });
      await fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 4 });
      assert.ok(outcomes.has("arrived"));
    });

    it("recovers a board that lost power half way", async () => {
      const { upgrade, has, configuration, node, target, finish, timers } = await rigFor(method);
      const stop = new AbortController();
      const progress = ({ sent }) => sent >= 4096 && stop.abort();
      await assert.rejects(upgrade(imageOf(9000), { progress, signal: stop.signal }), /cancelled.*bootloader/);
      configuration.bootloader.powerCycle();
      await timers.advance(300);
      await assert.rejects(
        finish(resumeFirmware(node, target)),
        /invalid or corrupted \(1089\).*send it the right firmware/,
      );
      await upgrade(imageOf(9000));
      assert.ok(has(imageOf(9000)));
    });

    it("says that an image is too large for the board", async () => {
      const { node, target, finish } = await rigFor(method);
      const overflow = withMemory(node, target, async (memory) => {
        await memory.freeze(0xef);
        await node.readProtocols(target);
        await memory[method === "stream" ? "writeStream" : "write"](0xef, 1024 * 1024, imageOf(64));
      });
      await assert.rejects(finish(overflow), /outside its memory \(1082\)/);
    });
  });
}

describe("a firmware upgrade", () => {
  it("goes freeze, 64-byte writes from address 0, unfreeze", async () => {
    const { upgrade, datagrams } = await rigFor("datagram");
    await upgrade(Buffer.alloc(66, 0x5a));
    assert.deepEqual(datagrams, [
      "20 A1 EF",
      `20 00 00 00 00 00 EF${" 5A".repeat(64)}`,
      "20 00 00 00 00 40 EF 5A 5A",
      "20 40 00 00 00 40 EF 02",
      "20 A0 EF",
    ]);
  });

  for (const [code, words] of [
    [0x1088, /not for this hardware \(1088\)/],
    [0x1089, /invalid or corrupted \(1089\)/],
    [0x2088, /failed its checksum after it was written \(2088\)/],
  ]) {
    it(`puts the error ${code.toString(16)} into words`, async () => {
      const { upgrade, configuration } = await rigFor("stream");
      configuration.faults.refuseFirmware = code;
      await assert.rejects(upgrade(imageOf(100)), words);
      assert.equal(configuration.bootloader.upgrading, true);
    });
  }

  it("starts a board that was frozen and never written to", async () => {
    const { node, target, finish, configuration, timers } = await rigFor("stream");
    await finish(withMemory(node, target, (memory) => memory.freeze(0xef)));
    await timers.advance(300);
    assert.ok((await finish(node.readProtocols(target))).includes("firmware-active"));
    await finish(resumeFirmware(node, target));
    assert.equal(configuration.bootloader.upgrading, false);
  });

  it("does not freeze a node that offers no upgrade", async () => {
    const { node, exchange } = await joinedBus();
    const refused = assert.rejects(upgradeFirmware(node, PEER_ID, imageOf(8)), /does not offer firmware upgrade/);
    await exchange();
    assert.deepEqual(await exchange(":X19668255N0343545800000000;"), []);
    await refused;
  });

  it("fails when the node acknowledges everything and comes back in its bootloader", async () => {
    const { upgrade, board, configuration } = await rigFor("stream");
    board.node.initialized.on(() => configuration.firmware && board.node.addProtocols("firmware-active"));
    await assert.rejects(upgrade(imageOf(100)), /restarted, but its bootloader did not accept the firmware/);
  });
});
