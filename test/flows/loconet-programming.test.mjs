import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { listenLink } from "#lib/link/listen";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedBootloader, SimulatedDecoder, SimulatedProgrammer } from "#lib/simulator/loconet/devices/index";
import { dmfText, FIRST_ADDRESS, firmwareBytes } from "#support/dmf";
import { example, startNodeRed } from "#support/node-red";
import { openListener } from "#support/peers";

describe("programming from a real Node-RED, over TCP", function () {
  this.timeout(120_000);
  const link = listenLink({ host: "127.0.0.1", port: 0 });
  after(() => link.close());

  it("reads a decoder's long address, and updates a device's firmware, with the examples", async () => {
    const station = new CommandStation();
    const [programmer, device] = [new SimulatedProgrammer(), new SimulatedBootloader()];
    programmer.onTrack = new SimulatedDecoder({ 17: 207, 18: 174, 29: 38 });
    station.plug(programmer);
    station.plug(device);
    link.opened.on((channel) => station.attach(channel));
    const port = await openListener(link);
    const changes = {
      "loconet-connection": { transport: "tcp", host: "127.0.0.1", port },
      "loconet-firmware": { file: "ds74.dmf", dryRun: false },
    };
    const red = await startNodeRed([
      ...example("Read a decoder's address", changes),
      ...example("Find Digitrax devices and update firmware", changes),
    ]);

    red.send("decoder-press-read");
    await red.until(() => red.payloads("decoder-read").length > 0);
    assert.deepEqual(red.payloads("decoder-read"), [4014]);

    const firmware = firmwareBytes(128);
    writeFileSync(join(red.userDir, "ds74.dmf"), dmfText(firmware));
    red.send("firmware-press-download");
    await red.until(() => red.payloads("firmware-loader").length > 0, 60_000);
    assert.deepEqual(Buffer.from(device.flash.subarray(FIRST_ADDRESS, FIRST_ADDRESS + firmware.length)), firmware);
    assert.equal(red.payloads("firmware-loader")[0].devices[0].version, "1.2");
  });
});
