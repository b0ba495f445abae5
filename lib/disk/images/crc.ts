/** A 16-bit CRC, high bit first. The defaults are those of a floppy disk controller. */
export function crc16(bytes: Uint8Array, start = 0xffff, polynomial = 0x1021): number {
  let crc = start;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (-(crc >> 15) & polynomial)) & 0xffff;
  }
  return crc;
}
