// The longest time from sensor to turnout while a disk server waits for its disk.
import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { DriveSet } from "#lib/disk/drive-set";
import { RawCoCo } from "#support/drivewire";
import { tempFolder } from "#support/folders";
import { dial, freePort } from "#support/peers";
import { rig, signalbox, WIRE_PACE_MS } from "./latency.mjs";
import { median, startQuiet, within } from "./rig.mjs";

const SLOW_SECTOR = 1001;
/** As much as an overlay holds. */
const OVERLAY_KIB = 64 * 1024;
const TARGET_MS = 20;
const ROUNDS = 3;

async function longestDuring({ sample }, work) {
  let isDone = false;
  const done = work.finally(() => (isDone = true));
  let longest = 0;
  while (!isDone) {
    longest = Math.max(longest, (await sample()) / 1000);
    await setTimeout(WIRE_PACE_MS);
  }
  await done;
  return longest;
}

async function folderWithFullOverlay() {
  const folder = tempFolder();
  const drives = new DriveSet({ folder });
  for (const file of ["slow.dsk", "tried.dsk"]) await drives.create(file, OVERLAY_KIB * 1024);
  await drives.mount({ drive: 0, file: "tried.dsk", overlay: true });
  for (let kib = 0; kib < OVERLAY_KIB; kib++) assert.equal(drives.write(0, kib, Buffer.alloc(1024, 0xa5)), "ok");
  await drives.close();
  return folder;
}

async function measureOnce() {
  const [folder, port] = [await folderWithFullOverlay(), await freePort()];
  const drives = [
    { drive: 0, file: "slow.dsk" },
    { drive: 1, file: "tried.dsk", overlay: true },
  ];
  const server = [
    { id: "server", type: "drivewire-server", transport: "listen", port, folder, drives, wires: [[], ["answers"]] },
    { id: "answers", type: "counter", wires: [] },
  ];
  const execArgv = ["--require", join(import.meta.dirname, "slow-read.cjs")];
  const options = { execArgv, env: { SLOW_POSITION: SLOW_SECTOR * 256 } };
  const layout = await rig((bus) => startQuiet([...signalbox(bus, 1), ...server], options));
  const red = layout.contender;
  const coco = new RawCoCo(await dial(port));
  await coco.read(0, 0);
  await longestDuring(layout, setTimeout(1000));
  const idle = await longestDuring(layout, setTimeout(3000));
  const started = performance.now();
  const reading = await longestDuring(layout, coco.read(0, SLOW_SECTOR));
  assert.ok(performance.now() - started >= 3000);
  red.send("server", { topic: "commit", payload: 1 });
  const committed = async () => {
    while (!(await red.measure()).counts.answers) await setTimeout(250);
  };
  const committing = await longestDuring(layout, committed());
  await red.stop();
  return { idle, reading, committing };
}

export default async function slowDisk() {
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await within("a slow disk", measureOnce()));
  const middle = (name) => median(rounds.map((round) => round[name]));
  return Object.entries({ reading: "a read of 3 s", committing: "the commit of a full overlay" }).map(
    ([name, what]) => ({
      figure: `Sensor to turnout during ${what}, longest`,
      ...{ unit: "ms", ours: middle(name), baseline: middle("idle"), under: TARGET_MS },
    }),
  );
}
