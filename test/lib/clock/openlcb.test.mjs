import assert from "node:assert/strict";
import fc from "fast-check";
import { driveLocoNet, driveOpenLcb, followLocoNet, followOpenLcb, formatDate, formatTime } from "#lib/exports/clock";
import { TimeEvents } from "#lib/clock/openlcb/time-events";
import { memoryLink } from "#lib/link/memory";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { eventOf } from "#lib/openlcb/ids";
import { bytes } from "#support/bytes";
import { simulatedBus } from "#support/loconet";
import { VirtualTimers } from "#support/virtual-timers";
import { at, startClock } from "./clock-rig.mjs";

const MTIS = { event: "5B4", valid: "544", invalid: "545", produces: "524", consumes: "4A4", claim: "4C7", ask: "914" };
const NAMES = Object.fromEntries(Object.entries(MTIS).map(([name, mti]) => [mti, name]));
const SYNC = ["valid F002", "valid 40F0", "valid 37A2", "valid 2716", "valid 0600"];

/** Our node, and a peer with alias 6A5 that speaks GridConnect by hand. */
async function connect(attach, { timers = new VirtualTimers(), prefix = "010100000100", ...options } = {}) {
  let peer;
  let text = "";
  const link = memoryLink((far) => (peer = far).data.on((data) => (text += data)), timers);
  const bus = new OpenLcbBus({ nodeId: "02.01.0D.00.00.07", timers, link });
  const rig = { ...startClock({ ...options, timers }), bus };
  rig.stop = attach(rig.clock, bus.node);
  bus.open();
  await timers.advance(300);
  return {
    ...rig,
    raw: () => text,
    /** The clock's messages since the last call, as `event 0601`. */
    take() {
      const frames = [...text.matchAll(new RegExp(`:X19(...)...N${prefix}(....);`, "g"))];
      text = "";
      return frames.map(([, mti, suffix]) => `${NAMES[mti] ?? mti} ${suffix}`);
    },
    async hear(...lines) {
      for (const line of lines) {
        peer.write(line.startsWith(":") ? line : `:X19${MTIS[line.split(" ")[0]]}6A5N${prefix}${line.split(" ")[1]};`);
      }
      await timers.advance();
    },
  };
}

const stamp = ({ now }) => `${formatDate(now.date)} ${formatTime(now)} ${now.rate} ${now.running}`;

describe("Broadcast Time events", () => {
  it("carries the rates at the ends of its range, and the nearest of any other", () => {
    const events = new TimeEvents({});
    const suffixes = [1, 60, -1, 511.75, -512, 1000, 0.01, 2.3].map((rate) =>
      events.report("rate", { rate }).slice(-5),
    );
    assert.deepEqual(suffixes, ["40.04", "40.F0", "4F.FC", "47.FF", "48.00", "47.FF", "40.01", "40.09"]);
  });

  for (const eventLayout of ["adopted", "2013"]) {
    it(`writes back every event that it reads in the ${eventLayout} layout`, () => {
      const events = new TimeEvents({ eventLayout });
      fc.assert(
        fc.property(fc.nat(0xffff), (suffix) => {
          const id = eventOf(events.id, suffix);
          const event = events.read(id);
          const state = event?.change({ year: 1, month: 1, day: 1 });
          return !event || events[event.isReport ? "report" : "command"](event.part, state) === id;
        }),
        { numRuns: 3000 },
      );
    });
  }

  it("knows the four well-known clocks, and refuses a mistyped one", () => {
    const ids = ["Fast", "real-time", "alternate 1", "alternate2", "050101012200"].map(
      (clockId) => new TimeEvents({ clockId }).id,
    );
    assert.deepEqual(
      ids.map((id) => id.slice(-5)),
      ["01.00", "01.01", "01.02", "01.03", "22.00"],
    );
    assert.throws(() => new TimeEvents({ clockId: "slow" }), /"slow" is not allowed: use fast, realtime/);
  });
});

describe("generating Broadcast Time", () => {
  async function generate(options, settings) {
    const rig = await connect((clock, node) => driveOpenLcb(clock, node, settings), options);
    return { ...rig, first: rig.take() };
  }

  it("starts with its ranges and its state, then reports the next minute and one each real minute", async () => {
    const { first, take, timers } = await generate();
    assert.deepEqual(first.slice(0, 7), ["produces FFFF", "consumes FFFF", ...SYNC]);
    await timers.advance(122_000);
    assert.deepEqual(take(), ["event 0601", "event 0701", "event 0801"]);
  });

  it("masks an odd clock id's range with zeros", async () => {
    const { first } = await generate({ prefix: "010100000101" }, { clockId: "realtime" });
    assert.equal(first[0], "produces 0000");
  });

  it("answers a query, and says which time is the valid one", async () => {
    const { take, hear } = await generate();
    await hear("event F000", "ask 0600", "ask 0700");
    assert.deepEqual(take(), [...SYNC, "valid 0600", "invalid 0700"]);
  });

  it("reports each setting at once, and synchronises once, three seconds after the last", async () => {
    const { clock, take, hear, timers } = await generate({ running: false });
    await hear("event 881E", "event A21D", "event B7A0");
    await timers.advance(1000);
    await hear("event CFFC", "event CFFC", "event F001");
    await timers.advance(2999);
    assert.deepEqual(new Set(take()), new Set(["event 081E", "event 221D", "event 37A0", "event 4FFC"]));
    await timers.advance(60_000);
    assert.deepEqual(take(), ["valid F001", "valid 4FFC", "valid 37A0", "valid 221D", "valid 081E"]);
    assert.equal(stamp(clock), "1952-02-29 08:30 -1 false");
  });

  it("tells the bus of a stop and a start from the flow, without obeying its own echo", async () => {
    const { clock, take, timers } = await generate();
    clock.set({ running: false });
    clock.set({ running: true });
    await timers.advance(10);
    assert.deepEqual([take(), clock.now.running], [["event F001", "event F002"], true]);
  });

  it("asks which minutes boards wait for, and reports those", async () => {
    const rig = await connect((clock, node) => driveOpenLcb(clock, node));
    await rig.hear("claim 0605");
    await rig.timers.advance(20_000);
    assert.match(rig.raw(), /:X19970...N;/);
    assert.deepEqual(
      rig.take().filter((line) => line.startsWith("event")),
      ["event 0601", "event 0605"],
    );
  });

  for (const [time, rate, after] of [
    ["23:59", 60, ["event 0000", "event 37A2", "event 2717"]],
    ["00:00", -60, ["event 173B", "event 37A2", "event 2715"]],
  ]) {
    it(`rolls the date over at rate ${rate}`, async () => {
      const { take, timers } = await generate({ time, rate });
      await timers.advance(3000);
      assert.deepEqual(take(), ["event F003", after[0]]);
      await timers.advance(1000);
      assert.deepEqual(take(), after.slice(1));
    });
  }

  it("ignores reports, and times and dates that do not exist", async () => {
    const { clock, take, hear } = await generate();
    await hear("event 0C00", "event 9800", "event 803C", "event AD01", "event A100", "event F004", "event D000");
    assert.deepEqual([take(), stamp(clock)], [[], "1954-07-22 06:00 60 true"]);
  });

  it("answers with its own state when the bus may not set it", async () => {
    const { take, hear } = await generate({}, { remoteControl: false });
    await hear("event 881E", "event F001");
    assert.deepEqual(take(), ["event 0600", "event F002"]);
  });

  it("speaks the 2013 layout: every minute, and a report is a setting", async () => {
    const { clock, first, take, hear, timers } = await generate({ time: "23:58" }, { eventLayout: "2013" });
    assert.deepEqual(first.slice(2), ["valid 6002", "valid 50F0", "valid 37A2", "valid 4716", "valid 173A"]);
    await timers.advance(2000);
    assert.deepEqual(take(), ["event 173B", "event 0000", "event 4717"]);
    await hear("event 081E", "event 5010", "event 6001");
    assert.deepEqual([take(), stamp(clock)], [[], "1954-07-23 08:30 4 false"]);
  });
});

describe("following Broadcast Time", () => {
  const follow = (settings, onProblem) => connect((clock, node) => followOpenLcb(clock, node, settings, onProblem));

  it("asks for the time, takes it from the answer, and keeps it between reports", async () => {
    const { clock, shown, take, hear, timers } = await follow();
    assert.deepEqual(take(), ["consumes FFFF", "produces 8000", "event F000"]);
    await hear("valid F002", "valid 400A", "valid 37B2", "valid 2101", "valid 173A");
    await timers.advance(10_000);
    await hear("event 173B");
    await timers.advance(24_000);
    assert.deepEqual([shown, stamp(clock)], [["23:58", "23:59", "00:00"], "1970-01-02 00:00 2.5 true"]);
  });

  it("asks for a report of the next minute, and sends no more queries to a generator that gives it", async () => {
    const { take, hear, timers } = await follow();
    take();
    await hear(...SYNC);
    assert.deepEqual(take(), ["claim 0601"]);
    await timers.advance(200);
    await hear("event 0601");
    await timers.advance(60_000);
    assert.deepEqual(take(), []);
  });

  for (const [seconds, drift] of [
    [46, 0],
    [1, 0],
    [59, 2e-4],
    [20, -2e-4],
  ]) {
    it(`keeps within two fast seconds of a generator that only answers queries, met at second ${seconds}`, async () => {
      const { clock, take, hear, timers } = await follow();
      const start = timers.now();
      const theirs = () => at("06:00") + seconds / 60 + ((timers.now() - start) * 4 * (1 + drift)) / 60_000;
      let [queries, worst] = [0, 0];
      while (timers.now() - start < 3_600_000) {
        if (take().includes("event F000")) {
          const time = Buffer.of(theirs() / 60, theirs() % 60).toString("hex");
          await hear("valid F002", "valid 4010", "valid 37A2", "valid 2716", `valid ${time}`);
          queries++;
        }
        const isSettled = timers.now() - start > 120_000;
        if (isSettled) worst = Math.max(worst, Math.abs(clock.now.time + clock.progress - theirs()) * 60);
        await timers.advance(100);
      }
      assert.ok(worst < 2, `${worst} fast seconds off`);
      assert.ok(queries <= 32, `${queries} queries in an hour`);
    });
  }

  it("asks a generator that has restarted without giving its time", async () => {
    const { clock, take, hear } = await follow();
    await hear("valid F001", ...SYNC.slice(1));
    take();
    // Another display that may set this clock, and the generator of another clock.
    await hear("produces 8000", ":X195246A5N0101000001010000;");
    assert.deepEqual(take(), []);
    await hear("produces FFFF", "consumes 8000");
    assert.deepEqual(take(), ["event F000"]);
    await hear("valid F002", "valid 4004", "valid 37A2", "valid 2716", "valid 0C00");
    assert.equal(stamp(clock), "1954-07-22 12:00 1 true");
  });

  it("sends commands as set events, and changes only on the report", async () => {
    const { clock, take, hear } = await follow();
    await hear(...SYNC);
    take();
    await clock.request({ time: at("08:30"), rate: -1 });
    await hear();
    assert.deepEqual([take(), stamp(clock)], [["event CFFC", "event 881E"], "1954-07-22 06:00 60 true"]);
    await hear("event 4FFC", "event 081E");
    assert.equal(stamp(clock), "1954-07-22 08:30 -1 true");
    await assert.rejects(clock.request({ rate: 2.3 }), /use quarters from -512 to 511.75/);
  });

  it("says that no clock answers, and asks again", async () => {
    const problems = [];
    const { take, timers } = await follow({}, (problem) => problems.push(problem.message));
    take();
    await timers.advance(10_000);
    assert.deepEqual(take(), ["event F000"]);
    assert.match(problems.join(), /No clock on LCC has given the time/);
  });

  it("finds a 2013 generator and reads its list of events once", async () => {
    const { clock, raw, hear } = await follow({ eventLayout: "2013" });
    assert.match(raw(), /:X19914...N0101000000000501;/);
    await hear(":X195446A5N0101000000000501;", ":X195446A5N0101000000000501;");
    assert.equal(raw().match(/:X19968...N06A5;/g).length, 1);
    await hear("valid 6001", "valid 5004", "valid 37B2", "valid 4C19", "valid 0C00");
    assert.equal(stamp(clock), "1970-12-25 12:00 1 false");
  });
});

describe("one clock on both buses", () => {
  const writes = (sent) => sent.filter((hex) => hex.startsWith("EF 0E 7B")).map((hex) => bytes(hex));

  it("passes an LCC setting to the command station and back, and then goes quiet", async () => {
    const { bus, sent, timers } = await simulatedBus();
    const { clock, take, hear } = await connect(
      (clock, node) => [followLocoNet(clock, bus), driveOpenLcb(clock, node)],
      { timers },
    );
    take();
    await hear("event 921E", "event C00A", "event F001");
    await timers.advance(500);
    assert.deepEqual(take(), ["event 121E", "event 400C"]);
    await timers.advance(50_000);
    assert.deepEqual([writes(sent).length, take().length], [3, 5]);
    assert.match(stamp(clock), /18:30 3 false/);
  });

  it("passes a throttle's setting to the LCC clock, and does not write it back", async () => {
    const { bus, station, sent, timers } = await simulatedBus();
    const { take, hear } = await connect((clock, node) => [followOpenLcb(clock, node), driveLocoNet(clock, bus)], {
      timers,
    });
    await hear("valid F002", "valid 4010", "valid 0600");
    take();
    await timers.advance(1000);
    station.transmit(bytes("EF 0E 7B 04 6C 78 61 07 7A 00 40 01 00"));
    await timers.advance(100);
    assert.deepEqual(take(), ["event 921E"]);
    await hear("event 121E");
    await timers.advance(10_000);
    assert.deepEqual([writes(sent).map((write) => [write[3], write[6], write[8]]), take()], [[[4, 0x43, 0x6e]], []]);
  });
});
