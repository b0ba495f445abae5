import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readProjectFile } from "./catalogue.mjs";
import { tempFolder } from "./folders.mjs";

/** A flow with every node type, as release 0.1.0 saved it. Add to that file, and never change what is in it. */
export function savedFlow(changes = {}) {
  return JSON.parse(readProjectFile("test/package/saved-flow.json")).map((node) => ({ ...node, ...changes[node.id] }));
}

/** A user folder with the disk image that the saved flow mounts. */
export function savedFlowFolder() {
  const userDir = tempFolder();
  mkdirSync(join(userDir, "disks"));
  writeFileSync(join(userDir, "disks/games.dsk"), Buffer.alloc(630 * 256, 0xa5));
  return userDir;
}
