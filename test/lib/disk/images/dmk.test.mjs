import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { CARD_DRIVES } from "#lib/corsham/server";
import { bytes, hex } from "#support/bytes";
import { driveBench, numbered, sector } from "../fixtures.mjs";
import { crc, dmk, from } from "./dmk-builder.mjs";

const INTERLEAVE = [1, 10, 2, 11, 3, 12, 4, 13, 5, 14, 6, 15, 7, 16, 8, 17, 9, 18];
const slice = (plain, number, size = 256) => plain.subarray(number * size, (number + 1) * size);

/** Each makes a DMK image from the bytes of a plain one. */
const coco = (plain, { sides = 1, ...options } = {}, change = (sectors) => sectors) =>
  dmk({ sides, ...options }, (track, side) =>
    change(
      INTERLEAVE.map((sector) => ({ sector, data: slice(plain, (track * sides + side) * 18 + sector - 1) })),
      track,
      side,
    ),
  );
const singleDensity = (flags, sides) => (plain) =>
  dmk({ sides, flags }, (track, side) =>
    from(1 + side * 10, 10).map((sector) => ({
      sector,
      single: true,
      data: slice(plain, track * sides * 10 + sector - 1),
    })),
  );
const flexDoubleDensity = (plain) =>
  dmk({ sides: 2 }, (track, side) => {
    const count = track === 0 ? 10 : 18;
    const data = (sector) => slice(plain, track * 36 + sector - 1);
    return from(1 + side * count, count).map((sector) => ({ sector, single: track === 0, data: data(sector) }));
  });
const onTrack1 = (change) => coco(numbered(54), {}, (sectors, track) => (track === 1 ? change(sectors) : sectors));
const withFirst = (change) => onTrack1(([first, ...rest]) => [{ ...first, ...change }, ...rest]);
const flipped = (image, at) => Buffer.from(image).fill(image[at] ^ 1, at, at + 1);

describe("DMK images", () => {
  const open = driveBench();

  it("are built for these tests with the CRCs that a disk controller writes", () => {
    assert.equal(hex(Buffer.from(crc(bytes("A1 A1 A1 FE 00 00 01 01")))), "FA 0C");
    assert.equal(hex(Buffer.from(crc([...bytes("A1 A1 A1 FB"), ...sector(0xe5)]))), "78 27");
    assert.equal(hex(Buffer.from(crc([0xfb, ...sector(0xe5, 128)]))), "5D 30");
  });

  for (const [kind, count, build] of [
    ["double density on one side", 54, (plain) => coco(plain)],
    ["double density on two sides", 108, (plain) => coco(plain, { sides: 2 })],
    ["single density with each byte stored twice", 30, singleDensity(0, 1)],
    ["single density with each byte stored once", 30, singleDensity(0x40, 1)],
    ["single density on two sides, numbered on as FLEX does", 60, singleDensity(0, 2)],
    [
      "a blank back and blank last tracks",
      36,
      (plain) =>
        dmk({ sides: 2, tracks: 4 }, (track, side) =>
          side > 0 || track > 1
            ? []
            : INTERLEAVE.map((sector) => ({ sector, data: slice(plain, track * 18 + sector - 1) })),
        ),
    ],
    [
      "noise in the gaps that looks like marks",
      54,
      (plain) => coco(plain, {}, (sectors) => sectors.map((one) => ({ ...one, noise: [0xfb, 0xf8] }))),
    ],
  ]) {
    for (const [server, rules] of Object.entries({ DriveWire: {}, Corsham: CARD_DRIVES })) {
      it(`are read and written by ${server}, with ${kind}`, () => {
        const plain = numbered(count);
        const { drives, read, content } = open({ "a.dsk": build(plain) }, rules);
        assert.deepEqual([drives.info(0).format, drives.info(0).bytes], ["dmk", count * 256]);
        for (const number of from(0, count)) assert.deepEqual(read(0, number), ["ok", sector(number)]);
        for (const number of [0, 19, count - 1]) {
          assert.equal(drives.write(0, number, slice(plain, number).fill(`sector ${number}`)), "ok");
        }
        assert.equal(drives.write(0, count, sector(1)), "write-error");
        assert.ok(content("a.dsk").equals(build(plain)));
      });
    }
  }

  it("keep FLEX's numbering across its short single-density track 0", () => {
    const plain = numbered(108);
    plain[2 * 256 + 0x27] = 36;
    const { drives, read, content } = open({ "a.dmk": flexDoubleDensity(plain) }, CARD_DRIVES);
    assert.deepEqual(
      [19, 20, 36].map((number) => read(0, number)[1]),
      [sector(19), sector(0), sector(36)],
    );
    assert.equal(drives.write(0, 20, sector(9)), "write-error");
    assert.match(drives.explain(0), /Track 0 of "a.dmk" is shorter/);
    for (const number of [19, 36]) assert.equal(drives.write(0, number, slice(plain, number).fill(9)), "ok");
    assert.ok(content("a.dmk").equals(flexDoubleDensity(plain)));
  });

  it("take an overlay, whose commit leaves every CRC right, for half sectors too", async () => {
    const plain = numbered(54);
    const { drives, read, content } = open(
      { "a.dmk": coco(plain) },
      { drives: [{ drive: 0, file: "a.dmk", overlay: true }] },
    );
    drives.write(0, 7, sector(0xa5));
    drives.write(0, 41, sector(0x5a, 128));
    assert.deepEqual(read(0, 7), ["ok", sector(0xa5)]);
    assert.ok(content("a.dmk").equals(coco(plain)));
    await drives.commit(0);
    slice(plain, 7).fill(0xa5);
    slice(plain, 41, 128).fill(0x5a);
    assert.ok(content("a.dmk").equals(coco(plain)));
  });

  it("obey their write-protect byte", () => {
    assert.equal(
      open({ "a.dmk": coco(numbered(54), { protect: 0xff }) }).drives.write(0, 0, sector(9)),
      "write-protected",
    );
  });

  it("are written in the right place after another of the same size was copied over them", () => {
    const plain = numbered(54);
    const reversed = () => coco(plain, {}, (sectors) => sectors.toReversed());
    const { drives, path, content } = open({ "a.dmk": coco(plain) });
    fs.writeFileSync(path("a.dmk"), reversed());
    assert.equal(drives.write(0, 0, slice(plain, 0).fill(9)), "ok");
    assert.ok(content("a.dmk").equals(reversed()));
  });

  const GOOD = coco(numbered(54));
  const FIRST_ID = 16 + 128 + 32 + 15;
  for (const [reason, image] of [
    ["has a sector whose ID has a bad CRC on track 0, side 0", flipped(GOOD, FIRST_ID + 5)],
    ["has a bad CRC in sector 1 on track 0, side 0", flipped(GOOD, FIRST_ID + 100)],
    ["has a pointer that leads to no sector on track 0", flipped(GOOD, 18)],
    ["has a deleted-data mark in sector 1 on track 1", withFirst({ mark: 0xf8 })],
    ["has no data in sector 1 on track 1", withFirst({ mark: 0 })],
    ["has a sector that is marked as track 7 on track 1", withFirst({ track: 7 })],
    ["has sectors of different sizes", withFirst({ data: sector(0, 128) })],
    ["has an extra or repeated sector", withFirst({ sector: 2 })],
    [
      "has sectors missing from track 2",
      coco(numbered(54), {}, (sectors, track) => sectors.slice(track === 2 ? 1 : 0)),
    ],
    ["has sectors missing from track 0", flexDoubleDensity(numbered(108))],
    ["has sectors of 512 bytes, not 256", dmk({}, () => [{ sector: 1, data: sector(0, 512) }])],
    ["has no sectors: it was never formatted", dmk({}, () => [])],
    ["is cut short in track 2", GOOD.subarray(0, 256 * 60)],
  ]) {
    it(`are refused, and left alone, if one ${reason}`, async () => {
      const { drives, content } = open({ "a.dsk": image });
      const message = new RegExp(`^"a.dsk" is a DMK image that ${reason}`);
      await assert.rejects(drives.mount({ drive: 1, file: "a.dsk" }), { code: "unsupported", reason: "dmk", message });
      assert.equal(drives.write(0, 0, sector(9)), "not-ready");
      assert.ok(content("a.dsk").equals(image));
    });
  }

  it("are refused or served soundly, however they are damaged", async () => {
    const { drives, read, path } = open({}, CARD_DRIVES);
    const inTable = fc.tuple(fc.nat(2), fc.nat(40)).map(([track, at]) => 16 + track * 6400 + at);
    const damage = fc.array(fc.tuple(fc.oneof(fc.nat(15), inTable, fc.nat(GOOD.length - 1)), fc.nat(255)), {
      maxLength: 3,
    });
    const outcomes = new Set();
    for (const [base, changes] of fc.sample(
      fc.tuple(fc.constantFrom(GOOD, singleDensity(0, 1)(numbered(30))), damage),
      200,
    )) {
      const image = Buffer.from(base);
      for (const [at, byte] of changes) image[at] = byte;
      fs.writeFileSync(path("a.dmk"), image);
      const outcome = await drives.mount({ drive: 0, file: "a.dmk", readOnly: true }).catch((error) => error);
      outcomes.add(outcome.format ?? outcome.code);
      if (outcome.format === "dmk")
        for (const number of from(0, outcome.bytes / 256)) assert.equal(read(0, number)[0], "ok");
      await drives.eject(0);
    }
    // With its header destroyed, a file can no longer be told from bare sectors.
    outcomes.delete("raw");
    assert.deepEqual([...outcomes].sort(), ["dmk", "unsupported"]);
  });
});
