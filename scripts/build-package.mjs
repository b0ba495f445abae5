// Gets the build ready for `npm pack`.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { PACKAGE, ROOT } from "./project.mjs";

/** The path in `require("./a")`, `import("./a")` or `from "./a"`. */
const RELATIVE_IMPORT = /(?:require\(|import\(|from )"(\.[^"]*)"/g;
/** A worker thread starts from this file, which nothing imports. */
const THREAD = "simulator/rehearsal/worker";

/**
 * The tests import every file of the compiled library, but users can import only its subpaths, and the nodes have their
 * own bundle. So this tells npm to leave out the code and the declarations that no subpath leads to.
 */
export function leaveOutUnreached(library) {
  const subpaths = Object.values(PACKAGE.exports).filter((file) => file.endsWith(".js"));
  const reached = new Set();
  function visit(module, ending) {
    const file = existsSync(module + ending) ? module + ending : join(module, `index${ending}`);
    if (reached.has(file)) return;
    reached.add(file);
    for (const [, path] of readFileSync(file, "utf8").matchAll(RELATIVE_IMPORT))
      visit(resolve(dirname(file), path), ending);
  }
  visit(join(library, THREAD), ".js");
  for (const file of subpaths)
    for (const ending of [".js", ".d.ts"]) visit(join(ROOT, file.replace(/\.js$/, "")), ending);

  const unreached = readdirSync(library, { recursive: true })
    .filter((file) => /\.[jt]s$/.test(file) && !reached.has(join(library, file)))
    .map((file) => `/${file.replaceAll(sep, "/")}\n`);
  writeFileSync(join(library, ".npmignore"), unreached.join(""));
}

/** Minified bundles keep no notices, so this gathers the licence of each package that one of these files came from. */
export function writeLicences(target, bundledFiles) {
  const folders = bundledFiles.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const name = folder.split("node_modules/").at(-1);
    return `==== ${name} ====\n\n${readFileSync(join(folder, "LICENSE"), "utf8").trim()}\n`;
  });
  writeFileSync(
    target,
    ["The editor and the dashboard's widgets contain code from these packages.\n", ...notices].join("\n"),
  );
}
