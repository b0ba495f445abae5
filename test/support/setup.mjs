import fc from "fast-check";
import { cleanUp, cleanUpFile } from "./cleanup.mjs";

export const mochaHooks = { afterEach: cleanUp, afterAll: cleanUpFile };

// SEED and RUNS make a longer or different run of every property test.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 200) });

// In Node-RED an unhandled rejection ends the process, so it must fail the run here.
process.on("unhandledRejection", (reason) => {
  throw reason;
});
