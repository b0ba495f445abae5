// Compiles the library and the nodes into dist/. Types are checked by `npm run typecheck`, not here.
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { buildEditor } from "./build-editor.mjs";
import { leaveOutUnreached, writeLicences } from "./build-package.mjs";
import { buildPages } from "./build-pages.mjs";
import { PACKAGE, ROOT } from "./project.mjs";

const dist = join(ROOT, "dist");
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

// The compiler leaves the output of a deleted file behind, and it would be shipped.
const isOrphan = (file) => file.endsWith(".js") && !existsSync(join(ROOT, file.replace(/\.js$/, ".ts")));
if (existsSync(dist) && readdirSync(dist, { recursive: true }).some(isOrphan)) rmSync(dist, { recursive: true });

execFileSync(process.execPath, [tsc, "-p", ROOT, "--noCheck"], { stdio: "inherit" });

// Finding and compiling hundreds of small files one by one would slow Node-RED's start.
await build({
  absWorkingDir: ROOT,
  entryPoints: ["nodes/signalbox.ts"],
  outfile: PACKAGE["node-red"].nodes.signalbox,
  bundle: true,
  packages: "external",
  platform: "node",
  target: "node20",
  define: { PACKAGE_VERSION: JSON.stringify(PACKAGE.version) },
});
// Node keeps the source in memory, and one dash in a comment or a pattern would make it take two bytes a character.
const bundle = join(ROOT, PACKAGE["node-red"].nodes.signalbox);
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
writeFileSync(bundle, readFileSync(bundle, "utf8").replace(/[\u0080-\uffff]/g, escaped));
const bundled = [...(await buildEditor(join(dist, "nodes"))), ...(await buildPages(join(dist, "nodes/pages")))];
writeLicences(join(dist, "LICENSES.txt"), bundled);
leaveOutUnreached(join(dist, "lib"));
