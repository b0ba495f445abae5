import assert from "node:assert/strict";
import { MAX_PRINT_JOB_BYTES } from "#lib/drivewire/printer";
import { bytes } from "#support/bytes";
import { serve } from "#support/drivewire";

function printer() {
  const rig = serve();
  const jobs = [];
  rig.server.printed.on((job) => jobs.push(job));
  return { ...rig, jobs };
}

describe("DriveWire printing", () => {
  it("hands on a job at the flush, and nothing for an empty flush", async () => {
    const { say, jobs } = printer();
    assert.equal(await say("46 50 48 50 49 50 0D 46 46"), "");
    assert.deepEqual(jobs, [{ text: "HI\n", bytes: bytes("48 49 0D"), ending: "flush" }]);
  });

  it("keeps all eight bits, and makes one line end of CR LF", async () => {
    const { say, jobs } = printer();
    await say("50 FF 50 0D 50 0A 50 00 46");
    assert.deepEqual([jobs[0].text, jobs[0].bytes], ["\xFF\n\0", bytes("FF 0D 0A 00")]);
  });

  it("ends a job after five quiet seconds", async () => {
    const { say, jobs, timers } = printer();
    for (const request of ["50 41", "50 42"]) {
      await say(request);
      await timers.advance(4999);
    }
    assert.deepEqual(jobs, []);
    await timers.advance(1);
    assert.deepEqual([jobs[0].text, jobs[0].ending], ["AB", "quiet"]);
  });

  it("splits an endless job at the limit, and loses nothing", async () => {
    const { say, jobs } = printer();
    for (let part = 0; part < 4; part++) await say(Buffer.alloc(MAX_PRINT_JOB_BYTES / 2, 0x50));
    await say("50 21 46");
    const parts = jobs.map((job) => [job.bytes.length, job.ending]);
    assert.deepEqual(parts, [
      [MAX_PRINT_JOB_BYTES, "limit"],
      [1, "flush"],
    ]);
  });

  it("keeps what was printed before a reset or a lost link", async () => {
    const { say, jobs, coco, timers } = printer();
    await say("50 41 FF 50 42");
    await coco.peer.close();
    await timers.advance();
    assert.deepEqual(
      jobs.map(({ text }) => text),
      ["A", "B"],
    );
  });
});
