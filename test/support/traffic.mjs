/** Bus traffic for long runs, worked out from the documents rather than made by the library. */

export function sensorReport(address, active) {
  const index = address - 1;
  const [low, high] = [(index >> 1) & 0x7f, (index >> 8) | 0x40 | ((index & 1) << 5) | (active ? 0x10 : 0)];
  return withChecksum(0xb2, low, high);
}

export const withChecksum = (...bytes) =>
  Buffer.of(
    ...bytes,
    bytes.reduce((sum, byte) => sum ^ byte, 0xff),
  );

export const digits = (number, count) => number.toString(16).toUpperCase().padStart(count, "0");

/** An event report from alias 255 in GridConnect text, 29 bytes with its line end. */
export const eventFrame = (number) => `:X195B4255N05010101${digits(number, 8)};\n`;

export const tcpConnection = (port) => ({
  id: "bus",
  type: "loconet-connection",
  transport: "tcp",
  port,
  interrogate: false,
});

/** `random(n)` gives 0 to n - 1, the same series for the same SEED. */
export function seededRandom(seed = Number(process.env.SEED ?? 1)) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** LONG=1 asks for the full length of the dependability runs. */
export const LONG = Boolean(process.env.LONG);
