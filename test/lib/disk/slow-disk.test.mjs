import assert from "node:assert/strict";
import { readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { DriveSet } from "#lib/disk/drive-set";
import { bytes, hex } from "#support/bytes";
import { RAMP, serve, times, writeRequest } from "#support/drivewire";
import { tempFolder } from "#support/folders";
import { restoreDisks, slowDisk } from "#support/slow-disk";
import { settle } from "#support/virtual-timers";
import { driveBench, folderWith, numbered, sector } from "./fixtures.mjs";

describe("drives on a slow disk", () => {
  afterEach(restoreDisks);
  const openDrives = driveBench();

  async function open(options, files = { "a.dsk": numbered(400), "b.dsk": sector(0xbb) }) {
    const folder = folderWith(files);
    const disk = slowDisk(realpathSync(folder));
    const bench = openDrives({}, { folder, drives: [{ drive: 0, file: "a.dsk" }], background: true, ...options });
    await bench.drives.listAsync();
    return { ...bench, disk };
  }

  it("serve requests in order, and change no disk until the last has ended", async () => {
    const { drives, disk, content } = await open();
    const [back, order] = [sector(0), []];
    disk.stall("write");
    const work = Object.entries({
      write: drives.writeAsync(0, 1, sector(9)),
      read: drives.readAsync(0, 1, back),
      mount: drives.mount({ drive: 0, file: "b.dsk" }),
    }).map(([name, promise]) => promise.then(() => order.push(name)));
    await settle();
    assert.deepEqual([order, drives.fileIn(0)], [[], "a.dsk"]);
    disk.resume();
    await Promise.all(work);
    assert.deepEqual([order, back, content("b.dsk")], [["write", "read", "mount"], sector(9), sector(0xbb)]);
  });

  it("keep a request that comes before the first mounts waiting for them", async () => {
    const folder = folderWith({ "a.dsk": sector(7) });
    const { drives } = openDrives(
      {},
      { folder, background: true, folderDrives: async () => [{ drive: 0, file: "a.dsk" }] },
    );
    assert.deepEqual(await drives.readAsync(0, 0, sector(0)), { status: "ok", file: "a.dsk" });
  });

  it("finish a write that is under way before they close its file", async () => {
    const { drives, disk, content } = await open();
    disk.stall("write");
    const written = drives.writeAsync(0, 0, sector(9));
    await settle();
    const closed = drives.close();
    await settle();
    disk.resume();
    await closed;
    assert.deepEqual([(await written).status, content("a.dsk")[0]], ["ok", 9]);
  });

  it("serve a sector while a look at the disk, and a flush, both hang", async () => {
    const { drives, disk } = await open({ drives: [{ drive: 0, file: "a.dsk", overlay: true }] });
    await drives.writeAsync(0, 1, sector(9));
    disk.stall("read", "fdatasync");
    const seen = Buffer.alloc(4);
    const looks = [drives.peek(0, 254, seen), drives.peek(0, 0, sector(0)), drives.flush(0)];
    await settle();
    disk.stall();
    assert.equal((await drives.readAsync(0, 1, sector(0))).status, "ok");
    assert.deepEqual(disk.hanging.map(({ name }) => name).sort(), ["fdatasync", "read"]);
    disk.resume();
    await Promise.all(looks);
    assert.equal(hex(seen), "00 00 09 09");
  });

  it("leave one of Node's four threads to the serial ports, however many servers hang", async () => {
    const folder = realpathSync(tempFolder());
    const disk = slowDisk(folder);
    disk.stall("stat");
    const servers = Array.from({ length: 6 }, () => new DriveSet({ folder, background: true }));
    await settle();
    assert.equal(disk.hanging.length, 3);
    disk.resume();
    await Promise.all(servers.map((drives) => drives.close()));
  });

  for (const [how, write] of Object.entries({
    "a server": (drives, ...request) => drives.writeAsync(0, ...request).then(({ status }) => status),
    "a blocking call": (drives, ...request) => drives.write(0, ...request),
  })) {
    it(`lose nothing that ${how} writes at any step of a commit`, async () => {
      const { drives, disk, content } = await open({ drives: [{ drive: 0, file: "a.dsk", overlay: true }] });
      const expected = numbered(400);
      const put = async (number, fill) => {
        assert.equal(await write(drives, number, sector(fill)), "ok");
        expected.fill(fill, number * 256, (number + 1) * 256);
      };
      for (let number = 0; number < 100; number++) await put(number, 0xa5);
      const everyCall = ["read", "write", "lstat", "fdatasync", "unlink"];
      disk.stall(...everyCall);
      let isCommitted = false;
      const work = [drives.commit(0).then(() => (isCommitted = true))];
      for (let step = 0; !isCommitted; step++) {
        if (step < 16) work.push(put(step * 6, step), put(99 - step, step));
        disk.resume();
        disk.stall(...everyCall);
        await settle(1);
      }
      disk.resume();
      await Promise.all(work);
      await drives.commit(0);
      assert.ok(content("a.dsk").equals(expected));
    });
  }
});

describe("a Color Computer on a slow disk", () => {
  afterEach(restoreDisks);

  async function start() {
    const rig = serve({ "a.dsk": RAMP }, { drives: [] });
    const disk = slowDisk(realpathSync(rig.folder));
    await rig.drives.mount({ drive: 0, file: "a.dsk" });
    disk.stall("read");
    assert.equal(await rig.say("D2 00 00 00 00"), "");
    return { ...rig, disk };
  }

  it("gets its sector after 3 seconds if it waits that long, as an emulator does", async () => {
    const { say, coco, disk, timers } = await start();
    await timers.advance(3000);
    disk.resume();
    assert.deepEqual([await coco.peer.read(256), await say("7F 80")], [RAMP, "00"]);
  });

  it("gets the answer to its latest request alone, if it has given up on earlier ones", async () => {
    const { say, disk, timers, activity, folder } = await start();
    const polls = bytes(times(256, 0x43));
    for (const request of [writeRequest(0, 1, polls), writeRequest(0, 2, polls)]) {
      await timers.advance(1400);
      await say(request);
    }
    disk.resume();
    assert.equal(await say(""), "00");
    assert.deepEqual(readFileSync(join(folder, "a.dsk")), Buffer.concat([RAMP, sector(0), polls]));
    assert.deepEqual(
      activity.map(({ sector, status }) => `${sector} ${status}`),
      ["0 timeout", "2 ok"],
    );
  });
});
