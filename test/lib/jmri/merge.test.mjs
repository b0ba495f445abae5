import assert from "node:assert/strict";
import { importLayout } from "#lib/jmri/import-layout";
import { mergeImport } from "#lib/jmri/merge";
import { readThings } from "#lib/layout/settings/read-things";
import { JUNCTION } from "#support/jmri-files";

function merge(layout, file = JUNCTION) {
  const twinOf = ({ kind, address }) =>
    layout.things.find((one) => address && one.kind === kind && one.address === address)?.id;
  return mergeImport(layout, importLayout(file), twinOf);
}
const turnoutOf = ({ things }) => things.filter(({ kind }) => kind === "turnout");

describe("importing into a layout", () => {
  it("changes nothing the second time", () => {
    const first = merge({ things: [] });
    const second = merge(JSON.parse(JSON.stringify(first)));
    assert.deepEqual([second.things, second.plans], [first.things, first.plans]);
    assert.deepEqual(new Set(second.outcomes.map(({ outcome }) => outcome)), new Set(["same"]));
  });

  it("follows JMRI's changes, and keeps what was set here", () => {
    const layout = merge({ things: [] });
    turnoutOf(layout)[0].moveSeconds = 3;
    const merged = merge(layout, JUNCTION.replace(' inverted="true"', "").replaceAll("Yard throat", "West points"));
    const [{ name, inverted, moveSeconds }, ...others] = turnoutOf(merged);
    assert.deepEqual([name, inverted, moveSeconds, others], ["West points", undefined, 3, []]);
  });

  it("leaves a thing virtual that was made so here", () => {
    const layout = merge({ things: [] });
    delete turnoutOf(layout)[0].on;
    assert.equal(turnoutOf(merge(merge(layout)))[0].on, undefined);
  });

  it("takes over a thing at the same address with its id, and steps round a name that is taken", () => {
    const things = [
      { id: "mine", kind: "turnout", name: "Five", on: "loconet", address: 5 },
      { id: "other", kind: "signal", name: "home" },
    ];
    const merged = merge({ things });
    assert.deepEqual(
      turnoutOf(merged).map(({ id, name }) => [id, name]),
      [["mine", "Yard throat"]],
    );
    assert.equal(merged.plans[0].pieces[0].turnout, "mine");
    assert.deepEqual(merged.things.find(({ kind }) => kind === "route").turnouts, { mine: "thrown" });
    assert.ok(merged.things.some(({ name }) => name === "Home (2)"));
    assert.ok(readThings(merged.things).every(({ problem }) => !problem));
    assert.deepEqual(merge(merged).things, merged.things);
  });
});
