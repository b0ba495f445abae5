import assert from "node:assert/strict";
import fc from "fast-check";
import { readJson } from "#lib/core/files/json";

const read = (text, maxValues = 1e6) => readJson("The file", text, maxValues);

describe("JSON files", () => {
  it("give what JSON.parse gives, however they are indented", () => {
    const same = (json, indent) => {
      const text = JSON.stringify(JSON.parse(json), undefined, indent);
      assert.deepEqual(read(text), JSON.parse(text));
    };
    fc.assert(fc.property(fc.json({ stringUnit: "binary" }), fc.constantFrom(0, 2, "\t"), same), { seed: 1 });
  });

  it("are refused exactly when JSON.parse refuses them", () => {
    const piece = fc.constantFrom(...'[]{},:\\" \n1-.e', '"a"', '"a":', "true", "nul", '"\\\\"');
    const agree = (pieces) => {
      const text = pieces.join("");
      let expected;
      try {
        expected = JSON.parse(text);
      } catch {
        return assert.throws(() => read(text), { code: "bad-file", message: /^The file is not valid JSON/ });
      }
      assert.deepEqual(read(text), expected);
    };
    fc.assert(fc.property(fc.array(piece, { maxLength: 6 }), agree), { seed: 1, numRuns: 3000 });
    for (const text of ["[1,]", '{"a":1,}', '{"a" 1}', "[1 2]", '{"a":1]', "[1] x", "{1:1}"]) agree([text]);
  });

  it("keep a member named __proto__ as any other", () => {
    assert.deepEqual(Object.entries(read('{"__proto__": {"a": 1}}')), [["__proto__", { a: 1 }]]);
  });

  it("are refused past their limit on values, whatever their strings hold", () => {
    const count = (value) =>
      Object.values(typeof value === "object" ? (value ?? {}) : {}).reduce((sum, one) => sum + count(one), 1);
    const stringUnit = fc.constantFrom(...'[]{},:\\" a');
    const exact = (value, indent) => {
      const text = JSON.stringify([value], undefined, indent);
      assert.deepEqual(read(text, count([value])), JSON.parse(text));
      assert.throws(() => read(text, count(value)), { code: "limit" });
    };
    fc.assert(fc.property(fc.jsonValue({ stringUnit }), fc.constantFrom(0, 2), exact));
    assert.throws(() => read("[1, 2, 3]", 3), { code: "limit", message: /too many values: the limit is 3/ });
    for (const unit of ["[", '""']) assert.throws(() => read(unit.repeat(100_000), 1000), { code: "limit" });
  });
});
