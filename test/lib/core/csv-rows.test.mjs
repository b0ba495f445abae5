import assert from "node:assert/strict";
import fc from "fast-check";
import { runAtOnce } from "#lib/core/files/steps";
import { readRows } from "#lib/core/files/csv-rows";

function rowsOf(text, separator = ",") {
  const rows = [];
  runAtOnce(readRows(text, separator, ({ line, cells }) => rows.push([line, ...cells])));
  return rows;
}

describe("the rows of a CSV file", () => {
  it("may have quoted separators, quotes and line ends, and inch marks without quotes", () => {
    assert.deepEqual(rowsOf('a, "b, ""c""" ,12" curve\r\n\r\n,,\r"two\nlines",\n"x" y'), [
      [1, "a", 'b, "c"', '12" curve'],
      [4, "two lines", ""],
      [6, '"x" y'],
    ]);
  });

  it("give back any cells that a spreadsheet has quoted", () => {
    const cell = fc.stringMatching(/^[a",;|]([a ",;|]{0,5}[a",;|])?$/);
    const table = fc.array(fc.array(cell, { minLength: 1 }));
    const check = (rows, separator, end) => {
      const text = rows
        .map((cells) => cells.map((each) => `"${each.replaceAll('"', '""')}"`).join(separator))
        .join(end);
      assert.deepEqual(
        rowsOf(text, separator),
        rows.map((cells, index) => [index + 1, ...cells]),
      );
    };
    fc.assert(fc.property(table, fc.constantFrom(...",;\t|"), fc.constantFrom("\n", "\r\n", "\r"), check), { seed: 1 });
  });

  it("are refused, with the line, where a quote is never closed or a row is too wide", () => {
    assert.throws(() => rowsOf('a\n"b\nc'), { code: "bad-file", message: /Quote not closed: the row on line 2/ });
    assert.equal(rowsOf(`${",".repeat(16_383)}a,,,`)[0].at(-1), "a");
    assert.throws(() => rowsOf(`${",".repeat(16_384)}a`), { code: "limit", message: /Line 1 .* 16384 columns/ });
  });
});
