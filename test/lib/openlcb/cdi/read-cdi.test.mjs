import assert from "node:assert/strict";
import fc from "fast-check";
import { SignalboxError } from "#lib/core/errors";
import { findSetting } from "#lib/openlcb/cdi/paths";
import { parseCdi } from "#lib/openlcb/cdi/read-cdi";

const segment = (inside, attributes = "") => `<cdi><segment space="253" ${attributes}>${inside}</segment></cdi>`;
const places = (xml) => parseCdi(xml).settings.map(({ path, address }) => [path, address]);
const int = (name, attributes = "") => `<int ${attributes}><name>${name}</name></int>`;

describe("reading a CDI", () => {
  it("gives every kind of element its size, and an unknown one its space", () => {
    const xml = segment(
      `<int/><int size="2"/><string size="5"/><eventid/><float size="2"/><action size="4"><value>7</value></action>
       <blob size="10" mode="read"/><colour size="3" offset="1"/><bit size="9"/><link ref="x">Manual</link><int size="8"/>`,
      'origin="100"',
    );
    assert.deepEqual(
      parseCdi(xml).settings.map(({ field, address }) => `${field.type}@${address}`),
      "int@100 int@101 string@103 eventid@108 float@116 action@118 blob@122 unknown@133 unknown@136 int@138".split(" "),
    );
  });

  it("applies a group's offset once, through nested repeats, padding and negative offsets", () => {
    const xml = segment(
      `<name>Board</name>
       <group replication="2" offset="10"><name>Ports</name><repname>Port </repname>
         ${int("Mode")}<group offset="3"/>
         <group replication="2"><name>Line</name>${int("Delay", 'size="2"')}</group>
       </group>
       ${int("Low byte", 'offset="-1"')}`,
    );
    assert.deepEqual(places(xml), [
      ["Board/Ports/Port 1/Mode", 10],
      ["Board/Ports/Port 1/Line 1/Delay", 14],
      ["Board/Ports/Port 1/Line 2/Delay", 16],
      ["Board/Ports/Port 2/Mode", 18],
      ["Board/Ports/Port 2/Line 1/Delay", 22],
      ["Board/Ports/Port 2/Line 2/Delay", 24],
      ["Board/Low byte", 25],
    ]);
  });

  for (const [names, labels] of [
    ["Headlight,F", "Headlight,F1,F2"],
    ["F0", "F0,F1,F2"],
    ["Red,Amber,Green", "Red,Amber,Green"],
    ["Main,Track 9", "Main,Track 9,Track 10"],
  ]) {
    it(`labels three repeats named ${names} as ${labels}`, () => {
      const repnames = names.replace(/,?([^,]+)/g, "<repname>$1</repname>");
      const paths = places(segment(`<group replication="3">${repnames}${int("x")}</group>`));
      assert.equal(paths.map(([path]) => path.slice(0, -2)).join(), labels);
    });
  }

  it("tells apart settings that have the same name", () => {
    const paths = places(segment(int("Delay") + int("delay") + int("Delay #2"))).map(([path]) => path);
    assert.deepEqual(paths, ["Delay", "delay #2", "Delay #2 #2"]);
  });

  it("offers the user's name and description when the node only says it has ACDI", () => {
    const { settings } = parseCdi("<cdi><acdi/></cdi>");
    assert.deepEqual(
      settings.map(({ path, space, address, field }) => [path, space, address, field.size]),
      [
        ["Node/Name", 251, 1, 63],
        ["Node/Description", 251, 64, 64],
      ],
    );
  });

  it("marks everything inside a read-only group", () => {
    const xml = segment(`<group><hints><readOnly/></hints><group>${int("a")}</group></group>${int("b")}`);
    assert.deepEqual(
      parseCdi(xml).settings.map(({ readOnly }) => readOnly),
      [true, false],
    );
  });

  it("keeps an OpenMRN board's housekeeping from being written or restored", () => {
    const heading = "<name>Internal data</name><description>Do not change these settings.</description>";
    assert.equal(parseCdi(segment(`<group>${heading}${int("Version")}</group>`)).settings[0].readOnly, true);
  });

  const repeated = (times, inside) => `<group replication="${times}">${inside}</group>`;
  for (const [what, xml, reason] of [
    ["is cut short", "<cdi><segment space=", /not well-formed/],
    ["is another kind of document", "<html/>", /starts with <html>/],
    ["is oversized", `<cdi>${" ".repeat(3_000_000)}</cdi>`, /limit is 2097152/],
    ["declares entities", '<!DOCTYPE cdi [<!ENTITY a "aa">]><cdi>&a;</cdi>', /declares entities/],
    ["repeats a group a billion times", segment(repeated(1e9, "<int/>")), /repeats <group> 1000000000 times/],
    [
      "nests repeats to a billion",
      segment(repeated(1000, repeated(1000, repeated(1000, "<int/>")))),
      /limit is 100000/,
    ],
    ["nests groups too deeply", segment("<group>".repeat(50) + "</group>".repeat(50)), /over 32 deep/],
    ["has a string of a gigabyte", segment('<string size="1000000000"/>'), /limit is 4194304/],
    ["repeats an enormous name", segment(repeated(90_000, int("x".repeat(100_000)))), /paths are too long/],
    ["steps back past address 0", segment(int("Delay", 'offset="-1"')), /"Delay" at address -1/],
    ["has a string with no size", segment("<string><name>Label</name></string>"), /<string> "Label" no size/],
    ["has a size that is no number", segment('<int size="two"/>'), /size "two"/],
    ["has a float of three bytes", segment('<float size="3"/>'), /not one of 2, 4, 8/],
    ["has a limit that is no number", segment("<int><max>lots</max></int>"), /unreadable max "lots"/],
  ]) {
    it(`refuses a CDI that ${what}`, () => assert.throws(() => parseCdi(xml), reason));
  }

  it("steps over a billion empty repeats without visiting them", () => {
    const padding = repeated(1000, repeated(1000, repeated(1000, '<group offset="1"/>')));
    assert.deepEqual(places(segment(padding + int("Last"))), [["Last", 1e9]]);
  });

  it("answers any mixture of elements with unique paths or with a reason", () => {
    const number = fc.constantFrom("0", "1", "2", "8", "-3", "40", "1e9", "", "999999999999");
    const attributes = fc
      .dictionary(fc.constantFrom("size", "offset", "replication"), number)
      .map((all) => Object.entries(all).map(([name, value]) => ` ${name}="${value}"`));
    const tags = fc.constantFrom(
      "group",
      "group",
      "int",
      "string",
      "eventid",
      "float",
      "name",
      "repname",
      "min",
      "map",
    );
    const { element } = fc.letrec((tie) => ({
      element: fc
        .tuple(tags, attributes, fc.oneof({ maxDepth: 3 }, number, tie("several")))
        .map(([tag, list, inside]) => `<${tag}${list.join("")}>${inside}</${tag}>`),
      several: fc.array(tie("element"), { maxLength: 4 }).map((list) => list.join("")),
    }));
    fc.assert(
      fc.property(element, (inside) => {
        try {
          const paths = places(segment(inside)).map(([path]) => path);
          return new Set(paths).size === paths.length;
        } catch (error) {
          return error instanceof SignalboxError;
        }
      }),
    );
  });
});

describe("finding a setting", () => {
  const cdi = parseCdi(
    segment(
      `<name>Port I/O</name>${int("Debounce")}<group replication="2"><repname>Line</repname>${int("Delay")}</group>`,
    ),
  );

  it("takes a path in any letter case and spacing, or the end of one", () => {
    assert.equal(findSetting(cdi, "port i/o / line 2 / DELAY").address, 2);
    assert.equal(findSetting(cdi, "Line 1/Delay").address, 1);
    assert.equal(findSetting(cdi, "debounce").address, 0);
  });

  it("lists the candidates for a name that is shared or unknown", () => {
    assert.throws(() => findSetting(cdi, "Delay"), /2 settings are called "Delay".*"Port I\/O\/Line2\/Delay"/);
    assert.throws(() => findSetting(cdi, "Line 3/Delay"), /no setting "Line 3\/Delay".*"Port I\/O\/Line1\/Delay"/);
  });
});
