// Makes a fresh clone ready to run: installs what is missing, then builds.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE, readJson, ROOT } from "./project.mjs";

const locked = readJson(join(ROOT, "package-lock.json")).packages;

function isInstalled(name) {
  const manifest = join(ROOT, "node_modules", name, "package.json");
  return existsSync(manifest) && readJson(manifest).version === locked[`node_modules/${name}`]?.version;
}

if (Object.keys({ ...PACKAGE.dependencies, ...PACKAGE.devDependencies }).every(isInstalled)) {
  await import("./build.mjs");
} else {
  // The `prepare` script builds.
  execSync("npm ci --include=dev", { cwd: ROOT, stdio: "inherit" });
}
