import assert from "node:assert/strict";
import { channelPair } from "#lib/link/memory";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { cableTo } from "#support/cables";
import { example } from "#support/node-red";
import { loadFlow, unloadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const TIMES = "6:30pm-11pm, 5:30-7:00";
const SETTLE_MS = 20_000;
const count = (length) => Array.from({ length }, (_, index) => index);
const asBulbs = (lights) => lights.map((on) => (on ? "*" : "-")).join("");

/** Forty decoders behind a paced station that takes 20 commands a second. They lose their state with their power. */
function onLocoNet(timers) {
  const station = new CommandStation({ timers, paced: true, commandsPerSecond: 20 });
  const cable = cableTo(station);
  const lit = count(40).map(() => false);
  const timesLit = lit.map(() => 0);
  station.traffic.on(({ message: { kind, address } }) => {
    const index = address - 101;
    // An output is live only if the station has taken its command.
    if (kind !== "turnout" || !(index in lit) || station.power !== "on" || !station.liveOutputs.includes(address))
      return;
    const isLit = station.turnout(address) === "closed";
    if (isLit && !lit[index]) timesLit[index]++;
    lit[index] = isLit;
  });
  return {
    station,
    timesLit,
    cable,
    bus: { type: "loconet-connection", ...cable.settings },
    places: lit.map((_, index) => ({ on: "loconet", address: 101 + index })),
    lit: () => lit,
    switchFirstOff: () => station.transmit({ kind: "turnout", address: 101, position: "thrown" }),
    async powerOff() {
      station.transmit({ kind: "power", state: "off" });
      await timers.advance(100);
      lit.fill(false);
    },
    powerOn: () => station.transmit({ kind: "power", state: "on" }),
  };
}

/** A paced board with eight outputs, behind a hub that stays connected while the board is off. */
function onLcc(timers) {
  let board, hubEnd;
  const hub = new SimulatedIoBoard({ timers, paced: true, id: "02.01.0D.00.00.02" });
  hub.attach(channelPair()[1]);
  function powerOn() {
    board = new SimulatedIoBoard({ timers, paced: true });
    const ends = channelPair();
    hub.attach((hubEnd = ends[0]));
    board.attach(ends[1]);
  }
  powerOn();
  const cable = cableTo(hub);
  const { outputs } = board;
  return {
    cable,
    bus: { type: "openlcb-connection", nodeId: "02.01.0D.00.00.77", ...cable.settings },
    places: outputs.map(({ onEvent, offEvent }) => ({ on: "openlcb", event: onEvent, offEvent })),
    lit: () => board.outputs.map(({ on }) => on),
    switchFirstOff: () => void hub.node.events.produce(outputs[0].offEvent),
    powerOff: () => hubEnd.close(),
    powerOn,
  };
}

const schedule = (things, more) => [
  { id: "hours", type: "fast-clock-schedule", clock: "source", windows: TIMES, wires: [["out"]], ...more },
  { id: "out", type: "layout-out", layout: "town", things },
];

for (const [busName, makeRig] of Object.entries({ LocoNet: onLocoNet, LCC: onLcc })) {
  for (const way of ["their own times", "a schedule node"]) {
    describe(`lights on ${busName} that follow ${way}`, function () {
      this.timeout(30_000);
      let timers, rig, flow, nodes;
      const setClock = (payload) => flow.send("clock", { topic: "set", payload });

      /** At 1:1, the clock stays clear of the next start or end unless a test brings it there. */
      async function start(time, clock) {
        const times = way === "their own times" ? TIMES : "";
        const things = rig.places.map((place, n) => ({ id: `l${n}`, kind: "light", name: `L${n}`, times, ...place }));
        nodes = [
          { id: "bus", ...rig.bus },
          { id: "source", type: "fast-clock-source", time, rate: 1, ...clock },
          { id: "town", type: "layout", [things[0].on]: "bus", clock: "source", things },
          { id: "clock", type: "fast-clock", clock: "source" },
          ...(times ? [] : schedule(things.map(({ id }) => id))),
        ];
        flow = await loadFlow(nodes, { timers });
      }

      async function restart(whileOff) {
        await unloadFlow();
        await whileOff?.();
        flow = await loadFlow(nodes, { timers, userDir: flow.userDir });
      }

      async function expectLit(all, first = all) {
        await timers.advance(SETTLE_MS);
        assert.equal(asBulbs(rig.lit()), asBulbs([first, ...rig.places.slice(1).map(() => all)]));
      }

      beforeEach(() => (rig = makeRig((timers = new VirtualTimers()))));

      it("are right at the start, and wherever the clock is set", async () => {
        await start("19:00");
        await expectLit(true);
        for (const [time, lit] of Object.entries({ noon: false, "6:00": true, "3:00": false })) {
          await setClock(time);
          await expectLit(lit);
        }
      });

      it("are right after a deploy or a restart that cuts their commands short", async () => {
        await start("12:00");
        await expectLit(false);
        await setClock("19:00");
        await flow.deploy(nodes);
        await expectLit(true);
        await setClock("12:00");
        await restart();
        await expectLit(false);
      });

      it("come on after an outage at dusk, and after one that cuts their commands short", async () => {
        await start("18:29");
        await expectLit(false);
        rig.cable.unplug();
        await timers.advance(60_000);
        await expectLit(false);
        rig.cable.replug();
        await expectLit(true);
        await setClock("12:00");
        rig.cable.unplug();
        await timers.advance(6000);
        rig.cable.replug();
        await expectLit(false);
      });

      it("come on when the layout is switched on long after Node-RED", async () => {
        rig.cable.unplug();
        await start("18:25");
        await timers.advance(600_000);
        rig.cable.replug();
        await expectLit(true);
      });

      it("come on again when they get power, with the link up all along or after a restart", async () => {
        await start("19:00");
        await expectLit(true);
        await rig.powerOff();
        await timers.advance(60_000);
        rig.powerOn();
        await expectLit(true);
        await restart(async () => {
          await rig.powerOff();
          rig.powerOn();
        });
        await expectLit(true);
      });

      it("stay as a hand switched them through a deploy, an outage and a restart, until their next time", async () => {
        await start("19:00");
        await expectLit(true);
        rig.switchFirstOff();
        await expectLit(true, false);
        await flow.deploy(nodes);
        await expectLit(true, false);
        rig.cable.unplug();
        await timers.advance(6000);
        rig.cable.replug();
        await expectLit(true, false);
        await restart();
        await expectLit(true, false);
        await setClock("3:00");
        await setClock("6:00");
        await expectLit(true);
      });

      if (busName !== "LocoNet") return;
      it("come on when the command station that keeps the time is switched on late", async () => {
        rig.cable.unplug();
        await start("12:00", { follow: "loconet", loconet: "bus" });
        await timers.advance(600_000);
        rig.station.clock.set({ hour: 20, minute: 0, day: 0, rate: 1 });
        rig.cable.replug();
        await expectLit(true);
      });

      it("come on when a dead bus wakes behind an interface that stayed connected", async () => {
        rig.station.faults.silent = true;
        await start("19:00");
        await timers.advance(120_000);
        rig.station.faults.silent = false;
        await expectLit(true);
      });
    });
  }
}

describe("a schedule wired to the layout", () => {
  async function wiredTo(things, more) {
    const flow = await loadFlow([
      { id: "source", type: "fast-clock-source", time: "22:58", rate: 60 },
      { id: "town", type: "layout", things },
      { id: "state", type: "layout-in", layout: "town", send: "state" },
      ...schedule(
        things.map(({ id }) => id),
        more,
      ),
    ]);
    const valuesOf = (id) => flow.sent("state").flatMap(({ thing, payload }) => (thing.id === id ? [payload] : []));
    return { flow, valuesOf };
  }
  const inn = { id: "inn", kind: "light", name: "Inn" };

  it("sets a light at the start, but moves a turnout only when its time comes", async () => {
    const gate = { id: "gate", kind: "turnout", name: "Gate" };
    const { flow, valuesOf } = await wiredTo([inn, gate], { windows: "22:00-23:00, 23:02-23:30" });
    await flow.timers.advance(1000);
    assert.deepEqual([valuesOf("inn").at(-1), valuesOf("gate")], [true, ["closed"]]);
    await flow.timers.advance(4000);
    assert.equal(valuesOf("gate").at(-1), "thrown");
  });

  it("fades a light that can dim", async () => {
    const { flow, valuesOf } = await wiredTo([inn], { windows: "", from: "6pm", until: "11pm", fade: "4" });
    await flow.timers.advance(10_000);
    assert.deepEqual(valuesOf("inn").slice(-5), [100, 75, 50, 25, false]);
  });

  it("names a window that it cannot read", async () => {
    const { flow } = await wiredTo([inn], { windows: "6pm-7pm, 8pm" });
    assert.match(flow.logs.find(({ id }) => id === "hours").text, /Times "8pm" is not allowed/);
  });
});

describe("the example of a town", () => {
  it("lights each of its 40 lights twice a day, with no node beside the layout and its clock", async () => {
    const timers = new VirtualTimers();
    const { cable, lit, timesLit } = onLocoNet(timers);
    const changes = { "loconet-connection": cable.settings, "fast-clock-source": { time: "12:00", rate: 600 } };
    const nodes = example("A town of 40 lights", changes).filter(({ type }) => type !== "comment" && type !== "tab");
    assert.deepEqual(nodes.map(({ type }) => type).sort(), ["fast-clock-source", "layout", "loconet-connection"]);
    const flow = await loadFlow(nodes, { timers });
    await timers.advance(24 * 6000);
    assert.deepEqual([timesLit, lit()], [count(40).map(() => 2), count(40).map(() => false)]);
    assert.deepEqual(
      flow.logs.filter(({ level }) => level !== "log"),
      [],
    );
  }).timeout(30_000);
});
