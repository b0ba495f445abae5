import assert from "node:assert/strict";
import { Replies } from "#lib/core/replies";
import { KeyedEmitter, Emitter } from "#lib/core/emitter";
import { TaskQueue } from "#lib/core/task-queue";
import { Deadline } from "#lib/core/timers";
import { VirtualTimers } from "#support/virtual-timers";

describe("signals", () => {
  it("skip a listener removed during an event, and hold back one added during it", () => {
    const signal = new Emitter();
    const heard = [];
    const stopFirst = signal.on(() => {
      stopFirst();
      stopSecond();
      signal.on((value) => heard.push(`late ${value}`));
    });
    const stopSecond = signal.on((value) => heard.push(`second ${value}`));
    signal.emit(1);
    signal.emit(2);
    assert.deepEqual(heard, ["late 2"]);
  });

  it("forget a key with its last listener", () => {
    const signals = new KeyedEmitter();
    const heard = [];
    const stop = signals.on("a", (value) => heard.push(value));
    signals.emit("a", 1);
    signals.emit("b", 2);
    stop();
    assert.deepEqual([heard, signals.size], [[1], 0]);
  });
});

describe("a deadline", () => {
  it("runs once, counted from the last time it was set, whether that moved it later or earlier", async () => {
    const timers = new VirtualTimers();
    const fired = [];
    const deadline = new Deadline(timers, () => fired.push(timers.now()));
    deadline.set(250);
    await timers.advance(200);
    deadline.set(250);
    await timers.advance(800);
    deadline.set(500);
    deadline.set(10);
    await timers.advance(1000);
    deadline.set(10);
    deadline.clear();
    await timers.advance(1000);
    deadline.set(10);
    deadline.stop();
    assert.deepEqual([fired, timers.pending], [[450, 1010], 0]);
  });
});

describe("waiting for replies", () => {
  it("gives a reply to the oldest request that wants it, and times the others out", async () => {
    const timers = new VirtualTimers();
    const replies = new Replies(timers);
    const even = () =>
      replies.expect({ match: (n) => (n % 2 === 0 ? n : undefined), timeoutMs: 100, silence: "No answer" });
    const [first, second] = [even(), even()];
    assert.deepEqual([replies.offer(1), replies.offer(0)], [false, true]);
    assert.equal(await first, 0);
    await assert.rejects(timers.finish(second), { code: "timeout", message: "No answer" });
    assert.equal(timers.pending, 0);
  });
});

describe("a task queue", () => {
  it("runs in order, goes on after a failure, and refuses past its limit", async () => {
    const queue = new TaskQueue("requests", 3);
    const tasks = [() => Promise.reject(new Error("no")), () => 2, () => 3, () => 4];
    const results = await Promise.allSettled(tasks.map((task) => queue.run(task)));
    assert.deepEqual(
      results.map(({ value, reason }) => value ?? reason.message),
      ["no", 2, 3, "Too many requests are waiting: the limit is 3"],
    );
  });
});
