import assert from "node:assert/strict";
import { namesFromLayouts } from "#lib/names/from-layouts";
import { Names } from "#lib/names/names";
import { followRenames, namedBy, RenameFollower } from "#lib/names/renames";

const [ON, OFF] = ["05.01.01.01.22.00.00.01", "05.01.01.01.22.00.00.02"];
const layout = (things, more) => ({ id: "L", loconet: "ln", loconet2: "other", openlcb: "lcc", things, ...more });
const turnout = (name, more) => ({ id: "t", kind: "turnout", name, on: "loconet", address: 5, ...more });
const block = (name) => ({ id: "b", kind: "sensor", name, on: "openlcb", event: ON, offEvent: OFF });

function namesOn(connection, things, own = []) {
  const names = new Names(own);
  names.setThings(namesFromLayouts([layout(things)], connection));
  return names;
}

describe("the names of a layout's things", () => {
  it("are those on the connection, and a wrong thing costs only its own", () => {
    const things = [
      null,
      turnout("Far", { on: "loconet2" }),
      turnout("Virtual", { on: undefined }),
      turnout("Wrong", { address: 9999 }),
      { id: "p", kind: "power", name: "Power", on: "loconet" },
      turnout(" Yard  throat", { address: "5", inverted: true }),
    ];
    assert.deepEqual(namesFromLayouts([layout(things), layout("junk"), layout(things, { version: 99 })], "ln"), [
      { kind: "turnout", address: 5, name: "Yard throat", invertedInLayout: true, thing: "L/t" },
    ]);
  });

  it("stand for the well-known events of a DCC address on LCC, where a light is on when closed", () => {
    const { event, offEvent } = namesOn("lcc", [turnout("Inn", { kind: "light", on: "openlcb", address: 1 })]).find(
      "inn",
    );
    assert.deepEqual([event, offEvent], ["01.01.02.00.00.FF.00.09", "01.01.02.00.00.FF.00.08"]);
  });

  it("change nothing that the connection's own names meant", () => {
    const own = [{ kind: "sensor", address: 19, name: "Yard" }];
    const things = [turnout("Yard"), turnout("Platform", { id: "s", kind: "sensor", address: 19 })];
    const names = namesOn("ln", things, own);
    assert.deepEqual([names.find("yard"), names.nameOf("sensor", 19)], [own[0], "Yard"]);
    assert.deepEqual([names.find("turnout/Yard").address, names.readAddress("sensor", "Platform")], [5, 19]);
    names.setThings([]);
    assert.deepEqual([names.entries, names.nameOf("turnout", 5)], [own, undefined]);
  });
});

describe("a wire-level node, when a thing is renamed", () => {
  const wye = { id: "w", address: 6 };
  const out = (address, kind = "turnout") => ({ type: "loconet-out", kind, address });
  const list = (address) => ({ type: "loconet-in", kind: "turnout", address });
  const before = [turnout("Yard"), turnout("Wye", wye)];

  for (const [situation, node, after, changes] of [
    ["takes the new name", out("yard"), [turnout("East")], { address: "East" }],
    ["keeps a number", out("5"), [turnout("East")], {}],
    ["keeps the name of a deleted thing", out("Yard"), [], {}],
    ["keeps the name of a moved thing", out("Yard"), [turnout("Yard", { address: 9 })], {}],
    [
      "takes the address for a name that is a number",
      out("Yard", ""),
      [turnout("51")],
      { address: "5", kind: "turnout" },
    ],
    ["takes the address for a name that splits a list", list("1, Yard"), [turnout("A, B")], { address: "1, 5" }],
    ["follows a swap", list("Yard, 7-9, Wye"), [turnout("Wye"), turnout("Yard", wye)], { address: "Wye, 7-9, Yard" }],
    [
      "takes a kind when another thing gets the same name",
      out("Yard", ""),
      [turnout("Yard"), turnout("Yard", { ...wye, kind: "sensor" })],
      { address: "Yard", kind: "turnout" },
    ],
  ]) {
    it(situation, () => assert.deepEqual(followRenames(node, namesOn("ln", before), namesOn("ln", after)), changes));
  }

  it("has its name again when a rename to a number is undone", () => {
    for (const typed of [out("Yard", ""), list("1, Yard"), { type: "openlcb-event-in", event: "Yard", offEvent: "" }]) {
      const [follower, node] = [new RenameFollower(), { id: "n", ...typed }];
      const own = [{ kind: "sensor", name: "51", event: "05.01.01.01.22.00.00.09" }];
      const names = (name) => ("event" in typed ? namesOn("lcc", [block(name)], own) : namesOn("ln", [turnout(name)]));
      const rename = (from, to) => Object.assign(node, follower.follow("n", node, names(from), names(to)));
      rename("Yard", "51");
      assert.doesNotMatch(JSON.stringify(node), /Yard|51/);
      rename("51", "51");
      assert.deepEqual(rename("51", "Yard"), { id: "n", ...typed });
    }
  });

  it("keeps a number that the user has typed since", () => {
    const [follower, named, numbered] = [new RenameFollower(), namesOn("ln", before), namesOn("ln", [turnout("51")])];
    assert.deepEqual(follower.follow("n", out("Yard"), named, numbered), { address: "5" });
    assert.deepEqual(follower.follow("n", out("7"), numbered, named), {});
  });

  it("follows on LCC, with the kind or the ids where the name alone would mean something else", () => {
    const node = { type: "openlcb-event-in", event: "Block", offEvent: "" };
    const namesake = { kind: "sensor", name: "Loop", event: "05.01.01.01.22.00.00.09" };
    const follow = (own) =>
      followRenames(node, namesOn("lcc", [block("Block")], own), namesOn("lcc", [block("Loop")], own));
    assert.deepEqual(follow([]), { event: "Loop" });
    assert.deepEqual(follow([{ ...namesake, kind: "event" }]), { event: "sensor/Loop" });
    assert.deepEqual(follow([namesake]), { event: ON, offEvent: OFF });
    assert.equal(namedBy(node, namesOn("lcc", [block("Block")]))[0].thing, "L/b");
  });
});
