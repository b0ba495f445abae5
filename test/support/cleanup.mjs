const afterTest = [];
const afterFile = [];

/**
 * For support files: runs `cleanup` after every test. Mocha's own `afterEach` does not work at the top of a shared file,
 * because a parallel worker imports that file once, and forgets its hooks before the next test file.
 */
export function afterEveryTest(cleanup) {
  afterTest.push(cleanup);
}

/** The same for what tests share. Unless the files run in parallel, it runs only after the last file. */
export function afterEveryFile(cleanup) {
  afterFile.push(cleanup);
}

/** Runs every cleanup, even after one has failed, and then throws the first failure. */
async function runAll(cleanups) {
  const failures = [];
  for (const cleanup of cleanups) {
    try {
      await cleanup();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

export const cleanUp = () => runAll(afterTest);
export const cleanUpFile = () => runAll(afterFile);
