import assert from "node:assert/strict";
import { LARGE_FILES, readInSmallHeap, shapesOf } from "#support/large-files";

/** A node needs these before it can start, so they are read at once, and their limits are small. */
const READ_AT_ONCE = ["state file", "SD.CFG", "list of names in a flow"];

describe("files as large as their limits allow", () => {
  for (const kind of Object.keys(LARGE_FILES)) {
    it(`reads or refuses each ${kind} within the heap of a small computer`, async function () {
      this.timeout(660_000);
      const results = await readInSmallHeap(kind);
      assert.deepEqual(
        results.map(({ shape, outcome }) => [shape, outcome]),
        shapesOf(kind).map(([shape, [expected]]) => [shape, expected]),
      );
      if (READ_AT_ONCE.includes(kind)) return;
      for (const { shape, bytes, turns } of results) assert.ok(turns > bytes / 40_000, `${shape}: ${turns} turns`);
    });
  }
});
