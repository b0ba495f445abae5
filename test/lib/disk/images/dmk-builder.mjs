/** Lays out DMK images as a WD1793 formats tracks. It shares no code with the library. */

/** CRC-CCITT, a bit at a time. */
export function crc(bytes) {
  let sum = 0xffff;
  for (const byte of bytes) {
    for (let bit = 7; bit >= 0; bit--) sum = ((sum << 1) & 0xffff) ^ (((sum >> 15) ^ (byte >> bit)) & 1 ? 0x1021 : 0);
  }
  return [sum >> 8, sum & 0xff];
}

const run = (count, byte) => Array(count).fill(byte);
export const from = (first, count) => Array.from({ length: count }, (_, index) => first + index);

function trackOf(sectors, storedOnce) {
  const track = Buffer.alloc(6400, 0x4e).fill(0, 0, 128);
  let at = 128 + 32;
  for (const [index, { track: number, side, sector, data, single, mark = 0xfb, noise = [] }] of sectors.entries()) {
    const sync = single ? [] : run(3, 0xa1);
    const put = (bytes) => bytes.forEach((byte) => track.fill(byte, at, (at += single && !storedOnce ? 2 : 1)));
    const putField = (bytes) => put([...bytes, ...crc([...sync, ...bytes])]);
    const lead = [...run(single ? 6 : 12, 0), ...sync];
    put(lead);
    track.writeUInt16LE(at | (single ? 0 : 0x8000), index * 2);
    putField([0xfe, number, side, sector, Math.log2(data.length / 128)]);
    put([...noise, ...run((single ? 11 : 22) - noise.length, single ? 0xff : 0x4e), ...lead]);
    putField([mark, ...data]);
    put(run(8, single ? 0xff : 0x4e));
  }
  return track;
}

/**
 * `sectorsOf(track, side)` lists a track's sectors as `{sector, data}`, with `single` for single density. Each may also
 * have its own `track` and `mark`, and `noise` for its gap.
 */
export function dmk({ tracks = 3, sides = 1, flags = 0, protect = 0 }, sectorsOf) {
  const header = Buffer.concat([Buffer.of(protect, tracks, 0x00, 0x19, flags | (sides === 1 ? 0x10 : 0))], 16);
  const all = from(0, tracks * sides).map((index) => {
    const [track, side] = [Math.floor(index / sides), index % sides];
    const sectors = sectorsOf(track, side).map((sector) => ({ track, side, ...sector }));
    return trackOf(sectors, flags & 0xc0);
  });
  return Buffer.concat([header, ...all]);
}
