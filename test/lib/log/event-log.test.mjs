import assert from "node:assert/strict";
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { once } from "#lib/core/emitter";
import { EventLog } from "#lib/log/event-log";
import { tempFolder } from "#support/folders";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

/** A time in December 2026, on this computer's own clock. */
const at = (day, hour = 12, minute = 0) => new Date(2026, 11, day, hour, minute).toISOString();
const entry = (text, more = {}) => ({ time: at(25), area: "layout", type: "entered", text, ...more });
const CHRISTMAS = { from: at(25, 0), to: at(26, 0) };

async function readAll(log, filter = CHRISTMAS) {
  const found = { texts: [], damaged: 0, parts: 0 };
  let place;
  do {
    const part = await log.read(filter, place);
    found.texts.push(...part.entries.map(({ text }) => text));
    found.damaged += part.damaged;
    found.parts++;
    place = part.next;
  } while (place);
  return found;
}

describe("the event log", () => {
  let folder, timers, today;
  const open = (options) => new EventLog(folder, { timers, ...options });
  const texts = async (log, filter) => (await readAll(log, filter)).texts;

  beforeEach(() => {
    folder = join(tempFolder(), "log");
    today = join(folder, "2026-12-25.jsonl");
    timers = new VirtualTimers();
  });

  it("writes a second's entries together, each as a line of version 1", async () => {
    const log = open();
    log.add(entry("One"));
    log.add(entry("Two\nlines"));
    await timers.advance(999);
    assert.throws(() => statSync(today));
    await timers.advance(1);
    await until(() => statSync(today, { throwIfNoEntry: false })?.size > 0);
    const line = (text) => `{"v":1,"time":"${at(25)}","area":"layout","type":"entered","text":"${text}"}\n`;
    assert.equal(readFileSync(today, "utf8"), line("One") + line("Two\\nlines"));
  });

  it("starts a new file at midnight, and reads across it", async () => {
    const log = open();
    log.add(entry("Before", { time: at(24, 23, 59) }));
    log.add(entry("After", { time: at(25, 0, 1) }));
    await log.flush();
    assert.deepEqual(readdirSync(folder), ["2026-12-24.jsonl", "2026-12-25.jsonl"]);
    assert.deepEqual(await texts(open()), ["After"]);
    assert.deepEqual(await texts(open(), { from: at(24, 18), to: at(25, 18) }), ["Before", "After"]);
  });

  it("filters by area, type, train and thing", async () => {
    const log = open();
    log.add(entry("A", { train: { id: "e", name: "Express" }, thing: { id: "b", kind: "sensor", name: "Loop" } }));
    log.add(entry("B", { type: "left", train: { id: "e", name: "Express" } }));
    log.add(entry("C", { area: "disks", type: "file" }));
    const only = (filter) => texts(log, { ...CHRISTMAS, ...filter });
    assert.deepEqual(await only({ train: "Express" }), ["A", "B"]);
    assert.deepEqual(await only({ train: "Express", type: "left" }), ["B"]);
    assert.deepEqual(await only({ thing: "Loop" }), ["A"]);
    assert.deepEqual(await only({ area: "disks" }), ["C"]);
  });

  it("gives each entry once to a reader that is overtaken by writes", async () => {
    const log = open();
    const added = [];
    const add = (count) => {
      for (let n = 0; n < count; n++) log.add(entry(added[added.push(`Zug ${added.length} nach Zürich ✓`) - 1]));
    };
    add(4000);
    await log.flush();
    const read = [];
    let part;
    do {
      add(100);
      const reading = log.read(CHRISTMAS, part?.next);
      void log.flush();
      part = await reading;
      read.push(...part.entries);
    } while (part.next);
    add(3);
    assert.deepEqual(
      [...read, ...log.since(part.count)].map(({ text }) => text),
      added,
    );
    assert.equal(log.since(0), undefined);
    await log.flush();
  });

  it("loses only the last line to a power cut, wherever that cuts the file", async () => {
    const log = open();
    for (const text of ["Één", "Twee", "Drie ✓"]) log.add(entry(text));
    await log.flush();
    const whole = readFileSync(today);
    const cuts = fc.asyncProperty(fc.nat(whole.length), fc.constantFrom(0, 50, 200_000), async (length, zeros) => {
      writeFileSync(today, Buffer.concat([whole.subarray(0, length), Buffer.alloc(zeros)]));
      const next = open();
      next.add(entry("Next"));
      await next.flush();
      const found = await texts(next);
      const wholeLines = whole.subarray(0, length).filter((byte) => byte === 0x0a).length;
      assert.deepEqual(found.slice(0, wholeLines), ["Één", "Twee", "Drie ✓"].slice(0, wholeLines));
      assert.equal(found.at(-1), "Next");
    });
    await fc.assert(cuts, { numRuns: 30 });
  });

  it("counts lines that are damaged or of a later version, and reads a file that an editor has saved", async () => {
    mkdirSync(folder);
    const line = (more) => JSON.stringify({ v: 1, ...entry("Good"), ...more });
    const lines = [line(), line({ v: 2 }), line({ train: "Express" }), line({ text: 5 }), "null", "{", line()];
    writeFileSync(today, `\uFEFF${lines.join("\r\n")}`);
    assert.deepEqual(await readAll(open()), { texts: ["Good", "Good"], damaged: 5, parts: 1 });
  });

  it("keeps the latest entries while the disk refuses them, says why, and writes them when it can", async () => {
    writeFileSync(folder, "in the way");
    const log = open({ limits: { waiting: 3 } });
    for (const text of "ABCD") log.add(entry(text));
    await Promise.all([once(log.problemChanged), timers.advance(1000)]);
    assert.match(log.problem, /^The log could not be written: /);
    assert.deepEqual(await texts(log), ["B", "C", "D"]);
    rmSync(folder);
    await Promise.all([once(log.problemChanged), timers.advance(30_000)]);
    assert.equal(log.problem, undefined);
    assert.deepEqual(await texts(open()), ["B", "C", "D"]);
  });

  it("keeps room for alarms on a day that has had too many entries, and starts afresh on the next", async () => {
    const log = open({ limits: { routineDayBytes: 1000, dayBytes: 1500 } });
    for (let n = 0; n < 50; n++) log.add(entry("Blink"));
    for (let n = 0; n < 50; n++) log.add(entry("Short"), true);
    await log.flush();
    assert.match(log.problem, /only alarms/);
    assert.ok((await texts(log)).includes("Short"));
    assert.ok(statSync(today).size <= 1500);
    log.add(entry("Morning", { time: at(26) }));
    await log.flush();
    assert.equal(log.problem, undefined);
  });

  it("deletes the days that are too old, then the oldest that do not fit, and no other file", async () => {
    mkdirSync(folder);
    for (const name of ["2026-12-15", "2026-12-16", "2026-12-23", "2026-12-24", "notes"])
      appendFileSync(join(folder, `${name}.jsonl`), "x".repeat(400));
    const leftBy = async (limits) => {
      const log = open({ limits });
      log.add(entry("Today"));
      await log.flush();
      return readdirSync(folder).map((name) => name.replace(/^2026-12-|\.jsonl$/g, ""));
    };
    assert.deepEqual(await leftBy({ days: 10 }), ["16", "23", "24", "25", "notes"]);
    assert.deepEqual(await leftBy({ bytes: 2000, dayBytes: 1000 }), ["23", "24", "25", "notes"]);
  });

  it("writes nothing when it is read-only, and still shows what happens", async () => {
    const log = open({ readOnly: true });
    log.add(entry("Seen"));
    await log.flush();
    assert.deepEqual([await texts(log), timers.pending], [["Seen"], 0]);
    assert.throws(() => statSync(folder));
  });
});
