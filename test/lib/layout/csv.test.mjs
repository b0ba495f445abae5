import assert from "node:assert/strict";
import fc from "fast-check";
import { runAtOnce } from "#lib/core/files/steps";
import { listChanges } from "#lib/layout/csv/changes";
import { mergeThings } from "#lib/layout/csv/merge";
import { readThingsFile } from "#lib/layout/csv/read-file";
import { writeThingsCsv } from "#lib/layout/csv/write";
import { readThings } from "#lib/layout/settings/read-things";
import { readThingName } from "#lib/layout/settings/thing-names";

const EVENT = "05.01.01.01.22.00.00.0";
const THINGS = [
  {
    id: "os",
    kind: "sensor",
    name: "East; points",
    on: "loconet",
    address: 19,
    onDelay: 0.5,
    offDelay: 2,
    assumeClear: true,
  },
  {
    id: "007",
    kind: "sensor",
    name: "Loop",
    on: "openlcb2",
    event: `${EVENT}1`,
    offEvent: `${EVENT}2`,
    inverted: false,
  },
  {
    id: "t5",
    kind: "turnout",
    name: "3/4",
    on: "loconet",
    address: 5,
    inverted: true,
    guard: ["os", "007"],
    feedback: "twoContacts",
  },
  { id: "t6", kind: "turnout", name: "a = b", moveSeconds: 3, feedback: { thrown: "os", closed: "007" } },
  {
    id: "inn",
    kind: "light",
    name: "Café",
    on: "mqtt",
    address: "007",
    times: "6:30pm-11pm, 5:30-7:00",
    spread: 20,
  },
  { id: "p", kind: "power", name: "Track power", on: "loconet" },
  {
    id: "r1",
    kind: "route",
    name: "In",
    turnouts: { t5: "thrown", t6: "closed" },
    blocks: ["007", "os"],
    spacing: 1,
    button: "os",
  },
  {
    id: "home",
    kind: "signal",
    name: "Home",
    on: "loconet",
    output: "dcc",
    address: 12,
    aspects: { stop: 0, "diverging-clear": 2 },
    paths: [
      { turnouts: { t5: "thrown" }, blocks: ["os"], next: "s2", route: "r1", diverging: false },
      { blocks: ["007"] },
    ],
  },
  {
    id: "s2",
    kind: "signal",
    name: "Starter",
    on: "loconet",
    output: "turnouts",
    addresses: [7, 9],
    aspects: { stop: ["thrown", "closed"] },
    paths: [{}],
  },
  { id: "s3", kind: "signal", name: "Dwarf", on: "openlcb", output: "events", aspects: { stop: `${EVENT}3` } },
];

function merge(rows, file, connections = ["loconet"]) {
  let ids = 0;
  return mergeThings(rows, runAtOnce(readThingsFile(Buffer.from(file))), { newId: () => `new${++ids}`, connections });
}

describe("a layout's things in a CSV file", () => {
  it("come back whole into an empty layout, and change nothing in their own", () => {
    assert.deepEqual(merge([], writeThingsCsv(THINGS)), { things: THINGS, added: 10, updated: 0, notes: [] });
    assert.deepEqual(merge(THINGS, writeThingsCsv(THINGS)), { things: THINGS, added: 0, updated: 0, notes: [] });
  });

  it("refer to each other by name, and stay text in a spreadsheet", () => {
    const sensors = ["=1+1", "@SUM(A1)", "May 5", "x;=1", 'A "b"'].map((name, n) => ({
      id: `s${n}`,
      kind: "sensor",
      name,
    }));
    const turnout = { id: "1e5", kind: "turnout", name: "3/4", on: "openlcb", address: 5, guard: ["s0", "s2"] };
    assert.deepEqual(writeThingsCsv([...sensors, turnout]).split("\r\n"), [
      "\uFEFFKind,Name,Connection,Address,Guard,Signalbox id (version 1)",
      "sensor,'=1+1,Virtual,,,s0",
      "sensor,'@SUM(A1),Virtual,,,s1",
      "sensor,'May 5,Virtual,,,s2",
      `sensor,"x;'=1",Virtual,,,s3`,
      'sensor,"A ""b""",Virtual,,,s4',
      `turnout,'3/4,LCC,5,"'=1+1; May 5",'1e5`,
      "",
    ]);
  });

  it("keep any names, alike or not, and the references to them", () => {
    const letters = fc.constantFrom(..."ab1 ;\\=+-@'\",|é/");
    const name = fc.string({ unit: letters, minLength: 1, maxLength: 6 }).filter((text) => text.trim() !== "");
    fc.assert(
      fc.property(fc.array(name.map(readThingName), { minLength: 1, maxLength: 4 }), (names) => {
        const blocks = names.map((_, n) => `sensor${n}`);
        const turnouts = Object.fromEntries(names.map((_, n) => [`turnout${n}`, "thrown"]));
        const things = [
          ...["sensor", "turnout"].flatMap((kind) => names.map((name, n) => ({ id: kind + n, kind, name }))),
          { id: "signal", kind: "signal", name: names[0], paths: [{ turnouts, blocks }] },
        ];
        assert.deepEqual(merge([], writeThingsCsv(things)).things, things);
      }),
    );
  });

  it("keep their ids and unknown settings when rows are renamed or copied in the spreadsheet", () => {
    const old = [
      { id: "a", kind: "sensor", name: "Loop", colour: "red", offDelay: 2 },
      { id: "t", kind: "turnout", name: "Throat", guard: ["a"] },
      { id: "x", kind: "turntable", name: "Pit" },
    ];
    const file = "Kind,Name,Guard,Signalbox id\nsensor,Siding,,a\nturnout,Copy,Siding,t\nturnout,Throat,Loop,t";
    assert.deepEqual(merge(old, file).things, [
      { ...old[0], name: "Siding" },
      old[1],
      old[2],
      { id: "new1", kind: "turnout", name: "Copy", guard: ["a"] },
    ]);
  });

  it("keep each function's label on its own function", () => {
    const things = [{ id: "e", kind: "locomotive", name: "Railcar", functions: { 0: "Lamp", 2: "Horn", 12: "Fan" } }];
    assert.deepEqual(merge([], writeThingsCsv(things)), { things, added: 1, updated: 0, notes: [] });
  });

  it("are refused in a file that a later release wrote", () => {
    assert.throws(() => merge([], "Kind,Name,SIGNALBOX ID (VERSION 2)\nsensor,Loop,a"), {
      code: "unsupported",
      message: /has version 2.*update Signalbox/,
    });
  });

  for (const everywhere of [false, true]) {
    it(`are both renamed when two names are swapped ${everywhere ? "everywhere" : "in their own rows"}`, () => {
      const signal = (id, name, block) => ({ id, kind: "signal", name, paths: [{ blocks: [block] }] });
      const things = (one, other) => [
        { id: "a", kind: "sensor", name: one, on: "loconet", address: 1 },
        { id: "b", kind: "sensor", name: other, on: "loconet", address: 2 },
        { id: "t", kind: "turnout", name: "Wye", guard: ["a"] },
        signal("s1", `${one} home`, "a"),
        signal("s2", `${other} home`, "b"),
      ];
      const [before, after] = [things("East", "West"), things("West", "East")];
      const swap = (_, kind, name) => `${kind},${name === "East" ? "West" : "East"}`;
      const file = everywhere
        ? writeThingsCsv(after)
        : writeThingsCsv(before).replace(/^(sensor|signal),(\w+)/gm, swap);
      assert.deepEqual(merge(before, file).things, after);
      assert.deepEqual(listChanges(before, after).slice(0, 2), [
        { kind: "sensor", name: "East", cells: [{ heading: "Name", before: "East", after: "West" }] },
        { kind: "sensor", name: "West", cells: [{ heading: "Name", before: "West", after: "East" }] },
      ]);
      assert.equal(listChanges(before, after).length, 4);
    });
  }

  it("keep their own MQTT topics and words", () => {
    const things = [
      {
        id: "a",
        kind: "light",
        name: "A",
        on: "mqtt",
        stateTopic: "1/2",
        commandTopic: "c",
        words: { on: "01", off: "0" },
      },
      { id: "b", kind: "signal", name: "B", words: { stop: "Danger" } },
    ];
    assert.deepEqual(merge([], writeThingsCsv(things)).things, things);
  });

  it("take LocoNet 1 for the first LocoNet, and list a new address and a new thing", () => {
    const before = [{ id: "a", kind: "sensor", name: "A", on: "loconet", address: 1 }];
    const { things } = merge(before, "Kind,Name,Connection,Address\nsensor,A,LocoNet 1,2\nturnout,B,LCC 1,3");
    assert.deepEqual(
      things.map(({ on }) => on),
      ["loconet", "openlcb"],
    );
    assert.deepEqual(listChanges(before, things), [
      { kind: "sensor", name: "A", cells: [{ heading: "Address", before: "1", after: "2" }] },
      { kind: "turnout", name: "B", cells: undefined },
    ]);
  });

  it("are read from a list typed by hand, with each fault named", () => {
    const { things, notes } = merge(
      [],
      [
        "Our club",
        "TYPE;Name;Address;Off delay;Guard;Owner",
        "Block;'Tis;1.019;0,5",
        "Points;Throat;5;;Lopo",
        "crane;Big;7",
        "sensor;'tis;8",
        "path;Nowhere",
      ].join("\r"),
      ["loconet2"],
    );
    assert.deepEqual(things[0], {
      id: "new1",
      kind: "sensor",
      name: "'Tis",
      on: "loconet2",
      address: 1019,
      offDelay: 0.5,
    });
    assert.match(readThings(things)[1].problem.message, /guard refers to a sensor that is not in the layout.*Lopo/);
    assert.match(
      notes.join("\n"),
      /"Owner" was left out\nLine 5 .*"crane".*\nLine 6 .*earlier sensor.*\nLine 7 .*"Nowhere"$/,
    );
  });

  it("read the same however a spreadsheet has spelt numbers and connections", () => {
    for (const cells of ["LocoNet.,5E-01", "ＬｏｃｏＮｅｔ,０．５"]) {
      const [{ on, offDelay }] = merge([], `Kind,Name,Connection,Off delay\nsensor,Loop,${cells}`).things;
      assert.deepEqual([on, offDelay], ["loconet", 0.5]);
    }
  });

  it("are refused from a file that has no such table", () => {
    assert.throws(() => merge([], "a,b\n1,2"), { code: "bad-file", message: /headings Kind, Name/ });
    assert.throws(() => merge([], "PK\x03\x04"), /save it as CSV/);
  });
});
