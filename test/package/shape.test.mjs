import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join, posix, relative } from "node:path";
import { readProjectFile } from "#support/catalogue";
import { PROJECT } from "#support/folders";

const MAX_FILES_IN_A_FOLDER = 12;

/** The files below a folder, as paths from the project's root with forward slashes. */
function filesIn(folder) {
  return readdirSync(join(PROJECT, folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.startsWith("."))
    .map((entry) => relative(PROJECT, join(entry.parentPath, entry.name)).replaceAll("\\", "/"));
}

/** Each source file, with the source files that it imports, even if only for their types. */
function importsBySource() {
  const sources = new Set([...filesIn("lib"), ...filesIn("nodes")].filter((file) => /\.tsx?$/.test(file)));
  const importsOf = (file) =>
    [...readProjectFile(file).matchAll(/^(?:import|export)\b[^;"]*"(\.[^"]*)";/gm)]
      .flatMap(([, path]) => [".ts", ".tsx", "/index.ts"].map((ending) => posix.join(dirname(file), path) + ending))
      .filter((imported) => sources.has(imported));
  return new Map([...sources].map((file) => [file, importsOf(file)]));
}

/** At least one circle, as a list of its files, from each group of files that lead back to each other. */
function circlesIn(imports) {
  const [circles, seen] = [[], new Set()];
  function visit(file, path) {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file]);
    if (seen.has(file)) return;
    seen.add(file);
    for (const imported of imports.get(file)) visit(imported, [...path, file]);
  }
  for (const file of imports.keys()) visit(file, []);
  return circles;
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

  it("has no files that import each other in a circle", () => {
    const imports = importsBySource();
    const found = () => circlesIn(imports);
    assert.deepEqual(found(), [], "Move what both need to a third file, or declare an interface for it");
    imports.get("lib/core/errors.ts").push("lib/core/xml.ts");
    assert.notDeepEqual(found(), [], "A planted circle is found");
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
