// Runs `npm test`'s files, or those given, and reports which lines of the TypeScript source they reached.
import { execFileSync, spawnSync } from "node:child_process";
import { appendFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { PACKAGE, ROOT } from "./project.mjs";

await import("./setup.mjs");

const { resolve } = createRequire(import.meta.url);
const inProject = { cwd: ROOT, stdio: "inherit" };
const chosen = process.argv.slice(2);
const files = chosen.length > 0 ? chosen : ["test/**/*.test.mjs", "--ignore", "test/{install,soak,system}/**"];
const mocha = [process.execPath, resolve("mocha/bin/mocha.js"), "--parallel", "--jobs", "2", ...files];

try {
  // Compiling again puts the plain entry file in place of the bundle, so each line of source runs from one mapped file.
  execFileSync(process.execPath, [resolve("typescript/bin/tsc"), "--noCheck", "--inlineSourceMap"], inProject);
  // The bundler would have filled this in.
  const version = `\nglobalThis.PACKAGE_VERSION = ${JSON.stringify(PACKAGE.version)};\n`;
  appendFileSync(join(ROOT, PACKAGE["node-red"].nodes.signalbox), version);
  process.exitCode = spawnSync(process.execPath, [resolve("c8/bin/c8.js"), ...mocha], inProject).status ?? 1;
} finally {
  rmSync(join(ROOT, "dist"), { recursive: true });
  execFileSync(process.execPath, ["scripts/build.mjs"], inProject);
}
