import assert from "node:assert/strict";
import fc from "fast-check";
import { importLayout } from "#lib/jmri/import-layout";
import { readPlans } from "#lib/layout/plans/plan";
import { readThings } from "#lib/layout/settings/read-things";
import { importNames } from "#lib/names/import";
import { bean, JUNCTION, panelFile, table, tag, texts } from "#support/jmri-files";

/** The settings of each thing, by name. The layout must accept them all. */
function read(file) {
  const { things, notes } = importLayout(file);
  assert.deepEqual(
    readThings(things).flatMap(({ problem }) => problem?.message ?? []),
    [],
  );
  const settings = things.map((thing) => [thing.name, Object.fromEntries(Object.entries(thing).slice(3))]);
  return { ...Object.fromEntries(settings), notes: notes.join("\n") };
}
const loconet = (address, more) => ({ on: "loconet", address, ...more });
const namesIn = (file) => importNames(file).groups.flatMap(({ entries }) => entries);

describe("JMRI's tables", () => {
  it("give every sensor, named or not, with its inversion and delays", () => {
    const timers = (name, goingActive, goingInActive) => tag(name, {}, texts({ goingActive, goingInActive }));
    const sensors = table(
      "sensors",
      "loconet",
      timers("globalDebounceTimers", 0, 2000),
      bean("sensor", "LS1", "", { inverted: true }),
      bean("sensor", "LS2", "Own", {}, timers("debounceTimers", 250, 500)),
      bean("sensor", "LS3", "Shared", {}, texts({ useGlobalDebounceTimer: "yes" })),
      tag("sensor", { systemName: "LS4", userName: "OWN" }),
      bean("sensor", "LS5", "Too slow", { inverted: true }, timers("debounceTimers", 0, 9e9)),
    );
    assert.deepEqual(read(panelFile(sensors)), {
      LS1: loconet(1, { inverted: true }),
      Own: loconet(2, { onDelay: 0.25, offDelay: 0.5 }),
      Shared: loconet(3, { offDelay: 2 }),
      "OWN (2)": loconet(4),
      "Too slow": loconet(5, { inverted: true }),
      notes: 'Things without their setting "offDelay", whose value is not allowed here: 1 ("Too slow")',
    });
  });

  it("give each kind of feedback", () => {
    const modes = ["MONITORING", "INDIRECT", "EXACT", "DELAYED", "ONESENSOR", "TWOSENSOR"];
    const rows = modes.map((feedback, n) =>
      bean("turnout", `LT${n + 1}`, feedback, { feedback, sensor1: "ls7", sensor2: "LS8" }),
    );
    const blind = bean("turnout", "LT9", "Blind", { feedback: "ONESENSOR", sensor1: "CS1" });
    const things = read(panelFile(table("turnouts", "loconet", ...rows, blind)));
    assert.deepEqual(
      [...modes, "Blind", "LS7"].map((name) => things[name]),
      [
        loconet(1),
        loconet(2, { feedback: "oneContact" }),
        loconet(3, { feedback: "twoContacts" }),
        loconet(4, { moveSeconds: 4 }),
        loconet(5, { feedback: { thrown: "jmri:sensor:LS7" } }),
        loconet(6, { feedback: { thrown: "jmri:sensor:LS7", closed: "jmri:sensor:LS8" } }),
        loconet(9),
        loconet(7),
      ],
    );
    assert.match(things.notes, /without their feedback.*: 1 \("Blind"\)/);
  });

  it("give a light the times of its fast clock controls, old or new", () => {
    const clock = (on, off) => ({
      controlType: 2,
      fastClockOnHour: on,
      fastClockOnMin: 5,
      fastClockOffHour: off,
      fastClockOffMin: 0,
    });
    const controls = [clock(18, 23), clock(5, 7), { controlType: 1 }].map((control) => tag("lightcontrol", control));
    const things = read(
      panelFile(
        table(
          "lights",
          "loconet",
          bean("light", "LL1", "Inn", {}, ...controls),
          bean("light", "LL2", "Old", clock(20, 6)),
        ),
      ),
    );
    assert.deepEqual([things.Inn.times, things.Old.times], ["18:05-23:00, 05:05-07:00", "20:05-06:00"]);
    assert.match(things.notes, /^Light controls left out.*: 1 \("Inn"\)$/);
  });

  it("tell the bus by the table's hardware, and make the rest virtual", () => {
    const file = panelFile(
      table("turnouts", "loconet", bean("turnout", "DT1"), bean("turnout", "L2T2"), bean("turnout", "DT3000")),
      table("turnouts", "lenz", bean("turnout", "LT4")),
      table("turnouts", "internal", bean("turnout", "IT5")),
      table(
        "sensors",
        "openlcb",
        bean("sensor", "MSx0501010122000001;5.1.1.1.22.0.0.2", "Pair"),
        bean("sensor", "MS5.1.1.1.22.0.0.3", "Pulse"),
      ),
    );
    const { notes, ...things } = read(file);
    assert.deepEqual(things, {
      DT1: loconet(1),
      L2T2: { on: "loconet2", address: 2 },
      Pair: { on: "openlcb", event: "05.01.01.01.22.00.00.01", offEvent: "05.01.01.01.22.00.00.02" },
      ...{ DT3000: {}, LT4: { address: 4 }, IT5: {}, Pulse: {} },
    });
    assert.match(
      notes,
      /LocoNet connections .* in order: D, L2\nThings made virtual.*: 2 .*\n.*keep their numbers.*: 1 /,
    );
  });

  it("name a sensor after its block, and give a block with no sensor a virtual one", () => {
    const blocks = [
      bean("block", "IB1", "Tunnel", {}, tag("sensor", { systemName: "LS1" })),
      bean("block", "IB2", "Spur"),
      bean("block", "IB3"),
    ];
    const { notes, ...things } = read(
      panelFile(table("sensors", "loconet", bean("sensor", "LS1")), tag("blocks", {}, ...blocks)),
    );
    assert.deepEqual(things, { Tunnel: loconet(1), Spur: {} });
    assert.match(notes, /no sensor.*: 1 \("Spur"\)/);
  });

  it("give a route its turnouts and its button, unless the button has a veto", () => {
    const parts =
      tag("routeOutputTurnout", { systemName: "LT5", state: "THROWN" }) +
      tag("routeSensor", { systemName: "LS1", mode: "onActive" });
    const more =
      tag("routeSensor", { systemName: "LS2", mode: "vetoActive" }) + tag("routeScriptFile", { name: "a.py" });
    const routes = [
      bean("route", "IR1", "Plain", { addedDelay: 500 }, parts),
      bean("route", "IR2", "Vetoed", {}, parts, more),
    ];
    const { Plain, Vetoed, notes } = read(panelFile(tag("routes", {}, ...routes)));
    const turnouts = { "jmri:turnout:LT5": "thrown" };
    assert.deepEqual([Plain, Vetoed], [{ turnouts, spacing: 0.5, button: "jmri:sensor:LS1" }, { turnouts }]);
    assert.match(notes, /^Scripts of routes left out: 1 \("Vetoed"\)\nRoutes without some of their triggers/);
  });

  it("count all that is left out, by kind", () => {
    const logix = ["A", "B", "C", "D"].map((name) => bean("logix", `IX${name}`, name));
    const script = tag("conditional", {}, tag("conditionalAction", { type: 16, string: "horn.py" }));
    const file = panelFile(
      tag("logixs", {}, ...logix),
      tag("conditionals", {}, script),
      tag("paneleditor", { name: "CTC" }),
      tag("novelties", {}, "<novelty/>"),
    );
    assert.deepEqual(importLayout(file).notes, [
      'Logix left out: 4 ("A", "B", "C" and 1 more)',
      'Panel Editor pictures left out: 1 ("CTC")',
      "Entries of novelties left out: 1",
      'Scripts of Logix left out: 1 ("horn.py")',
    ]);
  });

  it("give only what a layout accepts, whichever values are wrong", () => {
    const pieces = JUNCTION.split(/(?<==")([^"]*)(?=")/);
    const wrong = fc.constantFrom("", "0", "-1", "1e300", "NaN", "Home", "LT5", "TO1", "__proto__", "x".repeat(300));
    const changes = fc.array(fc.tuple(fc.integer({ min: 1, max: (pieces.length - 3) / 2 }), wrong), { maxLength: 12 });
    fc.assert(
      fc.property(changes, (list) => {
        const file = list.reduce((all, [index, value]) => all.with(2 * index + 1, value), pieces).join("");
        read(file);
        assert.deepEqual(readPlans(importLayout(file).plans).problems, []);
      }),
    );
  });

  it("read the same in UTF-16 with Windows line ends", () => {
    const saved = Buffer.from(`\ufeff${JUNCTION.replaceAll("><", ">\r\n<")}`, "utf16le");
    assert.deepEqual(importLayout(saved), importLayout(JUNCTION));
  });
});

describe("JMRI's other files, as things and as names", () => {
  it("DCC addresses over LCC", () => {
    const file = panelFile(
      table("turnouts", "openlcb", bean("turnout", "MTT123", "Yard throat")),
      table("sensors", "openlcb", bean("sensor", "MSS12", "Loop")),
    );
    // Turnout 123 is number 126 on the track, and has two events. Sensors count from 0.
    const turnout = { event: "01.01.02.00.00.FF.00.FC", offEvent: "01.01.02.00.00.FF.00.FD" };
    const sensor = { event: "01.01.02.00.00.FB.00.0B", offEvent: "01.01.02.00.00.FA.00.0B" };
    assert.deepEqual(read(file), {
      "Yard throat": { on: "openlcb", ...turnout },
      Loop: { on: "openlcb", ...sensor },
      notes: "",
    });
    assert.deepEqual(namesIn(file), [
      { kind: "turnout", name: "Yard throat", ...turnout },
      { kind: "sensor", name: "Loop", ...sensor },
    ]);
  });

  it("a roster", () => {
    const labels = tag(
      "functionlabels",
      {},
      tag("functionlabel", { num: 0, lockable: true }, "Light"),
      tag("functionlabel", { num: 2, lockable: false }, "Horn"),
    );
    const entries = [
      tag("locomotive", { id: "Yard shunter" }, tag("locoaddress", {}, texts({ number: 1234 })), labels),
      tag("locomotive", { id: "Old", dccAddress: 3 }),
      tag("locomotive", { id: "Detector", dccAddress: 4, decoderModes: "LOCONETBDOPSWMODE" }),
    ];
    const file = tag("roster-config", {}, tag("roster", {}, ...entries));
    const { notes, ...things } = read(file);
    assert.deepEqual(things, {
      "Yard shunter": loconet(1234, { functions: { 0: "Light", 2: "Horn" }, momentary: [2] }),
      Old: loconet(3),
    });
    assert.match(notes, /no locomotive.*: 1 \("Detector"\)/);
    assert.deepEqual(namesIn(file), [
      { kind: "locomotive", address: 1234, name: "Yard shunter" },
      { kind: "locomotive", address: 3, name: "Old" },
    ]);
  });

  it("event names", () => {
    const names = ["Turnout Spur:Closed", "Turnout Spur:Thrown", "Bell"];
    const event = (n) => `05.01.01.01.22.00.00.0${n}`;
    const file = tag(
      "eventNameStore",
      {},
      tag("names", {}, ...names.map((name, n) => tag("entry", {}, texts({ eventID: event(n), name })))),
    );
    const { notes, ...things } = read(file);
    assert.deepEqual(things, { Spur: { on: "openlcb", event: event(1), offEvent: event(0) } });
    assert.match(notes, /^Single events.*: 1 \("Bell"\)$/);
    assert.deepEqual(
      namesIn(file),
      names.map((name, n) => ({ kind: "event", event: event(n), name })),
    );
  });

  it("a table saved without its user names is refused, and no other column is taken for them", () => {
    assert.throws(() => namesIn("System Name,State,Comment\nLT5,Closed,\n"), { code: "bad-file" });
  });

  it("a table saved as CSV", () => {
    const file = "System Name,User Name,State,Comment,Inverted\nLT5,Yard throat,Closed,,true\nLT6,Spur,Closed,,false\n";
    assert.deepEqual(read(file), { "Yard throat": loconet(5, { inverted: true }), Spur: loconet(6), notes: "" });
    assert.deepEqual(
      namesIn(file).map(({ invertedInJmri }) => invertedInJmri),
      [true, undefined],
    );
  });

  const withEntities = (declared, name) =>
    `<!DOCTYPE layout-config [${declared}]>${tag("layout-config", {}, table("turnouts", "loconet", bean("turnout", "LT5", name)))}`;

  it("a panel with small entities", () => {
    const file = withEntities(`<!ENTITY WAIT "3"> <!ENTITY YARD 'Yard'>`, "&YARD; &WAIT;");
    assert.deepEqual(read(file), { "Yard 3": loconet(5), notes: "" });
    assert.equal(namesIn(file)[0].name, "Yard 3");
  });

  for (const [what, file, message] of [
    ["an external entity", withEntities('<!ENTITY a SYSTEM "more.xml">', "A"), /declares entities/],
    ["a nested entity", withEntities('<!ENTITY a "x"><!ENTITY b "&a;&a;">', "A"), /declares entities/],
    ["a parameter entity", withEntities('<!ENTITY % a "x">', "A"), /declares entities/],
    [
      "an entity that swells the file",
      withEntities(`<!ENTITY a "${"x".repeat(200)}">`, "&a;".repeat(20_000)),
      /too often/,
    ],
    ["other XML", "<?xml version='1.0'?><cdi/>", /not a JMRI panel/],
    ["an empty panel", panelFile(), /no things and no drawings/],
  ]) {
    it(`refuses ${what}`, () => assert.throws(() => importLayout(file), { code: "bad-file", message }));
  }
});
