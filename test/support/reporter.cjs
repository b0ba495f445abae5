// Mocha's usual report, and a summary in the file that TEST_RESULTS names, for scripts/run-checks.mjs.
const { writeFileSync } = require("node:fs");
const { relative } = require("node:path");
const { reporters } = require("mocha");

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    const results = { passed: 0, failures: [], msByFile: {} };
    const fileOf = (test) => relative(".", test.file ?? ".");
    runner.on("pass", () => results.passed++);
    runner.on("fail", (test, error) => {
      const cause = String(error?.message).split("\n")[0].slice(0, 200);
      results.failures.push(`${fileOf(test)}: ${test.fullTitle()}\n    ${cause}`);
    });
    runner.on("test end", (test) => {
      results.msByFile[fileOf(test)] = (results.msByFile[fileOf(test)] ?? 0) + (test.duration ?? 0);
    });
    // A test can also fail after the run has ended.
    process.once("exit", () => writeFileSync(process.env.TEST_RESULTS, JSON.stringify(results)));
  }
};
