import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { CARD_DRIVES } from "#lib/corsham/server";
import { recogniseImage } from "#lib/disk/images/image-format";
import { bytes } from "#support/bytes";
import { driveBench, numbered, sector } from "../fixtures.mjs";
import { dmk } from "./dmk-builder.mjs";

const FLOPPY_BYTES = 161_280;
const latin1 = (text) => Buffer.from(text, "latin1");
/** As long as a floppy, so that only its content can give it away. */
const floppyStarting = (start) => Buffer.concat([typeof start === "string" ? latin1(start) : start], FLOPPY_BYTES);

const STARTS = {
  "an HFE image": "HXCPICFE\0\x28\x01",
  "an HxC MFM image": "HXCMFM\0\x28\0",
  "a SuperCard Pro (SCP) image": bytes("53 43 50 00 80 03 00 A3 23 00 00 00"),
  "a KryoFlux stream": "\r\x04\x2f\0host_date=2020.01.01, host_time=12:00:00, hc=0\0",
  "an Applesauce (A2R) image": "A2R3\xff\n\r\nINFO",
  "a WOZ image": "WOZ2\xff\n\r\n",
  "an IPF image": "CAPS\0\0\0\x0c",
  "a MAME floppy image (MFI)": "MAMEFLOPPYIMAGE\0",
  "an SDF image": "SDF1\x23\x01",
  "an ImageDisk (IMD) image": "IMD 1.18: 25/12/2019 12:00:00\r\n\x1a",
  "a Teledisk (TD0) image": bytes("54 44 00 00 15 00 01 00 00 01 28 00"),
  "a CopyQM image": "CQ\x14\0\x01",
  "a CPC DSK image": "EXTENDED CPC DSK File\r\nDisk-Info\r\n",
  "a D77 or D88 image": Buffer.concat([Buffer.alloc(0x1c), bytes("00 76 02 00 B0 02 00 00")]),
  "a MAME hard disk (CHD) image": "MComprHD\0\0\0\x7c",
  "a dynamic Virtual PC (VHD) image": "conectix\0\0\0\x02",
  "a ZIP archive": "PK\x03\x04\x14\0",
  "a gzip archive": gzipSync(numbered(4)),
  "a bzip2 archive": "BZh91AY&SY",
  "an xz archive": "\xfd7zXZ\0",
  "a 7-Zip archive": "7z\xbc\xaf\x27\x1c",
  "a RAR archive": "Rar!\x1a\x07\0",
  "an LHA archive": "\x22\x8c-lh5-",
  "a tar archive": `${"games.dsk".padEnd(257, "\0")}ustar\x0000`,
  "a cassette (CAS) image": `${"\x55".repeat(128)}\x3c\0\x0f`,
  "a WAV recording": "RIFF\x24\x08\0\0WAVEfmt ",
};

describe("files that are no sector images", () => {
  const open = driveBench();

  for (const [name, start] of Object.entries(STARTS)) {
    it(`are refused by both servers, whatever they are called: ${name}`, async () => {
      for (const rules of [{}, CARD_DRIVES]) {
        const { drives, content } = open({ "a.dsk": floppyStarting(start) }, rules);
        assert.equal(drives.write(0, 0, sector(9)), "not-ready");
        assert.ok(drives.explain(0).startsWith(`"a.dsk" is ${name}, `), drives.explain(0));
        assert.equal(await drives.isDiskImage("a.dsk"), false);
        assert.ok(content("a.dsk").equals(floppyStarting(start)));
      }
    });
  }

  it("are not confused with a raw disk that starts with the same few letters", () => {
    for (const text of [
      "SCP NOTES FOR THE CLUB",
      "TD=5:GOTO 10",
      "td is a label",
      "CAPS LOCK",
      "IMD IS A FORMAT\r",
      "PK",
      "U".repeat(256),
    ]) {
      assert.equal(open({ "a.dsk": floppyStarting(text) }).drives.info(0).format, "raw", text);
    }
  });

  it("are not confused with a Disk BASIC disk whose first file is an archive", () => {
    const disk = floppyStarting("PK\x03\x04\x14\0").fill(0xff, 307 * 256, 307 * 256 + 68);
    disk.set([0x01, 0xc4], 307 * 256);
    assert.equal(open({ "a.dsk": disk }).drives.write(0, 5, sector(9)), "ok");
  });

  it("are recognised or refused, whatever follows a signature", () => {
    const starts = Object.values(STARTS).map((start) => floppyStarting(start).subarray(0, 300));
    const head = fc.tuple(
      fc.constantFrom(...starts, bytes("33 9A 5C 48"), bytes("00 23 00 19")),
      fc.nat(300),
      fc.uint8Array({ maxLength: 40 }),
    );
    fc.assert(
      fc.property(head, fc.nat(1_000_000), fc.boolean(), ([start, length, rest], size, anySize) => {
        try {
          return (
            recogniseImage("a", Buffer.concat([start.subarray(0, length), rest]), size, anySize).headerBytes <= size
          );
        } catch (error) {
          return error.code === "unsupported";
        }
      }),
      { numRuns: 1000 },
    );
  });

  it("are not offered for mounting, and disk images are", async () => {
    const offered = {
      "GAMES.DSK": numbered(630),
      "short.os9": numbered(2),
      "blank.dsk": "",
      "no name": numbered(630),
      "jvc.dsk": Buffer.concat([bytes("12 01"), numbered(18)]),
      "track.bin": dmk({}, () => [{ sector: 1, data: sector(0) }]),
    };
    const others = {
      "notes.txt": "x".repeat(257),
      "basic.rom": numbered(32),
      "odd.dsk": "not a disk",
      "a.dsk.overlay": numbered(630),
    };
    const { drives, path } = open({ ...offered, ...others }, { drives: [] });
    mkdirSync(path("folder.dsk"));
    const names = [...Object.keys({ ...offered, ...others }), "folder.dsk", "missing.dsk", "../a.dsk"];
    const answers = await Promise.all(names.map((name) => drives.isDiskImage(name)));
    assert.deepEqual(
      names.filter((_, index) => answers[index]),
      Object.keys(offered),
    );
  });
});

describe("a Corsham card", () => {
  const open = driveBench();

  it("keeps the header of a VDK or JVC image, and takes any other odd size for bare sectors", () => {
    for (const [header, tail] of [
      ["64 6B 0C 00 10 10 00 00 01 01 00 00", ""],
      ["12 01", ""],
      ["", "1A 1A"],
    ]) {
      const image = Buffer.concat([bytes(header), numbered(18), bytes(tail)]);
      const { drives, content } = open({ "A.DSK": image }, CARD_DRIVES);
      assert.equal(drives.write(0, 0, sector(9)), "ok");
      assert.deepEqual(content("A.DSK"), image.fill(9, bytes(header).length, bytes(header).length + 256));
    }
  });
});
