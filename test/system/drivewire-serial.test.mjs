import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { diskFolder, PATIENT, RAMP, RawCoCo } from "#support/drivewire";
import { startNodeRed } from "#support/node-red";
import { BytePeer } from "#support/peers";
import { serialCable } from "#support/pty";

describe("A Color Computer on a serial cable", () => {
  it("reads and writes every byte value at each rate, and again after the cable was pulled", async () => {
    const machines = [];
    for (const settings of [{ baudRate: 38_400 }, { baudRate: "" }, { baudRate: 921_600, rtscts: true }]) {
      const machine = { id: `dw${machines.length}`, folder: diskFolder({ "a.dsk": RAMP }), settings };
      machine.cable = await serialCable((channel) => (machine.coco = new RawCoCo(new BytePeer(channel))));
      machines.push(machine);
    }
    const red = await startNodeRed([
      ...machines.map(({ id, folder, cable, settings }) => ({
        ...{ id, type: "drivewire-server", transport: "serial", path: cable.path, folder, ...settings },
        drives: [{ drive: 0, file: "a.dsk" }],
        ...PATIENT,
        wires: [["log"]],
      })),
      { id: "log", type: "debug", active: false, wires: [] },
    ]);
    for (const { id, coco, folder } of machines) {
      await red.until(() => red.showsGreen(id));
      assert.deepEqual(await coco.read(0, 0), { data: RAMP, status: "00" });
      assert.equal(await coco.write(0, 1, RAMP), "00");
      assert.deepEqual(readFileSync(join(folder, "a.dsk")), Buffer.concat([RAMP, RAMP]));
      await red.until(
        () =>
          red
            .sent(id)
            .map(({ topic }) => topic)
            .join() === "read,write",
      );
    }

    const [machine] = machines;
    machine.coco.peer.write(Buffer.of(0x57, 0, 0));
    await machine.cable.unplug();
    await red.until(() => red.showsLinkDown(machine.id));
    await machine.cable.plug();
    await red.until(() => red.showsGreen(machine.id));
    assert.deepEqual(await machine.coco.read(0, 1), { data: RAMP, status: "00" });
  });
});
