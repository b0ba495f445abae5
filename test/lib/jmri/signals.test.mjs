import assert from "node:assert/strict";
import { importLayout } from "#lib/jmri/import-layout";
import { stepsTo } from "#lib/layout/interlocking/turnout-head";
import { readThing } from "#lib/layout/settings/thing-settings";
import { readLocoNetAddress } from "#lib/loconet/driver/address";
import { bean, head, JUNCTION, panelFile, table, tag, texts } from "#support/jmri-files";
import { scriptedLayout } from "#support/scripted-driver";

const TURNOUTS = table(
  "turnouts",
  "loconet",
  ...[1, 2, 3, 4].map((n) => bean("turnout", `LT${n}`, "", { inverted: n === 4 })),
);
const outputs = (...numbers) => numbers.map((n) => tag("turnoutname", {}, `LT${n}`)).join("");
const signalsIn = (...parts) =>
  importLayout(panelFile(TURNOUTS, ...parts)).things.filter(({ kind }) => kind === "signal");

/** What goes onto the bus for each aspect, such as "1c 2t". */
function commandsOf(signal) {
  const { head: wired } = readLocoNetAddress(readThing(signal));
  const words = (aspect) => stepsTo(wired, aspect).map(({ address, position }) => `${address}${position[0]}`);
  return Object.fromEntries([...wired.positions.keys()].map((aspect) => [aspect, words(aspect).sort().join(" ")]));
}

describe("the outputs of JMRI's signals", () => {
  const ldt = [
    [1, "CLOSED"],
    [2, "THROWN"],
    [1, "THROWN"],
  ].map(([n, state]) => tag("turnout", { systemName: `LT${n}`, state }));
  const single = tag("appearance", { defines: "thrown" }, "green") + tag("appearance", { defines: "closed" }, "red");
  for (const [type, inside, stop, approach, clear] of [
    ["DoubleTurnout", outputs(1, 2), "1c 2t", "1t 2t", "1t 2c"],
    ["DoubleTurnout", outputs(1, 4), "1c 4c", "1t 4c", "1t 4t"],
    ["TripleTurnout", outputs(1, 2, 3), "1c 2c 3t", "1c 2t 3c", "1t 2c 3c"],
    ["SE8c", outputs(1, 3), "1t", "3t", "1c"],
    ["LsDec", ldt.join(""), "1t", "2t", "1c"],
    ["MergSD2", outputs(1, 2), "1c", "1t 2c", "1t 2t"],
    ["SingleTurnout", single + outputs(1), "1c", "1c", "1t"],
  ]) {
    it(`a ${type} head shows stop by ${stop}`, () => {
      const [signal] = signalsIn(tag("signalheads", {}, head(type, "IH1", inside)));
      assert.deepEqual(commandsOf(signal), { stop, approach, clear });
    });
  }

  it("an SE8C head of either age, and DCC heads with and without the offset", () => {
    const heads = [
      head("SE8c", "IH1", tag("turnoutname", {}, "1"), tag("turnoutname", {}, "2")),
      head("SE8c", "LH257", tag("turnout", { systemName: 257 })),
      head("Dcc", "LH12"),
      head("Dcc", "LH13", texts({ useAddressOffSet: "yes" })),
      head("Dcc", "LH2"),
    ];
    assert.deepEqual(
      signalsIn(tag("signalheads", {}, ...heads)).map(({ on, output, address }) => `${on} ${output} ${address}`),
      ["loconet se8c 1", "loconet se8c 257", "loconet dcc 8", "loconet dcc 13", "loconet dcc 2046"],
    );
  });

  const aspects = (inside) =>
    Object.entries(inside).map(([defines, values]) => tag("aspect", { defines }, texts(values)));
  const mast = (systemName, ...inside) =>
    signalsIn(tag("signalmasts", {}, bean("signalmast", systemName, "Home", {}, ...inside.flat())))[0];

  it("a DCC mast warns with a more restrictive aspect where approach is disabled", () => {
    const numbers = aspects({
      Stop: { number: 0 },
      "Medium-Approach": { number: 1 },
      Approach: { number: 2 },
      Clear: { number: 3 },
    });
    const signal = mast(
      "LF$dsm:AAR-1946:SL-2-high(12)",
      numbers,
      tag("disabledAspects", {}, texts({ disabledAspect: "Approach" })),
    );
    assert.deepEqual(
      [signal.address, signal.aspects],
      [8, { stop: 0, "diverging-approach": 1, approach: 1, clear: 3 }],
    );
  });

  it("an LCC mast has an event for each aspect that is wired", () => {
    const [stop, clear] = ["05.01.01.01.22.00.00.01", "05.01.01.01.22.00.00.02"];
    const events = aspects({
      Stop: { event: stop },
      Approach: { event: "00.00.00.00.00.00.00.00" },
      Clear: { event: clear },
    });
    const signal = mast("MF$olm:basic:one-searchlight($0001)", events);
    assert.deepEqual([signal.on, signal.output, signal.aspects], ["openlcb", "events", { stop, clear }]);
  });

  it("a turnout mast sends one command for an aspect, or also puts out the other lamps", () => {
    const lamps = aspects({
      Danger: { turnout: "LT1", turnoutstate: "thrown" },
      Proceed: { turnout: "LT2", turnoutstate: "thrown" },
    });
    const name = "IF$tsm:BR-2003:2-h($0001)";
    assert.deepEqual(commandsOf(mast(name, lamps)), { stop: "1t", approach: "2t", clear: "2t" });
    assert.equal(commandsOf(mast(name, lamps, texts({ resetPreviousStates: "yes" }))).stop, "1t 2c");
  });

  it("a matrix mast sets all of its outputs for each aspect", () => {
    const wires = tag("outputs", {}, tag("output", {}, "LT1"), tag("output", {}, "LT2"));
    const bits = tag(
      "bitStrings",
      {},
      tag("bitString", { aspect: "Stop" }, "10"),
      tag("bitString", { aspect: "Clear" }, "01"),
    );
    const { stop, clear } = commandsOf(mast("IF$xsm:basic:one-low($0001)-2t", wires, bits));
    assert.deepEqual([stop, clear], ["1c 2t", "1t 2c"]);
  });

  it("a mast whose stop aspect is not known gets no output", () => {
    assert.equal(mast("LF$dsm:x:y(12)", aspects({ Arrêt: { number: 0 }, Clear: { number: 1 } })).output, undefined);
  });
});

/** Runs the file's things as virtual ones, and finds them by name. */
async function run(file) {
  const things = importLayout(file).things.map((thing) => ({ ...thing, on: undefined }));
  const { layout, timers } = await scriptedLayout(things);
  assert.deepEqual(layout.problems, []);
  return {
    shown: (...names) => names.map((name) => layout.get(layout.find(name).id).value).join(" "),
    async set(name, value) {
      await Promise.all([layout.set(layout.find(name).id, value), timers.advance(100)]);
    },
  };
}

describe("JMRI's signal logic", () => {
  const heads = tag("signalheads", {}, ...[1, 2, 3, 4, 5].map((n) => head("Virtual", `IH${n}`)));
  const logic = (n, values, ...sensors) =>
    tag(
      "signalelement",
      { signal: `IH${n}`, mode: 1, ...values },
      ...sensors.map((sensorname) => texts({ sensorname })),
    );
  const simple = (...elements) => panelFile(heads, tag("signalelements", {}, ...elements));

  it("follows the better of two heads, flashes yellow, and repeats at a distant signal", async () => {
    const { shown, set } = await run(
      simple(
        logic(1, {}, "IS1"),
        logic(2, {}, "IS2"),
        logic(3, { watchedsignal1: "IH1", watchedsignal1alt: "IH2" }),
        logic(4, { watchedsignal1: "IH3", useflashyellow: true }),
        logic(5, { watchedsignal1: "IH1", distantsignal: true }),
      ),
    );
    const all = () => shown("IH1", "IH2", "IH3", "IH4", "IH5");
    assert.equal(all(), "clear clear clear clear clear");
    await set("IS1", true);
    assert.equal(all(), "stop clear clear clear stop");
    await set("IS2", true);
    assert.equal(all(), "stop stop approach advance-approach stop");
  });

  it("takes each leg of a facing turnout with its own sensors and speed", async () => {
    const facing = {
      mode: 4,
      watchedturnout: "IT1",
      watchedsensor1: "IS1",
      watchedsensor2alt: "IS2",
      limitspeed2: true,
    };
    const { shown, set } = await run(
      simple(
        logic(1, facing),
        logic(2, { mode: 2, watchedturnout: "IT1" }),
        logic(3, { mode: 3, watchedturnout: "IT1" }),
      ),
    );
    await set("IS2", true);
    assert.equal(shown("IH1", "IH2", "IH3"), "clear clear stop");
    await set("IT1", "thrown");
    assert.equal(shown("IH1", "IH2", "IH3"), "stop stop clear");
    await set("IS2", false);
    assert.equal(shown("IH1"), "approach");
  });

  it("leaves a signal at stop if its logic is missing, or needs what is missing", async () => {
    const { shown } = await run(simple(logic(1, {}, "No such sensor"), logic(2, { watchedsignal1: "No such head" })));
    assert.equal(shown("IH1", "IH2", "IH3"), "stop stop stop");
  });

  it("reports the signals that a Logix has a hand in", () => {
    const actions = ["IH1", "IS2"].map((systemName) => tag("conditionalAction", { systemName }));
    const logix = tag("conditionals", {}, tag("conditional", {}, ...actions));
    const { notes } = importLayout(
      panelFile(heads, tag("signalelements", {}, logic(1, {}), logic(2, {}, "IS2")), logix),
    );
    assert.match(
      notes.join("\n"),
      /stay at stop.*: 3 .*\n.*Logix also holds.*"IH1".*\n.*until a flow sets a virtual sensor.*"IH2"/,
    );
  });

  it("holds a signal at stop until someone sets the sensor that a Logix or a route turned on", async () => {
    const action = (systemName, data) => tag("conditionalAction", { type: 9, systemName, data });
    const { shown, set } = await run(
      panelFile(
        heads,
        tag("signalelements", {}, logic(1, {}, "IS1"), logic(2, {}, "IS2"), logic(3, {}, "IS3")),
        tag("conditionals", {}, tag("conditional", {}, action("IS1", 2), action("IS2", 4))),
        tag(
          "routes",
          {},
          bean("route", "IR1", "", {}, tag("routeOutputSensor", { systemName: "IS3", state: "ACTIVE" })),
        ),
      ),
    );
    assert.equal(shown("IH1", "IH2", "IH3"), "stop clear stop");
    await set("IS1", false);
    assert.equal(shown("IH1"), "clear");
  });

  it("takes no internal sensor as clear where the signals are real, since a script may have set it", () => {
    const real = tag("signalheads", {}, head("DoubleTurnout", "IH1", outputs(1, 2)));
    const { things } = importLayout(panelFile(TURNOUTS, real, tag("signalelements", {}, logic(1, {}, "IS1", "LS2"))));
    assert.deepEqual(
      things.filter(({ startsUnknown }) => startsUnknown).map(({ name }) => name),
      ["IS1"],
    );
  });

  it("lets no real signal go by a detector that was made virtual", () => {
    const mixed = tag("signalheads", {}, head("DoubleTurnout", "IH1", outputs(1, 2)), head("Virtual", "IH2"));
    const signals = signalsIn(mixed, tag("signalelements", {}, logic(1, {}, "CS1"), logic(2, {}, "CS1")));
    assert.deepEqual(
      signals.map(({ paths }) => paths?.length),
      [undefined, 1],
    );
  });

  it("lets no real head clear by such a detector through its mast", () => {
    const real = tag("signalheads", {}, head("DoubleTurnout", "IH1", outputs(1, 2)));
    const masts = [
      bean("signalmast", "IF$shsm:basic:one(IH1)", "Home"),
      bean("virtualsignalmast", "IF$vsm:basic:one($1)", "Next"),
    ];
    const detector = tag("sensors", {}, tag("sensor", {}, texts({ sensorName: "CS1", sensorState: "inActive" })));
    const way = tag("signalmastlogic", { source: "Home" }, tag("destinationMast", { destination: "Next" }, detector));
    const file = panelFile(TURNOUTS, real, tag("signalmasts", {}, ...masts), tag("signalmastlogics", {}, way));
    assert.equal(importLayout(file).things.find(({ name }) => name === "CS1").startsUnknown, true);
  });

  it("takes a mast's turnouts and blocks from the drawing", async () => {
    const { shown, set } = await run(JUNCTION);
    await set("Loop detector", true);
    assert.equal(shown("Home"), "approach");
    await set("Into the loop", true);
    assert.equal(shown("Yard throat", "Home"), "thrown stop");
    await set("Loop detector", false);
    assert.equal(shown("Home"), "approach");
    await set("Points detector", true);
    assert.equal(shown("Home"), "stop");
  });

  it("waits for a sensor that must be active, and shows a mast on its heads", async () => {
    const masts = [
      bean("signalmast", "IF$shsm:basic:two(IH1)(IH2)", "Home"),
      bean("virtualsignalmast", "IF$vsm:basic:one($1)", "Next"),
    ];
    const lever = tag("sensors", {}, tag("sensor", {}, texts({ sensorName: "IS1", sensorState: "active" })));
    const over = (turnoutState) =>
      tag(
        "destinationMast",
        { destination: "Next" },
        lever,
        tag("turnouts", {}, tag("turnout", {}, texts({ turnoutName: "IT1", turnoutState }))),
      );
    const logics = tag(
      "signalmastlogics",
      {},
      tag("signalmastlogic", { source: "Home" }, over("closed"), over("thrown")),
    );
    const { shown, set } = await run(panelFile(heads, tag("signalmasts", {}, ...masts), logics));
    assert.equal(shown("Home", "IH1", "IH2"), "stop stop stop");
    await set("IS1", true);
    assert.equal(shown("Home", "IH1", "IH2"), "approach approach stop");
    await set("IT1", "thrown");
    assert.equal(shown("Home", "IH1", "IH2"), "approach stop approach");
  });
});
