// Compiles the library and the nodes into dist/. Types are checked by `npm run typecheck`, not here.
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative } from "node:path";
import { buildEditor } from "./build-editor.mjs";
import { PACKAGE, ROOT } from "./project.mjs";

const dist = join(ROOT, "dist");
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

// The compiler leaves the output of a deleted file behind, and it would be shipped.
const isOrphan = (file) => file.endsWith(".js") && !existsSync(join(ROOT, file.replace(/\.js$/, ".ts")));
if (existsSync(dist) && readdirSync(dist, { recursive: true }).some(isOrphan)) rmSync(dist, { recursive: true });

execFileSync(process.execPath, [tsc, "-p", ROOT, "--noCheck"], { stdio: "inherit" });

const ENTRY = "nodes/signalbox.ts";
/**
 * Bundles the compiler's CommonJS. From ES modules that load on first use, esbuild makes variables of the constants,
 * which V8 then cannot fold.
 */
const compiled = {
  name: "compiled",
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (path === join(ROOT, ENTRY)) return undefined;
      return { contents: readFileSync(join(dist, relative(ROOT, path).replace(/\.ts$/, ".js"))), loader: "js" };
    }),
};

// Finding and compiling hundreds of small files one by one would slow Node-RED's start.
const { outputFiles } = await build({
  absWorkingDir: ROOT,
  entryPoints: [ENTRY],
  plugins: [compiled],
  outfile: PACKAGE["node-red"].nodes.signalbox,
  bundle: true,
  packages: "external",
  platform: "node",
  target: "node20",
  define: { PACKAGE_VERSION: JSON.stringify(PACKAGE.version) },
  write: false,
});
// One letter beyond ASCII, as in a regular expression, doubles the memory in which V8 keeps the whole file.
const escape = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
for (const { path, text } of outputFiles) writeFileSync(path, text.replace(/[\u0080-\uffff]/g, escape));
await buildEditor(join(dist, "nodes"));
