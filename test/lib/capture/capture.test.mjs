import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { readCapture } from "#lib/capture/format";
import { playCapture, replayLink } from "#lib/capture/player";
import { ReplayProgress } from "#lib/capture/progress";
import { Recorder } from "#lib/capture/recorder";
import { channelPair } from "#lib/link/memory";
import { bytes, hex } from "#support/bytes";
import { tempFolder } from "#support/folders";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

const FILE = `signalbox-capture 1 loconet
# Club night
0.000 in  B2 09 50 14  # sensor 19 active
0.250 out B0 04 10 5B
4.000 in  B2 09 40 04
`;
const MESSAGES = [
  { ms: 0, own: false, wire: "B2 09 50 14" },
  { ms: 250, own: true, wire: "B0 04 10 5B" },
  { ms: 4000, own: false, wire: "B2 09 40 04" },
];

describe("recording", () => {
  it("writes each message with its time, direction and meaning", async () => {
    const [timers, path] = [new VirtualTimers(), join(tempFolder(), "new", "night.txt")];
    const recorder = await Recorder.create(path, { bus: "loconet", comment: "Club\nnight", timers });
    recorder.add("B2 09 50 14", false, "sensor 19\ractive");
    await timers.advance(250);
    recorder.add("B0 04 10 5B", true);
    await timers.advance(3750);
    await until(() => readFileSync(path, "utf8").includes("5B"));
    recorder.add("B2 09 40 04", false);
    assert.equal(await recorder.stop(), undefined);
    assert.equal(readFileSync(path, "utf8"), FILE);
    assert.equal(timers.pending, 0);
  });

  it("stops at its size limit with a file that still plays", async () => {
    const path = join(tempFolder(), "full.txt");
    const recorder = await Recorder.create(path, { bus: "loconet", maxBytes: 100, timers: new VirtualTimers() });
    for (let count = 0; count < 50; count++) recorder.add("B2 09 50 14", false);
    assert.equal((await recorder.ended).code, "limit");
    assert.equal(readCapture(readFileSync(path)).messages.length, 3);
    assert.equal(recorder.messages, 3);
  });

  it("never writes over an earlier recording", async () => {
    const path = join(tempFolder(), "old.txt");
    writeFileSync(path, FILE);
    await assert.rejects(Recorder.create(path, { bus: "loconet" }), { code: "io" });
    assert.equal(readFileSync(path, "utf8"), FILE);
  });
});

describe("reading a recording", () => {
  it("reads it the same after Notepad or a power cut", () => {
    const notepad = Buffer.from(`\uFEFF${FILE.toLowerCase().replaceAll("\n", "\r\n")}`, "utf16le");
    for (const file of [FILE, notepad, `${FILE}4.100 in  B`]) {
      assert.deepEqual(readCapture(file), { bus: "loconet", messages: MESSAGES });
    }
  });

  it("names the line or version that it cannot read", () => {
    assert.throws(() => readCapture(FILE.replace("out", "up")), /Line 4 /);
    assert.throws(() => readCapture(FILE.replace("4.000", "0.1")), /Line 5 .* earlier/);
    assert.throws(() => readCapture(FILE.replace(" 1 ", " 2 ")), { code: "unsupported" });
    assert.throws(() => readCapture(""), /not a recording/);
  });

  it("either reads a damaged file or refuses it with an error of its own", () => {
    fc.assert(
      fc.property(fc.nat(FILE.length), fc.nat(8), fc.string({ unit: "binary" }), (at, cut, noise) => {
        try {
          for (const { ms } of readCapture(FILE.slice(0, at) + noise + FILE.slice(at + cut)).messages) {
            assert.ok(ms >= 0);
          }
        } catch (error) {
          assert.ok(["bad-file", "unsupported"].includes(error.code), error);
        }
      }),
    );
  });
});

describe("replay", () => {
  function play(file, options) {
    const timers = new VirtualTimers();
    const [near, far] = channelPair();
    const heard = [];
    near.data.on((data) => heard.push([timers.now(), hex(data)]));
    playCapture(readCapture(file), far, { ...options, timers });
    return { timers, near, heard };
  }

  it("plays what the layout said, in time, and echoes what the flow sends", async () => {
    const { timers, near, heard } = play(FILE, { speed: 2 });
    await timers.advance(2000);
    near.write(bytes("83 7C"));
    await timers.advance(60_000);
    assert.deepEqual(heard, [
      [1000, "B2 09 50 14"],
      [2000, "83 7C"],
      [3000, "B2 09 40 04"],
    ]);
  });

  it("tells how far it has got in the recording's own time, and when it has ended", async () => {
    for (const [loop, last, ends] of [
      [false, { playedMs: 4000, totalMs: 4000, ended: true }, 1],
      [true, { playedMs: 0, totalMs: 4000, ended: false }, 0],
    ]) {
      const timers = new VirtualTimers();
      const progress = new ReplayProgress(timers);
      let ended = 0;
      progress.ended.on(() => ended++);
      playCapture(readCapture(FILE), channelPair()[1], { speed: 2, loop, timers, progress });
      await timers.advance(1500);
      assert.deepEqual(progress.position, { playedMs: 1000, totalMs: 4000, ended: false });
      await timers.advance(2000);
      assert.deepEqual([progress.position, ended], [last, ends]);
    }
  });

  it("makes up no track power: it answers a read of slot 0 only with what was recorded", async () => {
    const { timers, near, heard } = play("signalbox-capture 1 loconet\n0 in 82 7D\n");
    near.write(bytes("BB 00 00 44"));
    await timers.advance(2000);
    near.write(bytes("BB 00 00 44"));
    await timers.advance();
    const [first, power, second, slot] = heard.map(([, message]) => message);
    assert.deepEqual([first, power, second], ["BB 00 00 44", "82 7D", "BB 00 00 44"]);
    assert.deepEqual([bytes(slot)[0], bytes(slot)[2], bytes(slot)[7] & 1], [0xe7, 0, 0]);
  });

  it("loops until it is closed", async () => {
    const { timers, near, heard } = play(FILE, { loop: true });
    await timers.advance(11_000);
    assert.deepEqual(
      heard.map(([at]) => at),
      [1000, 5000, 6000, 10_000, 11_000],
    );
    await near.close();
    await timers.advance();
    assert.equal(timers.pending, 0);
  });

  it("answers a roll call for the LCC nodes that it has played", async () => {
    const { timers, near, heard } = play("signalbox-capture 1 openlcb\n0 in :X10701255N050101011409;\n");
    await timers.advance(2000);
    near.write(":X19490343N;\n");
    await timers.advance();
    assert.equal(String(bytes(heard[1][1])), ":X19170255N050101011409;\n");
  });

  it("loses nothing of a burst", async () => {
    const { timers, heard } = play(`signalbox-capture 1 openlcb\n${"0 in :X195B4123N0501010122000001;\n".repeat(450)}`);
    await timers.advance(1100);
    assert.equal(heard.length, 450);
  });

  it("shows a missing file or the other bus's recording as the link's state", async () => {
    const folder = tempFolder();
    writeFileSync(join(folder, "night.txt"), FILE);
    const problems = { "none.txt": /no recording "none.txt"/, "night.txt": /recorded on loconet/, ".": /not a file/ };
    for (const [name, problem] of Object.entries(problems)) {
      const link = replayLink(join(folder, name), "openlcb", { timers: new VirtualTimers() });
      link.open();
      await until(() => link.state.phase === "down");
      assert.match(link.state.error.message, problem);
      await link.close();
    }
  });
});
