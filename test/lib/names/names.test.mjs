import assert from "node:assert/strict";
import fc from "fast-check";
import { importNames, MAX_NAMES_FILE_BYTES } from "#lib/names/import";
import { MAX_NAMES, mergeNames, Names, readNames } from "#lib/names/names";

const ON = "05.01.01.01.22.00.00.01";
const OFF = "05.01.01.01.22.00.00.02";
const CLEAN = "Kind,Address,Name\nturnout,5,Yard throat\nsensor,19,Café siding\nlight,40,Depot\n";
const EXPECTED = [
  { kind: "turnout", address: 5, name: "Yard throat" },
  { kind: "sensor", address: 19, name: "Café siding" },
  { kind: "light", address: 40, name: "Depot" },
];
const entriesOf = (file) => importNames(file).groups.flatMap((group) => group.entries);
const panel = (body) => `<?xml version="1.0" encoding="UTF-8"?>\n<layout-config>${body}</layout-config>`;
const table = (name, hardware, body) =>
  `<${name} class="jmri.jmrix.${hardware}.configurexml.ManagerXml">${body}</${name}>`;
const bean = (kind, systemName, userName, attributes = "") =>
  `<${kind} ${attributes}><systemName>${systemName}</systemName><userName>${userName}</userName></${kind}>`;

describe("names from a spreadsheet", () => {
  const savedAs = {
    "a clean file": CLEAN,
    "a byte-order mark": Buffer.from(`\uFEFF${CLEAN}`),
    "UTF-16": Buffer.from(`\uFEFF${CLEAN}`, "utf16le"),
    "big-endian UTF-16": Buffer.from(`\uFEFF${CLEAN}`, "utf16le").swap16(),
    "accents as two characters": CLEAN.normalize("NFD"),
    semicolons: CLEAN.replaceAll(",", ";"),
    "a sep= line": `sep=;\r\n${CLEAN.replaceAll(",", ";")}`,
    tabs: CLEAN.replaceAll(",", "\t"),
    "a title row": `Names, for the club layout,\n,,\n${CLEAN}`,
    "other letter case": CLEAN.replace(/^[^,]+|Address|Name/gm, (word) => word.toUpperCase()),
    "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
    "quotes and spaces": CLEAN.replace(/[^,\n]+/g, ' "$&"'),
    "decimal numbers": CLEAN.replace(/\d+/g, "$&.0"),
    "no headings": CLEAN.slice(CLEAN.indexOf("\n") + 1),
    "other columns in another order":
      "User name;Notes;Type;No.\nYard throat;;Points;5\nCafé siding;x;Block;19\nDepot;;Lamp;40",
    "JMRI's system names": '"System Name","User Name",State\nLT5,Yard throat,\nls19,Café siding,\nLL40,Depot,\nLT6,,\n',
  };
  for (const [how, file] of Object.entries(savedAs)) {
    it(`gives the same names with ${how}`, () => {
      assert.deepEqual(importNames(file), { groups: [{ bus: "loconet", system: "L", entries: EXPECTED }], notes: [] });
    });
  }

  it("reads a Windows code page, and says that it guessed", () => {
    const { groups, notes } = importNames(Buffer.from(CLEAN, "latin1"));
    assert.deepEqual(groups[0].entries, EXPECTED);
    assert.match(notes[0], /save it as UTF-8/);
  });

  it("reads an address with its thousands apart", () => {
    const addresses = entriesOf("Sensor;Name\n1.019;A\n1,020;B\n1\u00A0021;C").map(({ address }) => address);
    assert.deepEqual(addresses, [1019, 1020, 1021]);
  });

  it("takes the kind from the heading of the address column, table by table", () => {
    assert.deepEqual(entriesOf("Turnout,Name\n5,Yard throat\n\nSensor,Name\n19,Café siding"), EXPECTED.slice(0, 2));
  });

  it("reads LCC events alone or as a pair", () => {
    assert.deepEqual(entriesOf(`Name,Kind,Event,Off event\nBlock 3,sensor,${ON},${OFF}\nBell,,x0501010122000001,`), [
      { kind: "sensor", event: ON, offEvent: OFF, name: "Block 3" },
      { kind: "event", event: ON, name: "Bell" },
    ]);
  });

  it("keeps the good rows and says which lines it left out and why", () => {
    const { groups, notes } = importNames(`${CLEAN}turnout,5000,Far\nsignal,1,Home\nturnout,6,yard  THROAT\n,NT1,Nce`);
    assert.deepEqual(groups[0].entries, EXPECTED);
    assert.equal(notes.length, 4);
    assert.match(notes[0], /^Line 5 .*"5000" is not allowed: use a whole number from 1 to 2048/);
    assert.match(notes[1], /^Line 6 .*"signal" is not allowed/);
    assert.match(notes[2], /^Line 7 .*already the name of turnout 5/);
    assert.match(notes[3], /^Line 8 .*not on LocoNet or LCC/);
  });

  it("reads a kind with a full stop or in full-width letters, and an exponent unless it has rounded the address", () => {
    const { groups, notes } = importNames(
      "Kind,Address,Name\nTurnout.,1.90E+01,A\nｌｉｇｈｔ,1.019e+03,B\nsensor,1.02E+03,C",
    );
    assert.deepEqual(groups[0].entries, [
      { kind: "turnout", address: 19, name: "A" },
      { kind: "light", address: 1019, name: "B" },
    ]);
    assert.match(notes.join(), /^Line 4 was left out.*1\.02E\+03/);
  });

  it("says what to do with a workbook, other text, an open quote and too much", () => {
    assert.throws(() => importNames(Buffer.from("PK\x03\x04rest")), /save it as CSV/);
    assert.throws(() => importNames("Dear Sir,\nthank you"), /headings Kind, Address and Name/);
    assert.throws(() => importNames(`${CLEAN}turnout,7,"Open`), /cannot be read.*Quote/);
    assert.throws(() => importNames(Buffer.alloc(MAX_NAMES_FILE_BYTES + 1)), { code: "limit" });
    const rows = Array.from({ length: MAX_NAMES + 1 }, (_, index) => `sensor,1,n${index}`);
    assert.throws(() => importNames(rows.join("\n")), { code: "limit" });
  });

  it("refuses any other text with an error of its own", () => {
    const piece = fc.constantFrom(...CLEAN.split(/\b/), '"', ";", "<?", "LT", "\r", "\0", ON, panel(""));
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 40 }), (pieces) => {
        try {
          readNames(entriesOf(pieces.join("")));
        } catch (error) {
          assert.equal(error.code, "bad-file");
        }
      }),
    );
  });
});

describe("names from a JMRI panel file", () => {
  it("reads names kept in elements or, as older versions do, in attributes", () => {
    const file = panel(
      table("turnouts", "loconet", `<operations automate="false"/>${bean("turnout", "LT5", "Yard throat")}`) +
        table("sensors", "loconet", '<sensor systemName="LS19" userName="Café siding"/><sensor systemName="LS20"/>') +
        table("lights", "loconet", bean("light", "LL40", "Depot")) +
        '<signalheads><signalhead><turnout systemName="LT9" userName="A reference"/></signalhead></signalheads>',
    );
    assert.deepEqual(entriesOf(file), EXPECTED);
    assert.deepEqual(entriesOf(Buffer.from(`\uFEFF${file}`, "utf16le")), EXPECTED);
  });

  it("keeps two LocoNets and an LCC network apart", () => {
    const { groups } = importNames(
      panel(
        table("turnouts", "loconet", bean("turnout", "LT5", "East")) +
          table("turnouts", "loconet", bean("turnout", "L2T5", "West")) +
          table("turnouts", "openlcb", bean("turnout", "MT5.1.1.1.22.0.0.1;x0501010122000002", "Wye")),
      ),
    );
    assert.deepEqual(groups, [
      { bus: "loconet", system: "L", entries: [{ kind: "turnout", address: 5, name: "East" }] },
      { bus: "loconet", system: "L2", entries: [{ kind: "turnout", address: 5, name: "West" }] },
      { bus: "openlcb", system: "M", entries: [{ kind: "turnout", event: ON, offEvent: OFF, name: "Wye" }] },
    ]);
  });

  it("tells of things on other hardware, whatever their letter, and of inverted ones", () => {
    const { groups, notes } = importNames(
      panel(
        table("turnouts", "lenz", bean("turnout", "LT1", "Lenz")) +
          table("sensors", "internal", bean("sensor", "ISCLOCKRUNNING", "Clock")) +
          table("sensors", "loconet", bean("sensor", "US3", "Beam", 'inverted="true"')),
      ),
    );
    assert.deepEqual(groups[0].entries, [{ kind: "sensor", address: 3, name: "Beam", invertedInJmri: true }]);
    assert.match(notes[0], /"LT1", "ISCLOCKRUNNING"/);
    assert.match(notes[1], /Inverted.*"Beam"/);
  });

  it("refuses other XML and a file cut short", () => {
    assert.throws(() => importNames('<?xml version="1.0"?><decoder-config/>'), /"decoder-config", not a JMRI panel/);
    assert.throws(() => importNames(panel("<sensors>")), /not well-formed/);
  });
});

describe("using names", () => {
  const names = new Names([
    ...EXPECTED,
    { kind: "turnout", address: 7, name: "51" },
    { kind: "turnout", address: 8, name: "Mill, north" },
    { kind: "sensor", event: ON, offEvent: OFF, name: "Wye" },
    { kind: "turnout", event: "05.01.01.01.22.00.00.03", name: "Wye" },
  ]);

  it("takes a name in any case where an address goes, and a number as itself", () => {
    assert.equal(names.readAddress("turnout", " yard  THROAT "), 5);
    assert.equal(names.readAddress("turnout", "51"), 51);
    assert.throws(() => names.readAddress("sensor", "Yard throat"), /from 1 to 4096, or a name/);
  });

  it("mixes names and numbers in a list", () => {
    assert.equal(names.expandList("turnout", "1-3, Yard throat"), "1-3,5");
    assert.equal(names.expandList("turnout", "Mill, north"), "8");
  });

  it("asks which is meant where a sensor and a turnout share a name", () => {
    assert.throws(() => names.find("wye"), /2 things are named "wye": write "sensor\/Wye"/);
    assert.equal(names.find("Sensor/wye").event, ON);
    assert.equal(names.meaningOf(OFF).on, false);
  });

  it("replaces a name on a second import, and keeps the others", () => {
    const renamed = { kind: "turnout", address: 5, name: "Throat" };
    assert.deepEqual(mergeNames(EXPECTED, [renamed]), [...EXPECTED.slice(1), renamed]);
  });

  it("points at a damaged saved entry", () => {
    assert.throws(() => readNames([EXPECTED[0], { kind: "sensor", name: "x" }]), /Name 2: Sensor is missing/);
  });
});
