import assert from "node:assert/strict";
import { ActivityLog } from "#lib/disk/activity";
import { VirtualTimers } from "#support/virtual-timers";

describe("disk activity", () => {
  it("counts for each drive, and sums up each second", async () => {
    const timers = new VirtualTimers();
    const log = new ActivityLog(timers);
    const summaries = [];
    const stop = log.summarise((summary) => summaries.push(summary));
    log.record({ op: "write", drive: 1, status: "bad-checksum", ms: 1 });
    log.record({ op: "write", drive: 1, status: "ok", retry: true, ms: 1 });
    log.record({ op: "read", drive: 0, status: "ok", ms: 1 });
    log.record({ op: "time", status: "ok", ms: 1 });
    await timers.advance(2000);
    stop();
    const one = { reads: 0, writes: 1, errors: 1, retries: 1 };
    const none = { reads: 0, writes: 0, errors: 0, retries: 0 };
    const drives = [
      { drive: 0, ...none, reads: 1 },
      { drive: 1, ...one },
    ];
    assert.deepEqual(summaries, [
      { op: "summary", status: "bad-checksum", ms: 1000, ...one, reads: 1, drives },
      { op: "summary", status: "ok", ms: 1000, ...none, drives: [] },
    ]);
    assert.deepEqual([log.counters(1), log.counters(2), log.counters()], [one, none, { ...one, reads: 1 }]);
    log.resetCounters();
    assert.deepEqual([log.counters(1), log.counters()], [none, none]);
    assert.equal(timers.pending, 0);
  });
});
