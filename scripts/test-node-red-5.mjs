// Runs the flow tests and some system tests, or the files given, against Node-RED 5, which it installs under .cache/, on Node 22.
import { execSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./project.mjs";

/**
 * The system tests that depend on Node-RED's version. Between them they use each adapter for its undocumented calls,
 * and a serial port. `npm run test:release` repeats the others too.
 */
const REPEATED = [
  ...["forms", "layout-forms", "layout-node-form", "wire-level-forms", "references", "layout-editor", "loconet-setup"],
  ...["dashboards", "trains", "drivewire-serial"],
].map((name) => `test/system/${name}.test.mjs`);

const folder = join(ROOT, ".cache", "node-red-5");
const NODE_RED = join(folder, "node_modules", "node-red", "red.js");

/** This Node if it is 22, or else conda-forge's build. */
function findNode22() {
  if (process.versions.node.startsWith("22.")) return process.execPath;
  const prefix = join(ROOT, ".cache", "node-22");
  const node = join(prefix, "bin", "node");
  if (existsSync(node)) return node;
  const words = ["create", "-y", "-q", "-p", prefix, "--override-channels", "-c", "conda-forge", "nodejs=22"];
  const { error, status } = spawnSync("micromamba", words, { stdio: "inherit" });
  if (status === 0) return node;
  const cause = error?.code === "ENOENT" ? "micromamba is not installed" : "micromamba could not install it";
  console.error(`These tests need Node 22, and ${cause}. Run them with Node 22, or with a working micromamba.`);
  process.exit(1);
}

const node22 = findNode22();

if (!existsSync(NODE_RED)) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), JSON.stringify({ dependencies: { "node-red": "5" } }));
  execSync("npm install --loglevel=error --no-audit", { cwd: folder, stdio: "inherit" });
}

const chosen = process.argv.slice(2);
const files = chosen.length > 0 ? chosen : [...REPEATED, "test/flows/**/*.test.mjs"];
// Mocha would only warn of a file that has been renamed.
const lost = REPEATED.find((file) => !existsSync(join(ROOT, file)));
if (lost) throw new Error(`${lost} is gone: update the list in this script`);
const mocha = join(ROOT, "node_modules", "mocha", "bin", "mocha.js");
const { status } = spawnSync(node22, [mocha, "--timeout", "180000", "--parallel", "--jobs", "3", ...files], {
  cwd: ROOT,
  stdio: "inherit",
  // With the cache, each Node-RED after the first starts from compiled code.
  env: { ...process.env, NODE_RED, NODE_COMPILE_CACHE: join(folder, "compiled") },
});
process.exitCode = status ?? 1;
