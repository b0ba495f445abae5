import assert from "node:assert/strict";
import { driveOpenLcb, FastClock } from "#lib/exports/clock";
import { encode } from "#lib/loconet/messages/codec";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { hex } from "#support/bytes";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { dial, freePort } from "#support/peers";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

const CLOCK_EVENTS = "01.01.00.00.01.00";

/** A clock on both buses, with an alarm at 18:00. `writes` and `settings` list what is set on LocoNet and on LCC. */
async function start(source, connection) {
  const timers = new VirtualTimers();
  const station = new CommandStation({ timers, paced: true });
  station.clock.set({ hour: 17, minute: 30, day: 0, rate: 6 });
  const board = new SimulatedIoBoard({ timers, paced: true });
  const cables = { loconet: cableTo(station), lcc: cableTo(board) };
  const [writes, settings] = [[], []];
  station.traffic.on(({ message }) => message.kind === "clock" && message.write && writes.push(message));
  // The events that set a clock are those from 8000 up to the query at F000.
  board.node.events.all.on(
    ({ eventId }) => eventId >= `${CLOCK_EVENTS}.80` && eventId < `${CLOCK_EVENTS}.F0` && settings.push(eventId),
  );
  const nodes = [
    { id: "loconet", type: "loconet-connection", interrogate: false, ...cables.loconet.settings, ...connection },
    { id: "lcc", type: "openlcb-connection", nodeId: "05.01.01.01.22.00", ...cables.lcc.settings },
    { id: "source", type: "fast-clock-source", loconet: "loconet", openlcb: "lcc", time: "17:30", rate: 6, ...source },
    { id: "clock", type: "fast-clock", clock: "source" },
    { id: "alarm", type: "fast-clock-schedule", clock: "source", from: "17:32" },
  ];
  const flow = await loadFlow(nodes, { timers });
  await timers.advance(1000);
  return { flow, timers, station, board, cables, nodes, writes, settings };
}

const edited = (nodes, id) => nodes.map((node) => (node.id === id ? { ...node, name: "edited" } : node));
const timeOf = ({ hour, minute }) => `${hour}:${minute}`;

describe("the fast clock through deploys, outages and restarts", () => {
  for (const follow of ["internal", "loconet"]) {
    it(`keeps its time and sounds an alarm once, when the time is ${follow}`, async () => {
      const { flow, timers, station, cables, nodes, writes, settings } = await start({ follow });
      await timers.advance(23_000);
      for (const kind of ["full", "flows", "nodes"]) {
        await flow.startDeploy(edited(nodes, kind === "flows" ? "clock" : "source"), kind);
        await timers.advance(2000);
      }
      assert.deepEqual([cables.loconet.joins, cables.lcc.joins], [1, 1]);
      for (const cable of Object.values(cables)) cable.unplug();
      await timers.advance(7000);
      for (const cable of Object.values(cables)) cable.replug();
      await timers.advance(8000);
      assert.deepEqual([flow.payloads("alarm"), flow.payloads("clock").at(-1)], [[true], "17:34"]);
      const restarted = await loadFlow(nodes, { timers, userDir: flow.userDir });
      await timers.advance(1000);
      assert.deepEqual([restarted.payloads("alarm"), restarted.payloads("clock")], [[], ["17:34"]]);
      assert.deepEqual([timeOf(station.clock.read()), station.clock.read().rate, settings], ["17:34", 6, []]);
      if (follow === "loconet") assert.deepEqual(writes, []);
    });
  }

  for (const [follow, bus] of [
    ["loconet", "loconet"],
    ["openlcb", "lcc"],
  ]) {
    for (const id of ["source", "clock"]) {
      it(`does not set the ${follow} clock for a flow that is gone, after its ${id} node was deployed again`, async () => {
        const { flow, timers, cables, nodes, writes, settings } = await start({
          follow,
          [bus === "lcc" ? "loconet" : "openlcb"]: "",
        });
        cables[bus].unplug();
        await timers.advance(10);
        const command = flow.give("clock", { topic: "set", payload: "9:00" });
        await timers.advance(10);
        await flow.startDeploy(edited(nodes, id), "nodes");
        cables[bus].replug();
        await timers.advance(6000);
        await assert.rejects(command);
        assert.deepEqual([writes, settings], [[], []]);
      });
    }
  }

  /** A shop whose door, a turnout, opens from 18:00 to 19:00. The clock is another node's, and is set with `setLeader`. */
  async function startShop(follow) {
    const timers = new VirtualTimers();
    const [station, board] = [
      new CommandStation({ timers, paced: true }),
      new SimulatedIoBoard({ timers, paced: true }),
    ];
    const leader = new FastClock({ time: 12 * 60, rate: 1, timers });
    if (follow === "openlcb") driveOpenLcb(leader, board.node);
    const setLeader = (hour) => {
      leader.set({ time: hour * 60 });
      station.transmit({ kind: "clock", write: true, hour, minute: 0, day: 0, rate: 1 });
    };
    setLeader(12);
    const cable = cableTo(follow === "loconet" ? station : board);
    const flow = await loadFlow(
      [
        { id: "bus", type: `${follow}-connection`, nodeId: "05.01.01.01.22.00", ...cable.settings },
        { id: "source", type: "fast-clock-source", follow, [follow]: "bus" },
        { id: "town", type: "layout", things: [{ id: "t", kind: "turnout", name: "Door" }] },
        { id: "hours", type: "fast-clock-schedule", clock: "source", windows: "18:00-19:00", wires: [["door"]] },
        { id: "alarm", type: "fast-clock-schedule", clock: "source", from: "18:00" },
        { id: "door", type: "layout-out", layout: "town", things: ["t"] },
        { id: "moves", type: "layout-in", layout: "town" },
      ],
      { timers },
    );
    await timers.advance(5000);
    return { flow, timers, cable, setLeader };
  }

  for (const follow of ["loconet", "openlcb"]) {
    it(`makes no move for a ${follow} clock that was set during an outage, but does when it sees one set`, async () => {
      const { flow, timers, cable, setLeader } = await startShop(follow);
      const seen = () => ["hours", "alarm", "moves"].map((id) => flow.payloads(id));
      cable.unplug();
      await timers.advance(1000);
      setLeader(18);
      await timers.advance(5000);
      cable.replug();
      await timers.advance(15_000);
      assert.deepEqual(seen(), [[false, true], [], []]);
      for (const hour of [20, 18]) {
        setLeader(hour);
        await timers.advance(5000);
      }
      assert.deepEqual(seen(), [[false, true, false, true], [true], ["thrown"]]);
    });
  }

  it("makes no move for a club's time that comes from the broker's store or is told again", async () => {
    const flow = await loadFlow([
      { id: "source", type: "fast-clock-source", running: false },
      { id: "mqtt", type: "layout-mqtt", clockRole: "follow", wires: [[], [], ["clock"]] },
      { id: "clock", type: "fast-clock", clock: "source" },
      { id: "hours", type: "fast-clock-schedule", clock: "source", windows: "18:00-19:00" },
    ]);
    const reports = [
      { hour: 18, retain: true },
      { hour: 20, retain: false, found: true },
      { hour: 18, retain: false },
    ];
    for (const [index, { hour, retain, found }] of reports.entries()) {
      const payload = { hour, minute: 0, rate: 4, running: false, found };
      await flow.send("mqtt", { topic: "track/clock", payload, retain });
      await until(() => flow.sent("hours").length === index + 2);
    }
    assert.deepEqual(
      flow.sent("hours").map(({ clock }) => clock.found),
      [true, true, true, undefined],
    );
  });

  it("does not pass a time from LCC on to LocoNet once the source that heard it is gone", async () => {
    const { flow, timers, board, cables, nodes, writes } = await start({ follow: "loconet" });
    cables.loconet.unplug();
    await timers.advance(10);
    await timers.finish(board.node.events.produce(`${CLOCK_EVENTS}.89.00`));
    await timers.advance(10);
    await flow.startDeploy(edited(nodes, "source"), "nodes");
    cables.loconet.replug();
    await timers.advance(6000);
    assert.deepEqual(writes, []);
    await timers.finish(board.node.events.produce(`${CLOCK_EVENTS}.89.00`));
    await timers.advance(1000);
    assert.deepEqual(writes.map(timeOf), ["9:0"]);
  });

  it("starts the command station's clock at its old rate, though it was stopped before a deploy", async () => {
    const { flow, station, nodes } = await start({ follow: "loconet" });
    await flow.send("clock", { topic: "stop" });
    await flow.startDeploy(nodes, "full");
    await flow.send("clock", { topic: "start" });
    assert.equal(station.clock.read().rate, 6);
  });

  it("does not switch the track back on with a write that an outage held up", async () => {
    const { flow, timers, station, cables, writes } = await start({ follow: "loconet" });
    station.faults.silent = true;
    flow.give("clock", { topic: "set", payload: "9:00" });
    await timers.advance(50);
    cables.loconet.unplug();
    station.faults.silent = false;
    station.transmit({ kind: "power", state: "off" });
    cables.loconet.replug();
    await timers.advance(6000);
    assert.deepEqual(
      writes.filter(({ track }) => track.power),
      [],
    );
  });

  it("is set and stopped by a client of the share port, and does not write its old time back", async () => {
    const sharePort = await freePort();
    const { flow, timers, station } = await start({}, { sharePort });
    const client = await dial(sharePort);
    const write = async (slot) => {
      client.write(`SEND ${hex(encode({ kind: "clock", day: 0, track: station.trackStatus, ...slot }))}\r\n`);
      await until(async () => (await timers.advance(5), station.clock.read().rate === slot.rate));
      await timers.advance(100);
      return flow.sent("clock").at(-1);
    };
    const set = await write({ hour: 9, minute: 15, rate: 2 });
    assert.deepEqual([set.payload, set.clock.rate, set.clock.running], ["09:15", 2, true]);
    const stopped = await write({ hour: 9, minute: 15, rate: 0 });
    assert.deepEqual([stopped.payload, stopped.clock.running], ["09:15", false]);
    await timers.advance(120_000);
    assert.deepEqual([timeOf(station.clock.read()), station.clock.read().rate], ["9:15", 0]);
  });
});
