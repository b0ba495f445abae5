import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));

let scratch;

/** An empty folder that is removed when the run ends. */
export function tempFolder() {
  if (!scratch) {
    scratch = realpathSync(mkdtempSync(join(tmpdir(), "signalbox-")));
    process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));
  }
  return mkdtempSync(join(scratch, "t"));
}
