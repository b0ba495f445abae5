import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ColorComputer, DriveWireClient } from "#lib/exports/simulator";
import { numberedImage, RAMP, serve } from "#support/drivewire";
import { until } from "#support/until";

const SCRATCH = "simulator-scratch.dsk";

async function run(rig, done) {
  new ColorComputer({ timers: rig.timers }).attach(rig.connect());
  await until(async () => (await rig.timers.advance(100), done()));
}

const count = ({ activity }, op, file) => activity.filter((entry) => entry.op === op && entry.file === file).length;

describe("The simulated Color Computer", () => {
  it("reads the user's disk, writes only to its own, and prints", async () => {
    const image = numberedImage(630);
    const rig = serve({ "games.dsk": image });
    const jobs = [];
    rig.server.printed.on(({ text }) => jobs.push(text));
    await run(rig, () => count(rig, "read", "games.dsk") > 30 && count(rig, "write", SCRATCH) > 5);
    assert.ok(readFileSync(join(rig.folder, "games.dsk")).equals(image));
    assert.deepEqual(
      rig.activity.filter(({ status }) => status !== "ok"),
      [],
    );
    assert.match(jobs[0], /DRIVE 0: games.dsk\nDRIVE 3: simulator-scratch.dsk\n/);
    await rig.close();
    await rig.timers.advance();
    assert.equal(rig.timers.pending, 0);
  });

  it("leaves alone a file that merely has its scratch disk's name", async () => {
    const rig = serve({ [SCRATCH]: RAMP }, { drives: [] });
    await run(rig, () => count(rig, "read", SCRATCH) > 50);
    assert.deepEqual(readFileSync(join(rig.folder, SCRATCH)), RAMP);
  });

  it("goes back to its own disk, with no error, after that was ejected", async () => {
    const rig = serve();
    await run(rig, () => count(rig, "write", SCRATCH) > 1);
    await rig.server.close();
    await rig.drives.eject(3);
    rig.activity.length = 0;
    await run(rig, () => count(rig, "write", SCRATCH) > 1);
    assert.deepEqual(
      rig.activity.filter(({ status }) => status !== "ok"),
      [],
    );
  });

  it("tries again after a bad checksum, eight times at most", async () => {
    const rig = serve({ "a.dsk": "" });
    const client = new DriveWireClient(rig.connect(), rig.timers);
    client.checksumsToSpoil = 7;
    assert.equal(await client.write(0, 1, RAMP), 0);
    client.checksumsToSpoil = 8;
    assert.equal((await client.read(0, 1)).status, 0xf3);
    assert.deepEqual(await client.read(0, 1), { status: 0, data: RAMP });
    assert.deepEqual(rig.server.log.counters(0), { reads: 1, writes: 1, errors: 15, retries: 14 });
  });
});
