// A Color Computer that asks for the next sector the moment it has the last.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "#support/folders";
import { dial, freePort } from "#support/peers";
import { alternate, median, perSecond, startBaseline, startQuiet, within } from "./rig.mjs";

const SECTORS = 630;
const COUNT = 4000;
const ROUNDS = 15;
const WARM_UPS = 5;
const DATA = Buffer.alloc(256, 0xa5);
const SUM = Buffer.of(0xa5, 0x00);

const header = (opcode, sector) => Buffer.of(opcode, 0, 0, sector >> 8, sector & 0xff);
const STEPS = {
  reads: (sector) => [
    [header(0xd2, sector), 256],
    [SUM, 1],
  ],
  writes: (sector) => [[Buffer.concat([header(0x57, sector), DATA, SUM]), 1]],
};

function exchange(socket, steps) {
  return new Promise((resolve, reject) => {
    let step = 0;
    let received = 0;
    socket.removeAllListeners("data").on("data", (bytes) => {
      const [, length] = steps[step];
      if ((received += bytes.length) < length) return;
      received = 0;
      if (length === 1 && bytes[0] !== 0) reject(new Error(`The server answered ${bytes[0]}`));
      else if (++step === steps.length) resolve();
      else socket.write(steps[step][0]);
    });
    socket.write(steps[0][0]);
  });
}

export default async function sectors() {
  const [folder, port] = [tempFolder(), await freePort()];
  writeFileSync(join(folder, "bench.dsk"), Buffer.alloc(SECTORS * 256, 0xa5));
  const drives = [{ drive: 0, file: "bench.dsk" }];
  const red = await startQuiet([
    { id: "server", type: "drivewire-server", transport: "listen", port, folder, drives, wires: [["activity"]] },
    { id: "activity", type: "counter", wires: [] },
  ]);
  const memory = await startBaseline("memory-disk");
  const file = await startBaseline("file-disk", join(folder, "bench.dsk"));
  const sockets = await Promise.all([port, memory.port, file.port].map(async (each) => (await dial(each)).end));
  const figures = [];
  for (const [name, stepsFor] of Object.entries(STEPS)) {
    const steps = Array.from({ length: COUNT }, (_, index) => stepsFor((index * 37) % SECTORS)).flat();
    const runs = sockets.map((socket) => () => perSecond(COUNT, () => exchange(socket, steps)));
    const [ours, baseline, withFile] = (await within(name, alternate(ROUNDS, runs, WARM_UPS))).map(median);
    figures.push({ figure: `DriveWire sector ${name}`, unit: "/s", ours, baseline, atLeast: 0.7 });
    figures.push({
      figure: `DriveWire sector ${name}, beside a bare file server`,
      unit: "/s",
      ours,
      baseline: withFile,
    });
  }
  const reported = async () => (await red.measure()).counts.activity >= 2 * COUNT * (ROUNDS + WARM_UPS);
  assert.ok(await red.until(reported));
  await Promise.all([red.stop(), memory.stop(), file.stop()]);
  return figures;
}
