// Runs the flow and system tests against Node-RED 5 on Node 22, both installed under .cache/.
import { execSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./project.mjs";

await import("./setup.mjs");

const folder = join(ROOT, ".cache", "node-red-5");
const NODE_RED = join(folder, "node_modules", "node-red", "red.js");
const node22 = join(folder, "node_modules", "node", "bin", "node");

if (!existsSync(NODE_RED) || !existsSync(node22)) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), JSON.stringify({ dependencies: { "node-red": "5", node: "22" } }));
  execSync("npm install --loglevel=error", { cwd: folder, stdio: "inherit" });
}

const chosen = process.argv.slice(2);
const files = chosen.length > 0 ? chosen : ["test/flows/**/*.test.mjs", "test/system/**/*.test.mjs"];
const mocha = join(ROOT, "node_modules", "mocha", "bin", "mocha.js");
const { status } = spawnSync(node22, [mocha, "--timeout", "180000", ...files], {
  cwd: ROOT,
  stdio: "inherit",
  env: { ...process.env, NODE_RED },
});
process.exitCode = status ?? 1;
