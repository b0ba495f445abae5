// Runs the package's checks, or those named, on a build that exists already. It ends with each one's time, the failed
// tests, and the line "N passed, N failed".
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { PACKAGE, readJson, ROOT } from "./project.mjs";

/**
 * Scripts of package.json. The lanes run side by side, so that the processor has work while a browser or an install
 * waits. A lane that has finished takes the last step of the other.
 */
const LANES = [
  ["test:system", "test:node-red-5"],
  ["test:installing", "lint", "typecheck", "test:soak", "test"],
];
const SLOWEST_FILES = 10;
const FOLDER = join(ROOT, ".cache", "checks");

async function run(name) {
  const [log, results] = ["log", "json"].map((ending) => join(FOLDER, `${name.replace(":", "-")}.${ending}`));
  rmSync(results, { force: true });
  const env = {
    ...process.env,
    PATH: [join(ROOT, "node_modules", ".bin"), process.env.PATH].join(delimiter),
    MOCHA_OPTIONS: "--reporter test/support/reporter.cjs",
    TEST_RESULTS: results,
  };
  console.log(`== ${name} has started`);
  const [output, start] = [openSync(log, "w"), performance.now()];
  // Not through npm, whose `pre` scripts would build again under the tests of the other lane.
  const child = spawn(PACKAGE.scripts[name], { cwd: ROOT, env, shell: true, stdio: ["ignore", output, output] });
  const [status, signal] = await once(child, "exit");
  closeSync(output);
  const seconds = Math.round((performance.now() - start) / 1000);
  const text = readFileSync(log, "utf8");
  console.log(`== ${name}: ${seconds} s\n${text}`);
  const { passed = 0, failures = [], msByFile = {} } = existsSync(results) ? readJson(results) : {};
  if (status !== 0 && failures.length === 0)
    failures.push([`ended with ${signal ?? status}`, ...text.trim().split("\n").slice(-8)].join("\n    "));
  return { name, seconds, passed, failures, msByFile };
}

function report(steps) {
  const files = steps.flatMap(({ name, msByFile }) =>
    Object.entries(msByFile).map(([file, ms]) => ({ name, file, ms })),
  );
  const line = (seconds, words) => console.log(`${seconds.toFixed(0).padStart(5)} s  ${words}`);
  if (files.length > 0) console.log("== The slowest files");
  for (const { name, file, ms } of files.sort((one, other) => other.ms - one.ms).slice(0, SLOWEST_FILES))
    line(ms / 1000, `${file} (${name})`);
  console.log("== The steps");
  for (const { name, seconds } of steps) line(seconds, name);
  line(process.uptime(), "in all");
  const failed = steps.flatMap(({ name, failures }) => failures.map((failure) => `FAILED ${name}: ${failure}`));
  const passed = steps.reduce((sum, step) => sum + step.passed, 0);
  console.log([...failed, `${passed} passed, ${failed.length} failed`].join("\n"));
  return failed.length === 0;
}

const chosen = process.argv.slice(2);
const unknown = chosen.find((name) => !Object.hasOwn(PACKAGE.scripts, name));
if (unknown) throw new Error(`There is no step "${unknown}". The steps are ${LANES.flat().join(", ")}.`);

mkdirSync(FOLDER, { recursive: true });
const lanes = chosen.length > 0 ? [chosen] : LANES;
const steps = [];
await Promise.all(
  lanes.map(async (lane) => {
    const next = () => lane.shift() ?? lanes.find((other) => other.length > 0)?.pop();
    for (let name = next(); name; name = next()) steps.push(await run(name));
  }),
);
process.exitCode = report(steps) ? 0 : 1;
