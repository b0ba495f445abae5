// Compiles the library and the nodes into dist/. Types are checked by `npm run typecheck`, not here.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { buildEditor } from "./build-editor.mjs";
import { ROOT } from "./project.mjs";

const dist = join(ROOT, "dist");
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

// The compiler leaves the output of a deleted file behind, and Node-RED would load it.
const isOrphan = (file) => file.endsWith(".js") && !existsSync(join(ROOT, file.replace(/\.js$/, ".ts")));
if (existsSync(dist) && readdirSync(dist, { recursive: true }).some(isOrphan)) rmSync(dist, { recursive: true });

execFileSync(process.execPath, [tsc, "-p", ROOT, "--noCheck"], { stdio: "inherit" });
await buildEditor(join(dist, "nodes"));
