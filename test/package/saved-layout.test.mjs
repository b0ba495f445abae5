// A layout with its state, its spreadsheet and its MQTT notes, as version 1 of each was stored. Add to the files in
// saved-layout/, and never change what is in them.
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runAtOnce } from "#lib/core/files/steps";
import { DccExBus } from "#lib/dccex/bus";
import { dccExDriver } from "#lib/dccex/driver/driver";
import { FastClock } from "#lib/exports/clock";
import { StateFile } from "#lib/exports/core";
import { Layout, LAYOUT_STATE_FORMAT } from "#lib/exports/layout";
import { memoryLink } from "#lib/exports/link";
import { LocoNetBus, loconetDriver, rawTransport } from "#lib/exports/loconet";
import { OpenLcbBus, openLcbDriver } from "#lib/exports/openlcb";
import { CommandStation } from "#lib/exports/simulator";
import { COLUMNS } from "#lib/layout/csv/columns";
import { mergeThings } from "#lib/layout/csv/merge";
import { readThingsFile } from "#lib/layout/csv/read-file";
import { faultsOf } from "#lib/layout/plans/faults";
import { PIECE_TYPES, readPlans } from "#lib/layout/plans/plan";
import { readThing } from "#lib/layout/settings/thing-settings";
import { derive } from "#lib/layout/plans/derive";
import { SIGNAL_OUTPUTS } from "#lib/layout/settings/track-settings";
import { THING_KINDS } from "#lib/layout/values";
import { MqttDriver } from "#lib/mqtt/driver";
import { cableTo } from "#support/cables";
import { readProjectFile } from "#support/catalogue";
import { tempFolder } from "#support/folders";
import { FakeBroker } from "#support/mqtt-broker";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const stored = (file) => readProjectFile("test/package/saved-layout", file);
const SAVED = JSON.parse(stored("layout.json"));
const OUR_NODE = "02.01.0D.11.22.33";
const STATE_FILE = "signalbox/layout-state-railroad.json";

function userFolderWithState() {
  const userDir = tempFolder();
  mkdirSync(join(userDir, "signalbox"));
  writeFileSync(join(userDir, STATE_FILE), stored("state.json"));
  return userDir;
}

function driversWithNoBus(timers) {
  const link = () => memoryLink(() => {}, timers);
  return {
    loconet: loconetDriver(new LocoNetBus(rawTransport(link()), { timers })),
    openlcb: openLcbDriver(new OpenLcbBus({ nodeId: OUR_NODE, link: link(), timers })),
    dccex: dccExDriver(new DccExBus(link(), timers)),
    mqtt: new MqttDriver(timers),
  };
}

describe("version 1 of a saved layout", () => {
  const paths = SAVED.things.flatMap((thing) => thing.paths ?? []);
  const pieces = SAVED.plans.flatMap((plan) => plan.pieces);

  it("has every kind of thing, signal output, piece and setting, so that all are pinned", () => {
    const unused = (all, items, key) => all.filter((one) => !items.some((item) => item[key] === one));
    assert.deepEqual(unused(THING_KINDS, SAVED.things, "kind"), []);
    assert.deepEqual(unused(SIGNAL_OUTPUTS, SAVED.things, "output"), []);
    assert.deepEqual(unused(Object.keys(PIECE_TYPES), pieces, "type"), []);
    const settings = COLUMNS.map(({ setting }) => setting[0]);
    assert.deepEqual(
      settings.filter((setting) => ![...SAVED.things, ...paths].some((item) => setting in item)),
      [],
    );
  });

  it("has no setting that is now passed over", async () => {
    const timers = new VirtualTimers();
    const drivers = driversWithNoBus(timers);
    const clock = new FastClock({ timers });
    const layout = new Layout({ timers });
    function problems() {
      layout.configure({ ...structuredClone(SAVED), drivers, clock });
      return layout.problems.map(({ error }) => error.message);
    }
    assert.deepEqual(problems(), []);

    // A setting that is still read is refused when it holds nonsense. These two take any value.
    const lenient = ["workedOut", "hidden"];
    for (const item of [...SAVED.things, ...paths, ...pieces]) {
      for (const [setting, value] of Object.entries(item).filter(([name]) => !lenient.includes(name))) {
        item[setting] = [[{}]];
        const found = problems();
        item[setting] = value;
        assert.notDeepEqual(found, [], `${setting} in ${JSON.stringify(item)}`);
      }
    }
    await timers.finish(layout.close());
  }).timeout(120_000);

  it("has the locks that its state file holds", async () => {
    const timers = new VirtualTimers();
    const store = new StateFile(join(userFolderWithState(), STATE_FILE), LAYOUT_STATE_FORMAT, assert.fail);
    const layout = new Layout({ timers, store });
    layout.configure({ ...SAVED, drivers: driversWithNoBus(timers), clock: undefined });
    await timers.advance(100);
    const route = "West home to Loop starter";
    assert.deepEqual(
      ["t1", "os", "loop", "main"].map((id) => layout.get(id).lockedBy),
      [[route], [route], [route], undefined],
    );
    await timers.finish(layout.close());
  });

  it("has plans whose pieces still join, and still give the routes and signals that were worked out", () => {
    const { plans } = readPlans(SAVED.plans);
    assert.deepEqual(plans, SAVED.plans);
    assert.deepEqual(faultsOf(plans, SAVED.things), []);
    const { things, saved } = derive(SAVED.things, plans);
    const meaning = (row) => ({ ...readThing(row), saved: undefined, from: undefined, to: undefined });
    assert.deepEqual(things.slice(0, SAVED.things.length).map(meaning), SAVED.things.map(meaning));
    assert.doesNotMatch(JSON.stringify(saved), /workedOut/);
  });

  it("comes back whole from its spreadsheet", () => {
    const file = runAtOnce(readThingsFile(stored("things.csv")));
    const known = SAVED.things.map(({ id, kind, name, workedOut }) => ({
      id,
      kind,
      name,
      ...(workedOut && { workedOut }),
    }));
    const connections = ["loconet", "openlcb", "dccex", "mqtt"];
    const { things, notes } = mergeThings(known, file, { connections, newId: () => "new" });
    assert.deepEqual(notes, []);
    // A spreadsheet cannot tell an address on MQTT that is a number from one that is text.
    const asText = (list) => list.map((thing) => ({ ...thing, address: String(thing.address) }));
    assert.deepEqual(asText(things), asText(SAVED.things));
  });

  describe("in a flow, with its state file", () => {
    let flow, broker, client, commands;
    const last = (name) => flow.sent("in").findLast(({ thing }) => thing.name === name);
    const notes = (topic) =>
      broker.log
        .filter((one) => one.from === client && one.topic === `track/$signalbox/1/${topic}`)
        .map(({ payload }) => JSON.parse(payload));

    async function tell(topic, note, retain = false) {
      broker.publish(`track/$signalbox/1/${topic}`, JSON.stringify(note), retain);
      await flow.timers.advance(500);
    }

    beforeEach(async () => {
      const [timers, userDir] = [new VirtualTimers(), userFolderWithState()];
      const station = new CommandStation({ timers });
      commands = [];
      station.traffic.on(({ message }) => commands.push(message));
      const nodes = [
        { id: "bus", type: "loconet-connection", ...cableTo(station).settings },
        { id: "lcc", type: "openlcb-connection", nodeId: OUR_NODE },
        { id: "station", type: "dccex-connection" },
        { id: "source", type: "fast-clock-source", time: "20:00", running: false },
        SAVED,
        { id: "in", type: "layout-in", layout: "railroad", send: "state" },
        { id: "out", type: "layout-out", layout: "railroad" },
        { id: "train", type: "layout-train", layout: "railroad", locomotive: "e1" },
        { id: "events", type: "openlcb-event-in", connection: "lcc" },
        { id: "mqtt", type: "layout-mqtt", layout: "railroad", wires: [["tell"], [], []] },
        { id: "tell", type: "helper", wires: [] },
      ];
      flow = await loadFlow(nodes, { timers, userDir });
      broker = new FakeBroker(timers);
      client = broker.connect((message) => flow.node("mqtt")?.receive(message));
      flow.node("tell").on("input", client.send);
      await timers.advance(15_000);
    });

    it("has its values, holds and train as they were left", async () => {
      assert.deepEqual(flow.logs, []);
      const values = ["West", "Loop", "Slip east", "Café lamp", "Inn"].map((name) => last(name).payload);
      assert.deepEqual(values, [true, false, "thrown", 40, false]);
      assert.match(last("Tram signal").thing.why, /held/i);
      const { block, destination } = flow.payloads("train").at(-1);
      assert.deepEqual([block, destination], ["West points", "Loop"]);
    });

    it("shows stop on each kind of signal head, and moves no turnout", () => {
      // Addresses from 1017 are the question to all sensors.
      const accessories = commands.filter(({ kind, on, address }) => kind === "turnout" && on && address < 1017);
      assert.deepEqual([...new Set(accessories.map(({ address, position }) => `${address} ${position}`))].sort(), [
        "120 thrown",
        "125 closed",
        "140 closed",
        "257 thrown",
      ]);
      const { address, aspect } = commands.find(({ kind }) => kind === "signalAspect");
      assert.deepEqual([address, aspect], [112, 0]);
      assert.ok(flow.sent("events").some(({ topic }) => topic === "02.01.0D.00.00.01.03.00"));
      assert.equal(broker.retained.get("track/signalmast/Branch home"), "Stop; Lit; Unheld");
    });

    it("tells other computers of its things, and takes their commands", async () => {
      const { owner, time, ...rest } = notes("here").at(-1);
      assert.deepEqual([typeof owner, typeof time, rest], ["string", "number", {}]);
      await tell("set", { id: "7", owner, time, path: "turnout/Slip west", value: "thrown" });
      await tell("set", { id: "8", owner, time, path: "turnout/105", value: "closed" });
      const [done, { error, ...refused }] = notes("done");
      assert.deepEqual([done, refused, typeof error], [{ id: "7" }, { id: "8", reason: "occupied" }, "string"]);
      const thrown = { owner, value: "thrown", commanded: "thrown", found: false };
      assert.deepEqual(notes("thing/turnout/Slip west").at(-1), thrown);
      broker.log.length = 0;
      await tell("ask", {});
      assert.deepEqual(notes("thing/turnout/Slip west"), [{ ...thrown, found: true }]);
    });

    it("reads another computer's notes, and commands its things", async () => {
      await tell("here", { owner: "far", time: 1234 });
      await tell("thing/turnout/6", { owner: "far", value: "closed", commanded: null, found: true }, true);
      assert.equal(last("Branch switch").payload, "closed");
      const command = flow.give("out", { topic: "Branch switch", payload: "thrown" });
      await flow.timers.advance(500);
      const [{ id, ...request }] = notes("set");
      assert.deepEqual(request, { owner: "far", time: 1234, path: "turnout/6", value: "thrown" });
      await tell("done", { id, error: "Branch is occupied", reason: "occupied" });
      await assert.rejects(command, { code: "refused", reason: "occupied" });
    });
  });
});
