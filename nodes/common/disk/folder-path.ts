import { homedir } from "node:os";
import { join, resolve } from "node:path";

/** A folder as people type it: a full path, one from `~`, or one from Node-RED's user folder, quoted or not. */
export function folderPath(userFolder: string, typed: string): string {
  const path = typed.trim().replace(/^"(.*)"$/, "$1");
  return /^~(?:[\\/]|$)/.test(path) ? join(homedir(), path.slice(1)) : resolve(userFolder, path);
}
