import assert from "node:assert/strict";
import { discoverDevices, parseDmf, updateFirmware } from "#lib/exports/loconet";
import { SimulatedBootloader } from "#lib/simulator/loconet/devices/index";
import { dmfText, FIRST_ADDRESS, firmwareBytes } from "#support/dmf";
import { simulatedBus } from "#support/loconet";

const firmware = firmwareBytes(320);

describe("a firmware update", () => {
  let layout, device, heard;
  const update = (options, changes) =>
    layout.timers.finish(
      updateFirmware(layout.bus, parseDmf(dmfText(firmware, changes)), { confirm: true, ...options }),
    );
  const flashed = () => Buffer.from(device.flash.subarray(FIRST_ADDRESS, FIRST_ADDRESS + firmware.length));
  const gaps = () => heard.slice(1).map(({ at }, index) => at - heard[index].at);
  /** Runs `action` as the given download message, counted from 1, is heard. */
  const during = (count, action) =>
    layout.station.traffic.on(({ message }) => message.kind === "firmware" && heard.length === count && action());

  beforeEach(async () => {
    layout = await simulatedBus();
    layout.station.plug((device = new SimulatedBootloader()));
    heard = [];
    layout.station.traffic.on(({ message }) => {
      if (message.kind === "firmware") heard.push({ ...message, at: layout.timers.now() });
    });
  });

  it("finds each device once, with its product name, serial and version", async () => {
    const station = { product: 0x1c, serial: 0xaab, softwareVersion: 3 };
    for (const repeat of [station, station]) layout.station.plug(new SimulatedBootloader(repeat));
    assert.deepEqual(await layout.timers.finish(discoverDevices(layout.bus)), [
      { product: 0x74, name: "DS74", serial: 1234, version: "0.1" },
      { product: 0x1c, name: "DCS240", serial: 0xaab, version: "0.3" },
    ]);
  });

  it("arrives byte for byte, reports progress, leaves other products alone and is confirmed", async () => {
    const other = new SimulatedBootloader({ product: 0x58 });
    layout.station.plug(other);
    const progress = [];
    const result = await update({
      confirm: "ds74",
      onProgress: ({ stage, percent }) => progress.push(`${stage} ${percent}`),
    });
    assert.deepEqual(flashed(), firmware);
    assert.deepEqual(result.devices, [{ product: 0x74, name: "DS74", serial: 1234, version: "1.2" }]);
    assert.deepEqual(progress, [
      "discover 0",
      "download 0",
      "download 40",
      "download 80",
      "download 100",
      "confirm 100",
    ]);
    assert.equal(other.flash.length, 0);
  });

  it("paces bootloader 2: two setups, the erase, and a delay after each block and before the end", async () => {
    await update();
    const record = (last) => [19, ...Array(7).fill(18), last];
    assert.deepEqual(gaps(), [60, 2 * 25 + 125, ...[18, 24, 18, 24, 24].flatMap(record)]);
    assert.equal(layout.sent[1], "E5 10 7F 7F 7F 40 00 74 00 0A 00 02 00 02 00 4B");
    assert.equal(heard.at(-1).step, "end");
  });

  it("paces the older bootloaders: one setup, and a delay after each record", async () => {
    await update({}, { "Bootloader Version": 0, Delay: 16, "Erase Blk Size": 1 });
    assert.deepEqual(gaps().slice(0, 11), [120, 17, ...Array(7).fill(20), 86, 17]);
    assert.equal(heard[0].eraseBlocks, 320 - 256);
    assert.deepEqual(flashed(), firmware);
  });

  it("sends nothing without confirmation, or with another product's name", async () => {
    for (const confirm of [undefined, false, 1, "yes", "DS64"]) {
      await assert.rejects(
        update({ confirm }),
        /use true or "DS74" in msg.confirm to replace the firmware of every DS74/,
      );
    }
    assert.deepEqual(layout.sent, []);
  });

  it("only finds the devices in a dry run", async () => {
    const { devices, ...summary } = await update({ confirm: undefined, dryRun: true });
    assert.deepEqual(summary, { dryRun: true, name: "DS74", version: "1.2", bytes: 320, seconds: 2 });
    assert.equal(devices[0].version, "0.1");
    assert.deepEqual(heard, []);
  });

  it("stops at once when cancelled, and can then revive the silent device only by force", async () => {
    const cancel = new AbortController();
    const stopWatching = during(25, () => cancel.abort());
    await assert.rejects(update({ signal: cancel.signal }), { code: "cancelled", message: /stopped after 128 bytes/ });
    assert.equal(heard.length, 25);
    stopWatching();
    await assert.rejects(update(), { reason: "no-device" });
    await update({ force: true });
    assert.deepEqual(flashed(), firmware);
  });

  it("starts a block again from its address when an echo is lost", async () => {
    during(24, () => (layout.station.faults.loseEchoes = 1));
    await update();
    assert.deepEqual(flashed(), firmware);
    assert.equal(heard.filter(({ address }) => address === FIRST_ADDRESS + 128).length, 2);
  });

  it("fails when the cable is pulled, and does not carry on when it is back", async () => {
    during(10, () => layout.unplug().then(layout.replug));
    await assert.rejects(update(), { code: "link-down", reason: "incomplete" });
    await layout.timers.advance(10_000);
    assert.equal(layout.bus.state.phase, "up");
    assert.equal(heard.length, 10);
  });

  it("says so when the device kept its old version, or never came back", async () => {
    device.faults.ignoreDownload = true;
    await assert.rejects(update(), /DS74 1234 still reports version 0.1, where the file says 1.2/);
    Object.assign(device.faults, { ignoreDownload: false, failToRestart: true });
    await assert.rejects(update(), /DS74 1234 no longer answers/);
  });

  it("confirms only a version that has changed, and does not fail a file that gives no version", async () => {
    assert.equal((await update()).confirmed, true);
    assert.equal((await update()).confirmed, false);
    device.faults.ignoreDownload = true;
    assert.equal((await update({}, { "Software Version": 0 })).confirmed, false);
  });

  it("refuses a second update while one runs", async () => {
    const first = updateFirmware(layout.bus, parseDmf(dmfText(firmware)), { confirm: true });
    await assert.rejects(update(), { reason: "busy" });
    await layout.timers.finish(first);
    assert.deepEqual(flashed(), firmware);
  });
});
