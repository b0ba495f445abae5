import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { captureHeading, captureLine } from "#lib/capture/format";
import { Names } from "#lib/names/names";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { LocoNetView } from "#nodes/loconet-connection/view";
import { OpenLcbView } from "#nodes/openlcb-connection/view";
import { cableTo } from "#support/cables";
import { tempFolder } from "#support/folders";
import { joinedBus } from "#support/lcc";
import { simulatedBus } from "#support/loconet";
import { loadFlow } from "#support/nodes";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

function record(view) {
  const lines = [];
  view.record((seen) => lines.push(captureLine({ ms: 0, own: seen.own, wire: seen.wire() })));
  return lines;
}

function folderWith(bus, lines) {
  const userDir = tempFolder();
  mkdirSync(join(userDir, "signalbox", "recordings"), { recursive: true });
  writeFileSync(join(userDir, "signalbox", "recordings", "night.txt"), captureHeading(bus, "") + lines.join(""));
  return userDir;
}

const REPLAY = { transport: "replay", recording: "night.txt" };
const flowOf = (bus, connection, things) => [
  { id: "bus", type: `${bus}-connection`, ...connection },
  { id: "model", type: "layout", [bus]: "bus", things: things.map((thing) => ({ name: thing.id, on: bus, ...thing })) },
  { id: "states", type: "layout-in", layout: "model", send: "state" },
  { id: "changes", type: "layout-in", layout: "model", send: "changes" },
  { id: "set", type: "layout-out", layout: "model" },
  { id: "link", type: bus === "loconet" ? "loconet-in" : "openlcb-event-in", connection: "bus" },
];
const valuesIn = (flow) => Object.fromEntries(flow.sent("states").map(({ thing, payload }) => [thing.id, payload]));

async function play(flow) {
  await until(async () => (await flow.shown("link"))?.fill === "green");
  await flow.timers.advance(20_000);
}

async function replayed(bus, lines, things) {
  const flow = await loadFlow(flowOf(bus, REPLAY, things), { userDir: folderWith(bus, lines) });
  await play(flow);
  return { values: valuesIn(flow), changes: flow.payloads("changes") };
}

describe("a replay", () => {
  const turnout = (address, more) => ({ id: `t${address}`, kind: "turnout", address, ...more });

  it("starts from what LocoNet knew, and has what was learnt by asking later, with no change", async () => {
    const { bus, station, timers } = await simulatedBus();
    for (const address of [5, 7]) station.transmit({ kind: "turnout", address, position: "thrown", on: true });
    await timers.advance(100);
    station.transmit({ kind: "turnoutInput", address: 9, input: "switch", high: true });
    await timers.finish(bus.survey.askTurnouts([6]));
    const lines = record(new LocoNetView(bus, new Names()));
    await timers.finish(bus.survey.askTurnouts([8]));
    const things = [turnout(4), turnout(5), turnout(6), turnout(8), turnout(9, { feedback: "oneContact" })];
    assert.deepEqual(await replayed("loconet", lines, things), {
      values: { t4: null, t5: "thrown", t6: "closed", t8: "closed", t9: "closed" },
      changes: [],
    });
  });

  it("takes no recorded answer for the answer to another request", async () => {
    const lines = ["0 in B4 3C 30 47", "1 in B0 04 10 5B", "1 out B0 05 10 5A", "1 in B4 30 00 7B"];
    const { values } = await replayed(
      "loconet",
      lines.map((line) => `${line}\n`),
      [turnout(4), turnout(5)],
    );
    assert.deepEqual(values, { t4: null, t5: "thrown" });
  });

  it("starts from what LCC knew, with no change", async () => {
    const { bus, exchange } = await joinedBus();
    const id = (last) => `05.01.01.01.22.00.00.0${last}`;
    for (const last of [1, 2, 4, 3]) await exchange(`:X195B4255N050101012200000${last};`);
    await exchange(":X19544255N0501010122000005;");
    const pair = (name, kind, on) => ({ id: name, kind, event: id(on), offEvent: id(on + 1) });
    const things = [
      pair("t", "turnout", 1),
      pair("s", "sensor", 3),
      pair("asked", "sensor", 5),
      pair("u", "sensor", 7),
    ];
    assert.deepEqual(await replayed("openlcb", record(new OpenLcbView(bus, new Names())), things), {
      values: { t: "closed", s: true, asked: true, u: null },
      changes: [],
    });
  });

  for (const how of ["deploy", "restart"]) {
    it(`leaves nothing behind for the real layout, after a ${how}`, async () => {
      const timers = new VirtualTimers();
      const station = new CommandStation({ timers });
      const things = [
        { id: "inn", kind: "light", address: 40 },
        { id: "flag", kind: "sensor", on: undefined },
      ];
      const real = flowOf("loconet", cableTo(station).settings, things);
      const userDir = folderWith("loconet", ["5 in B0 27 30 58\n"]);
      let flow = await loadFlow(real, { timers, userDir });
      await play(flow);
      await flow.send("set", { topic: "inn", payload: false });
      await flow.deployInSteps(flowOf("loconet", REPLAY, things));
      await play(flow);
      await flow.send("set", { topic: "flag", payload: true });
      await timers.advance(6000);
      assert.deepEqual(valuesIn(flow), { inn: true, flag: true });
      if (how === "deploy") await flow.deployInSteps(real);
      else flow = await loadFlow(real, { timers, userDir });
      await play(flow);
      assert.deepEqual([station.turnout(40), valuesIn(flow)], ["thrown", { inn: false, flag: false }]);
    });
  }
});
