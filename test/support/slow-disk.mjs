import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { afterEveryTest } from "./cleanup.mjs";

const CALLS =
  "open close read write ftruncate fdatasync stat lstat fstat readdir rename unlink rm mkdir readFile writeFile exists";
const restorers = [];

function replace(owner, name, standIn) {
  const real = owner[name];
  owner[name] = Object.assign((...args) => standIn(real, ...args), real);
  restorers.push(() => (owner[name] = real));
}

/**
 * Stands in for the disk under a folder, until the end of the test. After `stall("read")`, each such call hangs until
 * `resume`. `blocking` lists the synchronous calls, any of which would have held up the whole process.
 */
export function slowDisk(folder) {
  const descriptors = new Set();
  const isOurs = (target) => descriptors.has(target) || String(target).startsWith(folder);
  let stalled = [];
  const disk = {
    blocking: [],
    hanging: [],
    stall: (...names) => (stalled = names),
    resume() {
      stalled = [];
      for (const { go } of disk.hanging.splice(0)) go();
    },
  };
  const noteBlocking =
    (name) =>
    (real, target, ...rest) => {
      if (isOurs(target)) disk.blocking.push(name);
      return real(target, ...rest);
    };
  replace(fs.realpathSync, "native", noteBlocking("realpathSync"));
  for (const name of CALLS.split(" ")) {
    replace(fs, `${name}Sync`, noteBlocking(`${name}Sync`));
    replace(fs, name, (real, target, ...rest) => {
      if (!isOurs(target)) return real(target, ...rest);
      const done = rest.pop();
      if (name === "close") descriptors.delete(target);
      const go = () =>
        real(target, ...rest, (error, result) => {
          if (name === "open" && !error) descriptors.add(result);
          done(error, result);
        });
      return stalled.includes(name) ? disk.hanging.push({ name, go }) : go();
    });
  }
  syncBuiltinESMExports();
  restorers.push(disk.resume);
  return disk;
}

export function restoreDisks() {
  for (const restore of restorers.splice(0).reverse()) restore();
  syncBuiltinESMExports();
}

afterEveryTest(restoreDisks);
