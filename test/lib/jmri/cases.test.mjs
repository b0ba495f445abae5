import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { importLayout } from "#lib/jmri/import-layout";
import { mergeImport } from "#lib/jmri/merge";
import { readThing } from "#lib/layout/settings/thing-settings";
import { readMqttAddress } from "#lib/mqtt/address";
import { importNames } from "#lib/names/import";
import { bean, head, JUNCTION, panelFile, SWISS, table, tag, texts } from "#support/jmri-files";
import { scriptedLayout } from "#support/scripted-driver";

const file = (name) => readFileSync(new URL(`cases/${name}.xml`, import.meta.url), "utf8");
const named = ({ things }, name) => things.find((thing) => thing.name === name);
const noted = ({ notes }, pattern) => assert.match(notes.join("\n"), pattern);

/** Runs the import, with its signals' outputs left off the bus. */
async function run({ things, plans }) {
  const rig = await scriptedLayout([]);
  rig.configure(
    things.map((thing) => ({ ...thing, on: undefined, output: undefined })),
    { plans },
  );
  await rig.timers.advance(100);
  assert.deepEqual(rig.layout.problems, []);
  return { of: (name) => rig.layout.find(name), set: (name, value) => rig.set(rig.layout.find(name).id, value) };
}

describe("a crossover of JMRI's with two motors", () => {
  it("clears its signal only while both ends lie right", async () => {
    const { of, set } = await run(importLayout(file("two-motor-crossover")));
    await set("Near end", "thrown");
    assert.deepEqual([of("Far end").value, of("Home").value], ["thrown", "clear"]);
    await set("Far end", "closed");
    assert.equal(of("Home").value, "stop");
  });

  it("keeps an inverted second motor, and reports one that is missing", () => {
    const inverted = file("two-motor-crossover").replace('blockname="X"', '$& secondturnoutinverted="true"');
    assert.equal(named(importLayout(inverted), "Near end").secondOpposite, true);
    noted(importLayout(inverted.replace('name="Far end"', 'name="Gone"')), /without a second motor.*Near end: Gone/);
  });
});

describe("the locomotives of a roster", () => {
  const addresses = ({ things }) => things.map(({ name, on, address }) => `${name} ${on} ${address}`);

  it("are left out where their address would drive another decoder, as things and as names", () => {
    const roster = file("roster-long-and-short");
    assert.deepEqual(addresses(importLayout(roster)), ["Shunter loconet 14"]);
    noted(importLayout(roster), /a long address below 128.*"Railcar"/);
    assert.deepEqual(
      importNames(roster).groups[0].entries.map(({ name }) => name),
      ["Shunter"],
    );
    noted(importLayout(roster.replaceAll(/<protocol>\w+<\/protocol>/g, "")), /a long address below 128.*"Railcar"/);
    noted(importLayout(roster.replace("dcc_short", "motorola")), /another protocol than DCC.*"Shunter"/);
    noted(importLayout(roster.replaceAll("14", "200")), /a short address above 127.*"Shunter"/);
  });

  it("go on the connection that the user chooses", () => {
    const imported = importLayout(file("roster-long-and-short"), { connections: { roster: "loconet2" } });
    assert.deepEqual(addresses(imported), ["Shunter loconet2 14"]);
  });

  for (const [headings, long, short] of [
    ["RosterID,RoadName,RoadNumber,Address,Is Long?", "Yes", "No"],
    ["ID,Road Name,Road Number,DCC Address,Protocol", "DCC Long", "DCC Short"],
  ]) {
    it(`are read from a CSV file headed ${headings}`, () => {
      const rows = [`Big Boy,UP,4014,4014,${long}`, `Railcar,DB,14,14,${long}`, `Shunter,BR,08,14,${short}`];
      const imported = importLayout([headings, ...rows].join("\r\n"));
      assert.deepEqual(addresses(imported), ["Big Boy loconet 4014", "Shunter loconet 14"]);
      noted(imported, /Line 3 was left out. "Railcar" has a long address below 128/);
    });
  }
});

describe("things on JMRI's other systems", () => {
  it("on MQTT keep the end of their topic", () => {
    const { on, address } = named(importLayout(file("mqtt-tables")), "Throat");
    assert.deepEqual([on, address], ["mqtt", 7]);
    const topicOf = (end) =>
      readMqttAddress(readThing(importLayout(file("mqtt-tables").replace("MT7", `MT${end}`)).things[0])).path;
    assert.deepEqual(["007", "yard/West"].map(topicOf), ["turnout/007", "turnout/yard/West"]);
  });

  it("on a DCC system keep their numbers, and go on a connection of ours if the user says so", () => {
    const others = panelFile(
      table("turnouts", "nce", bean("turnout", "NT5", "Throat", { feedback: "EXACT" })),
      table("turnouts", "cmri", bean("turnout", "CT1003", "Bit")),
      tag("signalheads", {}, head("Dcc", "NH$20", texts({ useAddressOffSet: "yes" }))),
    );
    const places = ({ things }) => things.map(({ on, address }) => `${on} ${address}`);
    const first = importLayout(others);
    assert.deepEqual(places(first), ["undefined 5", "undefined undefined", "undefined undefined"]);
    assert.deepEqual(first.questions.connections, [{ system: "N", hardware: "NCE", count: 2, on: "" }]);
    const moved = importLayout(others, { connections: { N: "loconet" } });
    assert.deepEqual(places(moved), ["loconet 5", "undefined undefined", "loconet 20"]);
  });

  it("on LCC are found by the names of their events", () => {
    const ids = ["05.01.01.01.22.00.00.01", "05.01.01.01.22.00.00.02"];
    const entries = ["Spur:Thrown", "Spur:Closed"].map((name, index) =>
      tag("entry", {}, texts({ name, eventID: ids[index] })),
    );
    const eventNames = tag("eventNameStore", {}, tag("names", {}, ...entries));
    const aspects = [
      ["Stop", "Spur:Thrown"],
      ["Clear", ids[1].replace(/02$/, "002")],
    ].map(([defines, event]) => tag("aspect", { defines }, texts({ event })));
    const panel = panelFile(
      table("turnouts", "openlcb", bean("turnout", "MTSpur:Thrown;Spur:Closed", "Spur")),
      tag("signalmasts", {}, bean("olcbsignalmast", "MF$olm:basic:one-low($0001)", "Dwarf", {}, ...aspects)),
    );
    assert.equal(importLayout(panel).questions.eventNames, 2);
    noted(importLayout(panel), /known only by name.*"Spur:Thrown"/);
    const {
      things: [spur, dwarf],
      questions,
    } = importLayout(panel, { eventNames });
    assert.deepEqual([spur.on, spur.event, spur.offEvent, dwarf.aspects.stop], ["openlcb", ...ids, ids[0]]);
    assert.equal(questions.eventNames, 0);
    const first = mergeImport({ things: [], plans: [] }, importLayout(panel, { eventNames }), () => undefined);
    const { things, outcomes } = mergeImport(first, importLayout(panel), () => undefined);
    assert.deepEqual([things[0].event, outcomes[0].outcome], [ids[0], "same"], "a later import without the names");
    assert.throws(() => importLayout(panel, { eventNames: panel }), /not JMRI's eventNames.xml/);
  });
});

describe("what makes a signal of JMRI's more restrictive", () => {
  const withHome = (inside) => JUNCTION.replace("<userName>Home</userName>", `$&${inside}`);
  const disabled = (name) => tag("disabledAspects", {}, texts({ disabledAspect: name }));

  it("a restricting speed caps it, and the signal before it warns", async () => {
    const { of } = await run(importLayout(file("restricting")));
    assert.deepEqual([of("Yard entry").value, of("Outer").value], ["restricting", "approach"]);
  });

  it("a DCC head flashes by the numbers of its file, in whatever order they come", async () => {
    const lines = file("flashing-yellow").split("\n");
    const shuffled = [...lines.slice(0, 4), ...lines.slice(4, 13).reverse(), ...lines.slice(13)].join("\n");
    const numbers = { stop: 0, approach: 1, clear: 2, "advance-approach": 5 };
    for (const text of [file("flashing-yellow"), shuffled])
      assert.deepEqual(named(importLayout(text), "Distant").aspects, numbers);
    const capped = importLayout(shuffled.replace('mode="1"', 'mode="3" restrictingspeed2="true"'));
    assert.equal(named(capped, "Distant").aspects.restricting, 4);
  });

  it("a disabled aspect is not shown by a virtual mast either", async () => {
    const { of } = await run(importLayout(withHome(disabled("Approach"))));
    assert.equal(of("Home").value, "stop");
    assert.equal((await run(importLayout(JUNCTION))).of("Home").value, "approach");
  });

  it("a block whose sensor works the other way round is unknown, and not free", async () => {
    const { of } = await run(importLayout(JUNCTION.replace('occupancysensor="Main detector"', '$& occupiedsense="4"')));
    assert.deepEqual([of("Home").value, of("Home").why], ["stop", "Main is unknown"]);
  });

  it("logic that is disabled is not replaced by the drawing's", () => {
    assert.equal(named(importLayout(JUNCTION.replaceAll("<enabled>yes", "<enabled>no")), "Home").ignoresDrawing, true);
    noted(
      importLayout(JUNCTION.replace(/<signalmastlogics>.*<\/signalmastlogics>/, "")),
      /take it from the drawing.*"Home"/,
    );
  });

  const withPart = (part) => JUNCTION.replace("<logixs>", `${part}$&`);
  const withBlock = (inside) => withPart(tag("blocks", {}, bean("block", "IB1", "Main", {}, inside)));
  const action = tag("ActionSignalMast", {}, tag("namedBean", {}, texts({ name: "Home" })));
  for (const [what, text, note] of [
    ["a block's speed", withBlock(texts({ speed: "Slow" })), /slower aspect/],
    ["a turnout's speed", JUNCTION.replace("</turnout>", "<divergingSpeed>Slow</divergingSpeed>$&"), /slower aspect/],
    [
      "a block that is closed from one side",
      withBlock(tag("deniedBlocks", {}, texts({ block: "Points" }))),
      /one side/,
    ],
    [
      "crossing signals",
      JUNCTION.replace("<enabled>", `${texts({ allowAutoMaticSignalMastGeneration: "yes" })}$&`),
      /crossing tracks/,
    ],
    ["an action of LogixNG", withPart(tag("LogixNGDigitalActions", {}, action)), /Logix also holds/],
    ["a disabled aspect that is not known", withHome(disabled("FB3")), /disabled aspect/],
  ]) {
    it(`${what} is reported`, () => {
      assert.match(
        importLayout(text).notes.find((line) => note.test(line)),
        /"Home"/,
      );
      assert.doesNotMatch(importLayout(JUNCTION).notes.join(), note);
    });
  }
});

describe("a signal system with names of its own", () => {
  it("is asked about once, and its masts then show what the user has said", async () => {
    const question = { system: "SBB", meanings: { Halt: "stop", FB1: "", FB2: "" }, isNeeded: true };
    assert.deepEqual(importLayout(SWISS).questions.aspects, [question]);
    const { of, set } = await run(importLayout(SWISS, { aspects: { SBB: { FB1: "clear", FB2: "diverging-clear" } } }));
    assert.equal(of("Home").aspectName, "FB1");
    await set("Yard throat", "thrown");
    assert.deepEqual([of("Home").value, of("Home").aspectName], ["diverging-approach", "FB2"]);
    await set("Loop detector", true);
    assert.equal(of("Home").aspectName, "Halt");
  });

  it("leaves a real mast at stop if the user does not want it to repeat the virtual one", () => {
    const imported = importLayout(SWISS, { twins: false });
    assert.deepEqual([imported.questions.twins, named(imported, "Home").paths], [1, undefined]);
  });
});
