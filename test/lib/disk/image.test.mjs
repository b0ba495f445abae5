import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { recogniseImage } from "#lib/disk/images/image-format";
import { bytes } from "#support/bytes";
import { driveBench, numbered, sector, systemError, withStandIn } from "./fixtures.mjs";

const vdk = (header) => Buffer.concat([bytes(header), numbered(18)]);
const VDK_12 = "64 6B 0C 00 10 10 00 00 01 01 00 00";

describe("disk images", () => {
  const open = driveBench();

  for (const [format, header, image] of [
    ["raw", 0, numbered(18)],
    ["jvc", 2, Buffer.concat([bytes("14 02"), numbered(18)])],
    ["jvc", 5, Buffer.concat([bytes("12 01 01 01 00"), numbered(18)])],
    ["vdk", 12, vdk(VDK_12)],
    ["vdk", 256, vdk("64 6B 00 01 10 10 00 00 01 01 00 00" + "00".repeat(244))],
  ]) {
    it(`reads and writes a ${format} image behind its ${header}-byte header, whatever its name`, () => {
      const { drives, read, content } = open({ "disk.dmk": image });
      assert.equal(drives.info(0).format, format);
      assert.deepEqual(read(0, 5), ["ok", sector(5)]);
      assert.equal(drives.write(0, 3, sector(0xa5)), "ok");
      assert.deepEqual(content("disk.dmk"), Buffer.from(image).fill(0xa5, header + 768, header + 1024));
    });
  }

  it("serves a raw image whose first sector starts like a VDK header", () => {
    const { drives } = open({ "a.dsk": Buffer.concat([sector("dk \0"), numbered(40)]) });
    assert.equal(drives.info(0).format, "raw");
  });

  for (const [words, image] of [
    [/is a DMK image/, Buffer.concat([bytes("00 23 00 19 10")], 16 + 35 * 6400)],
    [/is a DMK image/, Buffer.concat([bytes("FF 28 00 19 00")], 16 + 35 * 6400)],
    [/is an SDF image/, Buffer.concat([Buffer.from("SDF1\x23\x01")], 512 + 35 * 6656)],
    [/compressed VDK/, vdk("64 6B 0C 00 10 10 00 00 23 01 00 01")],
    [/JVC image whose sectors/, Buffer.concat([bytes("12 01 02"), numbered(2)])],
    [/JVC image whose sectors/, Buffer.concat([bytes("12 01 01 01 01"), numbered(2)])],
  ]) {
    it(`refuses what it cannot serve: ${words.source}`, async () => {
      const { drives, read, content } = open({ "a.dsk": image });
      await assert.rejects(drives.mount({ drive: 1, file: "a.dsk" }), { code: "unsupported", message: words });
      assert.deepEqual(read(0, 0), ["not-ready", sector(0)]);
      assert.equal(drives.write(0, 0, sector(1)), "not-ready");
      assert.deepEqual(content("a.dsk"), image);
    });
  }

  it("recognises or refuses any header", () => {
    const start = fc.tuple(fc.constantFrom("", "646B", "646B0C00", "0023", "FF"), fc.uint8Array({ maxLength: 16 }));
    fc.assert(
      fc.property(start, fc.nat(1_000_000), ([prefix, rest], size) => {
        try {
          return recogniseImage("a", Buffer.concat([bytes(prefix), rest]), size).headerBytes <= size;
        } catch (error) {
          return error.code === "unsupported";
        }
      }),
    );
  });

  it("reads zeros past the end of a short image, and grows it on write up to the limit", () => {
    const { drives, read, content } = open({ "a.dsk": numbered(2) });
    assert.deepEqual(read(0, 0x05a000), ["ok", sector(0)]);
    assert.equal(content("a.dsk").length, 512);
    assert.equal(drives.write(0, 700, sector(7)), "ok");
    assert.deepEqual(content("a.dsk"), Buffer.concat([numbered(2), sector(0, 698 * 256), sector(7)]));
    assert.deepEqual(read(0, 0x100000), ["read-error", sector(0)]);
    assert.equal(drives.write(0, 0xffffff, sector(7)), "write-error");
    assert.match(drives.explain(0), /past the end of "a.dsk", which may grow to 268435456 bytes/);
  });

  it("does not grow a VDK image past the tracks in its header", () => {
    const { drives, read } = open({ "a.vdk": vdk(VDK_12) });
    assert.equal(drives.write(0, 18, sector(1)), "write-error");
    assert.deepEqual(read(0, 18), ["ok", sector(0)]);
  });

  it("serves bare sectors of every size, with no growth", () => {
    const image = Buffer.concat([numbered(8), sector(8, 128)]);
    const { drives, read, content } = open({ "a.dsk": image }, { headers: false, growthLimit: 0 });
    for (const size of [128, 256, 512, 1024])
      assert.deepEqual(read(0, 1, size), ["ok", image.subarray(size, 2 * size)]);
    assert.deepEqual(read(0, 16, 128), ["ok", sector(8, 128)]);
    assert.deepEqual(read(0, 8), ["read-error", sector(0)]);
    assert.equal(drives.write(0, 8, sector(1)), "write-error");
    assert.deepEqual(content("a.dsk"), image);
  });

  it("write-protects by request, by the file's mode and by the VDK flag", async () => {
    const files = { "a.dsk": numbered(2), "b.dsk": numbered(2), "c.vdk": vdk("64 6B 0C 00 10 10 00 00 01 01 01 00") };
    const { drives, path, content } = open(files);
    fs.chmodSync(path("b.dsk"), 0o444);
    await drives.mount({ drive: 0, file: "a.dsk", readOnly: true });
    await drives.mount({ drive: 1, file: "b.dsk" });
    for (const [drive, file] of Object.keys(files).entries()) {
      assert.equal(drives.write(drive, 0, sector(9)), "write-protected");
      assert.equal(drives.info(drive).readOnly, true);
      assert.deepEqual(content(file), files[file]);
    }
  });

  it("write-protects an image on a read-only medium", async () => {
    const readOnlyMedium = (open, path, flags, done) => {
      if (flags & fs.constants.O_RDWR) done(systemError("EROFS"));
      else open(path, flags, done);
    };
    const { drives, read } = open({ "a.dsk": numbered(2) });
    await withStandIn(fs, "open", readOnlyMedium, () => drives.mount({ drive: 0, file: "a.dsk" }));
    assert.equal(drives.write(0, 0, sector(9)), "write-protected");
    assert.deepEqual(read(0, 1), ["ok", sector(1)]);
  });

  it("keeps one image in two drives coherent as it grows", async () => {
    const { drives, read } = open({ "a.dsk": numbered(2) });
    await drives.mount({ drive: 255, file: "A.DSK", readOnly: true });
    drives.write(0, 9, sector(9));
    assert.deepEqual(read(255, 9), ["ok", sector(9)]);
    assert.equal(drives.info(255).bytes, 2560);
  });

  it("refuses a write to a full disk, and leaves no half sector to pass for a header", async () => {
    const { drives, content } = open({ "a.dsk": numbered(2) });
    const fillsUp = (write, fd, data, offset, _length, position) => {
      if (offset > 0) throw systemError("ENOSPC");
      return write(fd, data, 0, 100, position);
    };
    assert.equal(await withStandIn(fs, "writeSync", fillsUp, () => drives.write(0, 2, sector(9))), "write-error");
    assert.equal(drives.explain(0), 'Could not write "a.dsk": the disk that holds the folder is full');
    assert.deepEqual(content("a.dsk"), numbered(2));
    assert.equal(drives.write(0, 2, sector(9)), "ok");
  });

  it("acknowledges nothing on a deleted image, and serves it again when it is back", () => {
    const { drives, read, path } = open({ "a.dsk": numbered(2) });
    fs.rmSync(path("a.dsk"));
    assert.equal(drives.write(0, 1, sector(9)), "write-error");
    assert.deepEqual(read(0, 1), ["read-error", sector(0)]);
    assert.equal(drives.info(0).error, '"a.dsk" was deleted while it was in use');
    assert.equal(fs.existsSync(path("a.dsk")), false);
    fs.writeFileSync(path("a.dsk"), sector(3));
    assert.deepEqual(read(0, 0), ["ok", sector(3)]);
  });

  it("stops writing to an image that was moved out of the folder, as to the wastebasket", () => {
    const { drives, path } = open({ "a.dsk": numbered(2) });
    const wastebasket = open({});
    fs.renameSync(path("a.dsk"), wastebasket.path("a.dsk"));
    assert.equal(drives.write(0, 1, sector(9)), "write-error");
    assert.deepEqual(wastebasket.content("a.dsk"), numbered(2));
  });

  it("notices a deletion within 20 ms even in a burst", () => {
    const { drives, path, timers } = open({ "a.dsk": numbered(2) });
    for (let count = 0; count < 100; count++) assert.equal(drives.write(0, 1, sector(count)), "ok");
    fs.rmSync(path("a.dsk"));
    timers.stall(20);
    assert.equal(drives.write(0, 1, sector(9)), "write-error");
  });

  it("finds the header of an image that was still being copied when it was mounted", () => {
    const { drives, path, content } = open({ "a.dsk": "" });
    fs.writeFileSync(path("a.dsk"), vdk(VDK_12));
    assert.equal(drives.write(0, 0, sector(9)), "ok");
    assert.deepEqual(content("a.dsk"), vdk(VDK_12).fill(9, 12, 268));
  });

  it("writes nothing to a track image that is copied over a mounted one", () => {
    const { drives, path, content } = open({ "a.dsk": numbered(2) });
    const dmk = Buffer.concat([bytes("00 23 00 19 10")], 16 + 35 * 6400);
    fs.writeFileSync(path("a.dsk"), dmk);
    assert.equal(drives.write(0, 0, sector(9)), "write-error");
    assert.match(drives.explain(0), /is a DMK image/);
    assert.ok(content("a.dsk").equals(dmk));
  });

  it("follows a read-only mark that is set and cleared while the image is mounted", () => {
    const { drives, path } = open({ "a.dsk": numbered(2) });
    fs.chmodSync(path("a.dsk"), 0o444);
    assert.equal(drives.write(0, 0, sector(9)), "write-protected");
    fs.chmodSync(path("a.dsk"), 0o644);
    assert.equal(drives.write(0, 0, sector(9)), "ok");
  });

  it("takes read-only however a flow spells it", async () => {
    const { drives } = open({ "a.dsk": numbered(2) });
    for (const spelling of ["readonly", "ReadOnly", "read-only", "read_only"]) {
      await drives.mount({ drive: 0, file: "a.dsk", [spelling]: "true" });
      assert.equal(drives.write(0, 0, sector(9)), "write-protected");
    }
  });

  it("follows an image that a build tool replaces", () => {
    const { drives, read, path, content } = open({ "a.dsk": numbered(2), "new.dsk": sector(7) });
    fs.renameSync(path("new.dsk"), path("a.dsk"));
    assert.deepEqual(read(0, 0), ["ok", sector(7)]);
    drives.write(0, 0, sector(8));
    assert.deepEqual(content("a.dsk"), sector(8));
  });
});
