import assert from "node:assert/strict";
import fs, { readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { mock } from "node:test";
import { bytes, hex } from "#support/bytes";
import { numberedImage, RAMP, serve, times, writeRequest, ZEROS } from "#support/drivewire";
import { BytePeer } from "#support/peers";
import { settle } from "#support/virtual-timers";

const RAMP_AT_5 = Buffer.concat([Buffer.alloc(5 * 256), RAMP]);
const A5 = Buffer.alloc(256, 0xa5);
const file = (rig, name) => readFileSync(join(rig.folder, name));

describe("DriveWire disks", () => {
  afterEach(() => mock.restoreAll());

  it("send a sector, and accept the sum of all 256 bytes", async () => {
    const { say, activity, timers } = serve({ "a.dsk": RAMP_AT_5 });
    assert.equal(await say("D2 00 00 00 05"), hex(RAMP));
    await timers.advance(30);
    assert.deepEqual(activity, []);
    assert.equal(await say("7F 80"), "00");
    assert.deepEqual(activity, [{ op: "read", drive: 0, sector: 5, file: "a.dsk", status: "ok", ms: 30 }]);
  });

  it("refuse the 255-byte sum, and succeed at the second try", async () => {
    const { say, server } = serve({ "a.dsk": RAMP_AT_5 });
    await say("D2 00 00 00 05");
    assert.equal(await say("7E 81"), "F3");
    assert.equal(await say("F2 00 00 00 05"), hex(RAMP));
    assert.equal(await say("7F 80"), "00");
    assert.deepEqual(server.log.counters(0), { reads: 1, writes: 0, errors: 1, retries: 1 });
  });

  it("answer for an empty drive in three steps, whatever the sum", async () => {
    const { say, coco } = serve();
    for (const sum of ["00 00", "12 34"]) {
      assert.equal(await say("D2 09 00 00 00"), ZEROS);
      assert.equal(await say(sum), "F6");
    }
    assert.equal(await coco.write(9, 0, A5), "F6");
  });

  it("have a write in the file, grown to fit, when its one byte of acknowledgement comes", async () => {
    const rig = serve({ "a.dsk": "", "b.dsk": RAMP });
    assert.equal(await rig.say(`57 01 00 02 BC ${hex(A5)} A5 00`), "00");
    assert.deepEqual(file(rig, "b.dsk"), Buffer.concat([RAMP, Buffer.alloc(699 * 256), A5]));
  });

  it("write nothing on a bad sum, and take the rewrite", async () => {
    const rig = serve({ "a.dsk": RAMP });
    assert.equal(await rig.say(`57 00 00 00 00 ${hex(A5)} A4 5B`), "F3");
    assert.deepEqual(file(rig, "a.dsk"), RAMP);
    assert.equal(await rig.say(`77 00 00 00 00 ${hex(A5)} A5 00`), "00");
    assert.deepEqual(file(rig, "a.dsk"), A5);
    assert.equal(rig.activity[1].retry, true);
  });

  it("refuse a write to a protected disk", async () => {
    for (const options of [{ drives: [{ drive: 0, file: "a.dsk", readOnly: true }] }, { mayWrite: () => false }]) {
      const rig = serve({ "a.dsk": RAMP }, options);
      assert.equal(await rig.coco.write(0, 0, A5), "F2");
      assert.deepEqual(file(rig, "a.dsk"), RAMP);
    }
  });

  it("read sector 05A000 of a volume that declares 630: its data if the file has it, else zeros", async () => {
    const rig = serve({ "a.vhd": Buffer.concat([bytes("00 02 76")], 256) });
    assert.equal(await rig.say("D2 00 05 A0 00"), ZEROS);
    assert.equal(await rig.say("00 00"), "00");
    assert.equal(await rig.coco.write(0, 0x05a000, RAMP), "00");
    assert.deepEqual(await rig.coco.read(0, 0x05a000), { data: RAMP, status: "00" });
  });

  it("do not grow a file to 4 GiB for the last sector number", async () => {
    const rig = serve({ "a.dsk": RAMP });
    assert.equal(await rig.coco.write(0, 0xffffff, A5), "F5");
    assert.equal(statSync(join(rig.folder, "a.dsk")).size, 256);
  });

  it("keep a JVC header of 14 02", async () => {
    const rig = serve({ "a.dsk": Buffer.concat([bytes("14 02"), RAMP, RAMP]) });
    assert.deepEqual(await rig.coco.read(0, 0), { data: RAMP, status: "00" });
    assert.equal(await rig.coco.write(0, 1, A5), "00");
    assert.deepEqual(file(rig, "a.dsk"), Buffer.concat([bytes("14 02"), RAMP, A5]));
  });

  it("report a full disk as a write error, in words too", async () => {
    const rig = serve({ "a.dsk": RAMP });
    mock.method(fs, "write", (...args) => {
      args.at(-1)(Object.assign(new Error("no space left on device"), { code: "ENOSPC" }));
    });
    const status = await rig.coco.write(0, 9, A5);
    mock.restoreAll();
    assert.equal(status, "F5");
    assert.match(rig.activity[0].error, /a\.dsk.*is full/);
    assert.equal(await rig.coco.write(0, 9, A5), "00");
  });

  it("acknowledge no write to an image that was deleted", async () => {
    const rig = serve({ "a.dsk": RAMP });
    rmSync(join(rig.folder, "a.dsk"));
    assert.equal(await rig.coco.write(0, 0, A5), "F5");
    assert.match(rig.activity[0].error, /a\.dsk.*deleted/);
    assert.deepEqual(await rig.coco.read(0, 0), { data: Buffer.alloc(256), status: "F4" });
  });

  it("answer the plain read in either order, and with the error alone", async () => {
    const usual = serve({ "a.dsk": RAMP });
    assert.equal(await usual.say("52 00 00 00 00"), `00 ${hex(RAMP)} 7F 80`);
    assert.equal(await usual.say("72 01 00 00 00"), "F6");
    const other = serve({ "a.dsk": RAMP }, { readOrder: "checksum-first" });
    assert.equal(await other.say("72 00 00 00 00"), `00 7F 80 ${hex(RAMP)}`);
  });

  it("with sync, acknowledge after the flush, and keep later replies behind it", async () => {
    const rig = serve({ "a.dsk": RAMP }, { sync: true });
    const flushes = [];
    mock.method(rig.drives, "flush", () => new Promise((resolve) => flushes.push(resolve)));
    assert.equal(await rig.say(Buffer.concat([writeRequest(0, 0, A5), writeRequest(0, 1, A5), bytes("43")])), "");
    flushes[0]("ok");
    assert.equal(await rig.say("5A 01"), "00");
    flushes[1]("write-error");
    assert.equal(await rig.say(""), "F5 00 00 04");
  });

  it("finish a write on the old disk when a mount comes in the middle of it", async () => {
    const rig = serve({ "old.dsk": RAMP, "new.dsk": RAMP }, { drives: [{ drive: 0, file: "old.dsk" }] });
    const request = writeRequest(0, 0, A5);
    await rig.say(request.subarray(0, 50));
    const mounted = rig.drives.mount({ drive: 0, file: "new.dsk" });
    await settle();
    assert.equal(await rig.say(request.subarray(50)), "00");
    await mounted;
    assert.deepEqual([file(rig, "old.dsk"), file(rig, "new.dsk")], [A5, RAMP]);
    assert.deepEqual((await rig.coco.read(0, 0)).data, RAMP);
  });

  it("start clean on a new connection, and let a waiting mount through", async () => {
    const rig = serve({ "a.dsk": RAMP, "b.dsk": A5 });
    await rig.say("57 00 00 00 00 01 02");
    const mounted = rig.drives.mount({ drive: 0, file: "b.dsk" });
    rig.coco.peer = new BytePeer(rig.connect());
    await mounted;
    assert.deepEqual(await rig.coco.read(0, 0), { data: A5, status: "00" });
  });

  it("stay mounted through init, term and reset, and a reset clears the counters", async () => {
    const { say, coco, activity, server } = serve({ "a.dsk": RAMP });
    await coco.read(0, 0);
    assert.equal(await say("5A 01"), "04");
    assert.equal(await say("49 47 00 12 53 00 1B 54 F8 FE FF"), "");
    const ops = activity.slice(1).map(({ op }) => op);
    assert.deepEqual(ops, ["dwinit", "init", "getstat", "setstat", "term", "reset", "reset", "reset"]);
    assert.equal(server.log.counters(0).reads, 0);
    assert.deepEqual(await coco.read(0, 0), { data: RAMP, status: "00" });
  });
});

describe("HDB-DOS", () => {
  const floppies = { "a.dsk": numberedImage(1260), "b.dsk": numberedImage(630) };
  const sectorRead = async ({ say, activity }) => {
    const number = bytes(await say("D2 00 00 03 AA")).readUInt16BE();
    await say("00 00");
    return [activity.at(-1).drive, number];
  };

  it("finds BASIC drive 1 inside the first image unless translation is on", async () => {
    assert.deepEqual(await sectorRead(serve(floppies)), [0, 938]);
  });

  it("reads and writes sector 308 of slot 1 under translation, whatever the drive byte", async () => {
    const rig = serve(floppies, { hdbdos: true });
    assert.deepEqual(await sectorRead(rig), [1, 308]);
    assert.equal(await rig.coco.write(3, 938, A5), "00");
    assert.deepEqual(file(rig, "b.dsk").subarray(308 * 256, 309 * 256), A5);
    assert.equal(await rig.coco.write(0, 256 * 630, A5), "F6");
  });

  it("gives way to OS-9 until the next reset", async () => {
    const rig = serve(floppies, { hdbdos: true });
    await rig.say("5A 01");
    assert.deepEqual(await sectorRead(rig), [0, 938]);
    await rig.say("FF 5A 80");
    assert.deepEqual(await sectorRead(rig), [1, 308]);
  });
});

describe("DriveWire time", () => {
  it("is six bytes of local time", async () => {
    const before = new Date().setMilliseconds(0);
    const [year, month, ...rest] = bytes(await serve().say("23"));
    const told = new Date(1900 + year, month - 1, ...rest).getTime();
    assert.equal(rest.length, 4);
    assert.ok(told >= before && told <= Date.now());
  });

  it("counts milliseconds on each timer since it was reset", async () => {
    const { say, timers } = serve();
    await timers.advance(1000);
    await say("26 07");
    await timers.advance(300);
    assert.equal(await say("25 07 25 08"), "00 00 01 2C 00 00 05 14");
  });
});

describe("A DriveWire line", () => {
  it("names a turbo ROM once, and forgets it when a sector gets through", async () => {
    for (const notice of ["E6", "FD"]) {
      const { say, server, coco } = serve({ "a.dsk": RAMP });
      const problems = [];
      server.lineProblemChanged.on((problem) => problems.push(problem?.reason));
      assert.equal(await say(`${notice} ${times(40, 0x11)} ${notice}`), "");
      assert.match(server.lineProblem.message, /Turbo ROM/);
      await coco.read(0, 0);
      assert.deepEqual(problems, ["turbo", undefined]);
    }
  });

  it("blames the baud rate for steady garbage, but not for a glitch at power-on", async () => {
    const { say, server } = serve();
    await say("F0 E0 C0");
    assert.equal(server.lineProblem, undefined);
    await say(times(20, 0xe0));
    assert.match(server.lineProblem.message, /baud rate/);
  });
});
