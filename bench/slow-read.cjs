// Loaded into Node-RED. Makes each read of one sector take 3 seconds, whether the call blocks or not.
const fs = require("node:fs");

const [POSITION, MS] = [Number(process.env.SLOW_POSITION), 3000];
const { read, readSync } = fs;
const isSlow = ([, , , length, position]) => length === 256 && position === POSITION;

fs.read = Object.assign((...args) => (isSlow(args) ? setTimeout(read, MS, ...args) : read(...args)), read);
fs.readSync = (...args) => {
  if (isSlow(args)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, MS);
  return readSync(...args);
};
