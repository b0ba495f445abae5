// Compiles the library and the nodes into dist/. Types are checked by `npm run typecheck`, not here.
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { ROOT } from "./project.mjs";

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "-p", ROOT, "--noCheck"], { stdio: "inherit" });
