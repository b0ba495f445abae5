import assert from "node:assert/strict";
import { CARD_DRIVES } from "#lib/corsham/server";
import { DiskContents } from "#lib/disk/filesystems/disk-contents";
import { DiskWriter } from "#lib/disk/filesystems/editing/disk-writer";
import { bytes } from "#support/bytes";
import { driveBench } from "../fixtures.mjs";
import { dmk, from } from "../images/dmk-builder.mjs";
import { basicDisk, flexDisk, os9Disk, put } from "./images.mjs";

const sectorsOf = (plain, first, count = 1) => plain.subarray(first * 256, (first + count) * 256);
const behind = (header, length, ...sectors) => Buffer.concat([Buffer.concat([bytes(header)], length), ...sectors]);

/** One side of `perTrack` sectors a track, stored last sector first. Track 0 may have fewer, in single density. */
function asDmk(plain, perTrack, onTrack0 = perTrack) {
  return dmk({ tracks: plain.length / 256 / perTrack }, (track) => {
    const count = track === 0 ? onTrack0 : perTrack;
    const data = (sector) => sectorsOf(plain, track * perTrack + sector - 1);
    return from(1, count)
      .reverse()
      .map((sector) => ({ sector, single: count === 10, data: data(sector) }));
  });
}

/** The same files as `flexDisk`, on 5 tracks of 18. LIST.CMD is in sectors 18, 19 and 63. */
function doubleDensityFlexDisk() {
  const single = flexDisk();
  const image = Buffer.alloc(5 * 18 * 256);
  for (let track = 0; track < 5; track++) put(image, track * 18, 0, sectorsOf(single, track * 10, 10));
  put(image, 2, 0x1d, "01 04 04 12 00 44 0C 18 54 04 12");
  return image;
}

const BASIC = basicDisk();
const OS9 = Buffer.concat([os9Disk()], 72 * 256);
const FLEX = flexDisk();
const FLEX_DOUBLE = doubleDensityFlexDisk();

const flexFile = (plain, ...sectors) => ({
  names: ["LIST.CMD", "A.TXT"],
  name: "LIST.CMD",
  content: Buffer.concat(sectors.map((sector) => sectorsOf(plain, sector).subarray(4))),
});

const DISKS = {
  "Disk BASIC": {
    names: ["GAME.BIN", "NOTES"],
    name: "GAME.BIN",
    content: Buffer.concat([sectorsOf(BASIC, 297, 9), sectorsOf(BASIC, 324, 2)], 10 * 256 + 16),
    images: {
      jvc: behind("12 01", 2, BASIC),
      vdk: behind("64 6B 0C 00 10 10 00 00 23 01", 12, BASIC),
      dmk: asDmk(BASIC, 18),
    },
  },
  "OS-9": {
    names: ["CMDS", "CMDS/dir", "startup"],
    name: "CMDS/dir",
    content: Buffer.concat([sectorsOf(OS9, 17), sectorsOf(OS9, 24, 2)], 513),
    images: { vdk: behind("64 6B 0C 00 10 10 00 00 04 01", 12, OS9), dmk: asDmk(OS9, 18) },
  },
  "single-density FLEX": {
    ...flexFile(FLEX, 10, 11, 39),
    images: { flx: behind("33 9A 5C 48 00 01 01 0A 01 0A 23", 16, FLEX), dmk: asDmk(FLEX, 10) },
  },
  "double-density FLEX": {
    ...flexFile(FLEX_DOUBLE, 18, 19, 63),
    images: {
      flx: behind(
        "33 9A 5C 48 00 01 01 0A 01 12 05",
        16,
        sectorsOf(FLEX_DOUBLE, 0, 10),
        sectorsOf(FLEX_DOUBLE, 18, 72),
      ),
      dmk: asDmk(FLEX_DOUBLE, 18, 10),
    },
  },
};

describe("The files inside an image that is not raw", () => {
  const open = driveBench();

  for (const [system, { names, name, content, images }] of Object.entries(DISKS)) {
    for (const [format, image] of Object.entries(images)) {
      it(`are listed and fetched by both servers: ${system} in ${format}`, async () => {
        for (const rules of [{}, CARD_DRIVES]) {
          const { drives, timers } = open({ "a.dsk": image }, rules);
          const contents = new DiskContents(drives, timers);
          assert.equal(drives.info(0).format, format);
          const { files, problem } = await contents.list(0);
          assert.deepEqual([files.map((file) => file.name), problem], [names, undefined]);
          assert.deepEqual(await contents.read(0, name), content);
          contents.close();
        }
      });
    }
  }

  it("can be put into a DMK image, whose CRCs are then still good", async () => {
    const { drives, timers } = open({ "a.dsk": DISKS["Disk BASIC"].images.dmk });
    const data = Buffer.alloc(5000, "DMK");
    await new DiskWriter(drives, timers).put(0, { name: "NEW", data });
    assert.equal((await drives.mount({ drive: 1, file: "a.dsk" })).format, "dmk");
    assert.deepEqual(await new DiskContents(drives, timers).read(1, "NEW"), data);
  });
});
