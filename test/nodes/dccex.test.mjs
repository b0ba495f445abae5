import assert from "node:assert/strict";
import { readCapture } from "#lib/capture/format";
import { playCapture } from "#lib/capture/player";
import { DccExBus } from "#lib/dccex/bus";
import { importLayout } from "#lib/jmri/import-layout";
import { memoryLink } from "#lib/link/memory";
import { bean, panelFile, table } from "#support/jmri-files";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const connection = { id: "dccex", type: "dccex-connection", transport: "simulator" };
const command = (settings, id = "command") => ({
  id,
  type: "dccex-command",
  connection: "dccex",
  wires: [[], []],
  ...settings,
});

describe("dccex-command", () => {
  it("sends its payload, and answers in the same message", async () => {
    const flow = await loadFlow([connection, command()]);
    await flow.send("command", { payload: "JT 1", ticket: 7 });
    const reply = '<jT 1 C "East switch">';
    assert.deepEqual(flow.sent("command"), [
      { payload: reply, ticket: 7, dccex: { command: "<JT 1>", replies: [reply] } },
    ]);
  });

  it("puts on and off into its command, and lets no text break out of it", async () => {
    const flow = await loadFlow([connection, command({ command: "T 1 {payload}" }), command({ hear: "p0" }, "power")]);
    for (const payload of ["thrown", false]) await flow.send("command", { payload });
    await assert.rejects(flow.send("command", { payload: "1><0" }), { code: "bad-input" });
    await assert.rejects(flow.send("command", { payload: 9 }), /refused <T 1 9>/);
    assert.deepEqual([flow.payloads("command"), flow.sent("power", 1)], [["<H 1 1>", "<H 1 0>"], []]);
  });

  it("hears what it is set to hear, and marks what is only listed", async () => {
    const flow = await loadFlow([connection, command({ hear: "<H 2>" })]);
    for (const payload of ["T 1 1", "T 2 1"]) await flow.send("command", { payload });
    assert.deepEqual(flow.sent("command", 1), [
      { topic: "H", payload: "<H 2 0>", dccex: { values: [2, 0], found: true } },
      { topic: "H", payload: "<H 2 1>", dccex: { values: [2, 1], found: false } },
    ]);
  });

  it("ends a flow that asks again whenever it hears the answer", async () => {
    const flow = await loadFlow([connection, command({ command: "t 3", hear: "l", wires: [[], ["command"]] })]);
    await flow.send("command", {});
    await flow.timers.advance(300);
    assert.match((await flow.shown("command")).text, /loops/);
    assert.equal(flow.sent("command").length, 1);
  });
});

describe("dccex-connection", () => {
  it("is told the fast clock, and stays connected through a deploy", async () => {
    const nodes = [
      connection,
      command({ hear: "jC" }),
      command({ hear: "i" }, "banner"),
      { id: "clock", type: "fast-clock-source", time: "10:00", rate: 60, dccex: "dccex" },
    ];
    const flow = await loadFlow(nodes);
    await flow.timers.advance(1500);
    await flow.deploy(nodes);
    await flow.timers.advance(1000);
    assert.deepEqual(
      flow.sent("command", 1).map(({ payload }) => payload),
      ["<jC 600 60>", "<jC 601 60>", "<jC 602 60>"],
    );
    assert.equal(flow.sent("banner", 1).length, 1);
  });

  it("replays a recording, without the answers that the recording computer got", async () => {
    const lines = [
      "0.000 in <H 7 0>",
      "0.000 in <q 22>",
      "0.1 out <s>",
      "0.1 in <iDCC-EX V-5.6.0>",
      "0.2 in <Q 22>  # Sensor",
      "0.3 in <p0 A>",
    ];
    const capture = readCapture(`signalbox-capture 1 dccex\n${lines.join("\n")}\n`);
    const timers = new VirtualTimers();
    const bus = new DccExBus(
      memoryLink((far) => playCapture(capture, far, { timers }), timers),
      timers,
    );
    const phases = [];
    bus.stateChanged.on(({ phase }) => phases.push(phase));
    bus.open();
    await timers.advance(2000);
    await timers.finish(bus.send("<T 7 1>"));
    assert.deepEqual(
      [phases, bus.points.get("sensor", 22), bus.points.get("turnout", 7), bus.tracks.power("")],
      [["up"], true, true, "off"],
    );
  });

  it("takes JMRI's DCC++ things, each by what its number means", () => {
    const file = panelFile(
      table("sensors", "dccpp", bean("sensor", "DS5001", "Yard")),
      table(
        "turnouts",
        "dccpp",
        ...["DIRECT", "BSTURNOUT", "BSOUTPUT"].map((feedback, index) =>
          bean("turnout", `DT${index + 1}`, feedback, { feedback }),
        ),
      ),
    );
    const places = (answers) =>
      importLayout(file, answers).things.map(({ on, address, stationId }) => [on, address, stationId].join());
    assert.deepEqual(places(), ["dccex,5001,", "dccex,1,", "dccex,,2", ",,"]);
    assert.deepEqual(places({ connections: { D: "loconet" } }).slice(1), ["loconet,1,", ",,", ",,"]);
  });
});
