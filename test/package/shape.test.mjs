import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { readProjectFile } from "#support/catalogue";
import { PROJECT } from "#support/folders";

const MAX_FILES_IN_A_FOLDER = 12;

/** The files below a folder, as paths from the project's root with forward slashes. */
function filesIn(folder) {
  return readdirSync(join(PROJECT, folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.startsWith("."))
    .map((entry) => relative(PROJECT, join(entry.parentPath, entry.name)).replaceAll("\\", "/"));
}

describe("the shape of the tree", () => {
  it(`has at most ${MAX_FILES_IN_A_FOLDER} files at the top level of any folder of the library`, () => {
    const counts = new Map();
    for (const folder of filesIn("lib").map(dirname)) counts.set(folder, (counts.get(folder) ?? 0) + 1);
    assert.ok(counts.has("lib/core"));
    assert.deepEqual(
      [...counts].filter(([, count]) => count > MAX_FILES_IN_A_FOLDER),
      [],
    );
  });

  it("names _msgid only in lib/flow", () => {
    const knowing = [...filesIn("lib"), ...filesIn("nodes")].filter((file) => readProjectFile(file).includes("_msgid"));
    assert.deepEqual(
      knowing.filter((file) => !file.startsWith("lib/flow/")),
      [],
    );
  });

  it("has no support file that sets a mocha hook, which a parallel run would forget", () => {
    const hook = /^(globalThis\.)?(before|after)(Each)?(\?\.)?\(/m;
    assert.deepEqual(
      filesIn("test/support").filter((file) => hook.test(readProjectFile(file))),
      [],
      "Use afterEveryTest from test/support/cleanup.mjs",
    );
  });
});
