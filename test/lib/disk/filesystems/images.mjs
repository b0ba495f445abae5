/** Images put together from the offsets in the formats' documents. They share no code with the library. */
import { Directory } from "#lib/disk/filesystems/directory";
import { bytes } from "#support/bytes";

export const put = (image, sector, offset, data) =>
  (typeof data === "string" ? bytes(data) : data).copy(image, sector * 256 + offset);
export const text = (words, length = words.length, padding = " ") =>
  Buffer.from(words.padEnd(length, padding), "latin1");

/** Each sector is filled with the low byte of its number, so that a file's bytes tell where they came from. */
function filled(sectors) {
  const image = Buffer.alloc(sectors * 256);
  for (let sector = 0; sector < sectors; sector++) image.fill(sector & 0xff, sector * 256, (sector + 1) * 256);
  return image;
}
const clear = (image, first, count, byte = 0) => image.fill(byte, first * 256, (first + count) * 256);

export const basicEntry = (name, rest) => Buffer.concat([text(name, 11), bytes(rest)], 32);

/** GAME.BIN is in granules 33 (sectors 297-305) and 34 (324-332), on either side of track 17. NOTES is in granule 0. */
export function basicDisk(game = "GAME    BIN") {
  const image = clear(filled(630), 306, 18, 0xff);
  put(image, 307, 0, "C1");
  put(image, 307, 33, "22 C2");
  put(image, 308, 0, basicEntry(game, "02 00 21 00 10"));
  put(image, 308, 32, basicEntry("\0LD     BAS", "00 00 05 00 10"));
  put(image, 308, 64, basicEntry("NOTES", "01 FF 00 01 00"));
  return image;
}

const three = (number) => Buffer.of(number >> 16, (number >> 8) & 0xff, number & 0xff);

export function os9Entry(name, descriptor) {
  const field = text(name, 29, "\0");
  field[name.length - 1] |= 0x80;
  return Buffer.concat([field, three(descriptor)]);
}

export function os9Descriptor(attributes, size, ...runs) {
  const sector = Buffer.alloc(256);
  sector[0] = attributes;
  sector.writeUInt32BE(size, 9);
  runs.forEach(([first, count], n) => sector.set([...three(first), count >> 8, count & 0xff], 16 + 5 * n));
  return sector;
}

/** The root is described in sector 4, CMDS in 8, startup in 12 (data in 13), CMDS/dir in 16 (17, then 24 and 25). */
export function os9Disk({ sectors = 64, cluster = 1, map = "FF FF FF FF 00 00 00 00" } = {}) {
  const image = clear(filled(64), 0, 12);
  put(image, 0, 0, Buffer.concat([three(sectors), bytes("12 00 08"), Buffer.of(0, cluster), bytes("00 00 04")]));
  put(image, 0, 0x1f, "59 61 72 E4");
  put(image, 1, 0, map);
  put(image, 4, 0, os9Descriptor(0xbf, 160, [5, 3]));
  const root = [
    os9Entry("..", 4),
    os9Entry(".", 4),
    os9Entry("CMDS", 8),
    os9Entry("\0ld", 20),
    os9Entry("startup", 12),
  ];
  put(image, 5, 0, Buffer.concat([...root, os9Entry("pastTheEnd", 12)]));
  put(image, 8, 0, os9Descriptor(0xbf, 96, [9, 3]));
  put(image, 9, 0, Buffer.concat([os9Entry("..", 4), os9Entry(".", 8), os9Entry("dir", 16)]));
  put(image, 12, 0, os9Descriptor(0x0b, 5, [13, 1]));
  put(image, 16, 0, os9Descriptor(0x2f, 513, [17, 1], [24, 2]));
  return image;
}

export const flexEntry = (name, extension, rest) =>
  Buffer.concat([text(name, 8, "\0"), text(extension, 3, "\0"), bytes(`00 00 ${rest}`)], 24);

/** 35 tracks of 10. LIST.CMD is in track 1 sectors 1 and 2 (10, 11) and track 3 sector 10 (39). A.TXT is in 12. */
export function flexDisk() {
  const image = clear(filled(350), 0, 10);
  put(image, 2, 0x10, text("WORK"));
  put(image, 2, 0x1d, "01 04 22 0A 01 50 0C 18 54 22 0A");
  put(image, 4, 0, "00 06");
  put(image, 4, 16, flexEntry("LIST", "CMD", "01 01 03 0A 00 03"));
  for (let slot = 1; slot < 10; slot++) put(image, 4, 16 + 24 * slot, flexEntry("\xffLD", "TXT", "02 01 02 01 00 01"));
  put(image, 5, 16, flexEntry("A", "TXT", "01 03 01 03 00 01"));
  put(image, 10, 0, "01 02 00 01");
  put(image, 11, 0, "03 0A 00 02");
  put(image, 39, 0, "00 00 00 03");
  put(image, 12, 0, "00 00 00 01");
  return image;
}

/** OS-9's files, and BASIC's GAME.BIN. OS-9's map knows nothing of BASIC, and BASIC's table marks the rest as taken. */
export function sharedDisk() {
  const image = basicDisk();
  put(image, 0, 0, os9Disk({ sectors: 630 }));
  put(image, 0, 4, "00 4F");
  image.fill(0xfc, 307 * 256, 307 * 256 + 33);
  put(image, 308, 64, "00");
  return image;
}

export const readerOf = (image) => ({
  sectors: image.length / 256,
  read: async (sector) => Buffer.concat([image.subarray(sector * 256, (sector + 1) * 256)], 256),
});

/** The image's directory, read from memory. */
export async function directoryOf(image) {
  const reader = readerOf(image);
  const directory = await Directory.read(reader);
  return {
    ...directory.facts,
    files: directory.files(),
    names: (...sectors) => sectors.map((sector) => directory.nameAt(sector)),
    read: (name) => directory.readFile(reader, name),
  };
}
