import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { VirtualTimers } from "#support/virtual-timers";

const ANSWER_MS = 30;
const RUNAWAY = 300;
const EMERGENCY_OFF = "01.00.00.00.00.00.FF.FF";

/**
 * A bus with turnouts on it. `moves` lists each command that the flow sent, `hand` is a person at a throttle or a
 * panel, and with `answers` a device reports each command a moment later.
 */
const BUSES = {
  LocoNet(id, timers, answers) {
    const station = new CommandStation({ timers, paced: true });
    const moves = [];
    const byHand = [];
    station.traffic.on(({ message: { kind, address, position, on } }) => {
      if (kind !== "turnout" || !on) return;
      if (byHand[0] === `${address} ${position}`) byHand.shift();
      else moves.push(`${address} ${position}`);
      const outputs = { closedOutput: position === "closed", thrownOutput: position === "thrown" };
      if (answers) timers.after(ANSWER_MS, () => station.transmit({ kind: "turnoutOutputs", address, ...outputs }));
    });
    const node = (type, address, more) => ({ type, connection: id, kind: "turnout", address, ...more });
    return {
      station,
      moves,
      code: "refused",
      connection: { id, type: "loconet-connection", interrogate: false, ...cableTo(station).settings },
      input: (address, to) => node("loconet-in", address, { id: `${id} in ${address}`, wires: [[to].flat()] }),
      output: (address) => node("loconet-out", address, { id: `${id} out ${address}`, wires: [] }),
      position: (address) => station.turnout(address),
      hand(address, position) {
        byHand.push(`${address} ${position}`);
        for (const on of [true, false]) station.transmit({ kind: "turnout", address, position, on });
      },
    };
  },
  /** With `answers`, the board repeats the command's event, or produces a feedback event that the flow listens to. */
  LCC(id, timers, answers) {
    const board = new SimulatedIoBoard({ timers });
    const eventOf = (address, position, group = "01") =>
      `05.01.01.01.22.${group}.0${address}.0${+(position === "thrown")}`;
    const reported = answers === "feedback" ? "02" : "01";
    const [moves, positions] = [[], new Map()];
    const report = (address, position) => void board.node.events.produce(eventOf(address, position, reported));
    board.node.events.all.on(({ eventId, own }) => {
      if (own || !eventId.startsWith("05.01.01.01.22.01")) return;
      const [address, position] = [Number(eventId.slice(-5, -3)), eventId.endsWith("1") ? "thrown" : "closed"];
      positions.set(address, position);
      if (moves.push(`${address} ${position}`) > RUNAWAY) cable.unplug();
      if (answers) timers.after(ANSWER_MS, () => report(address, position));
    });
    const cable = cableTo(board);
    const node = (type, address, group, more) => {
      const [event, offEvent] = ["thrown", "closed"].map((position) => eventOf(address, position, group));
      return { type, connection: id, event, offEvent, sendAtStart: false, ...more };
    };
    return {
      board,
      moves,
      code: "limit",
      connection: { id, type: "openlcb-connection", nodeId: "05.01.01.01.22.00", ...cable.settings },
      input: (address, to) =>
        node("openlcb-event-in", address, reported, { id: `${id} in ${address}`, wires: [[to].flat()] }),
      output: (address) => node("openlcb-event-out", address, "01", { id: `${id} out ${address}`, wires: [] }),
      position: (address) => positions.get(address) ?? "closed",
      hand(address, position) {
        positions.set(address, position);
        report(address, position);
      },
    };
  },
};

async function start(kinds, makeNodes, answers) {
  const timers = new VirtualTimers();
  const [a, b] = kinds.map((kind, index) => BUSES[kind]("ab"[index], timers, answers));
  const nodes = [a.connection, b.connection, { id: "catch", type: "catch" }, ...makeNodes(a, b)];
  const flow = await loadFlow(nodes, { timers, core: ["common/25-catch"] });
  const errors = [];
  flow.node("sink").on("input", (msg) => msg.error && errors.push(msg.error.message));
  await timers.advance(2000);
  return { a, b, flow, timers, errors };
}

const mirror = (addresses) => (a, b) =>
  addresses.flatMap((n) => [a.input(n, `b out ${n}`), b.output(n), b.input(n, `a out ${n}`), a.output(n)]);
const opposite = (payload) => payload === false || payload === "closed";
const PAIRS = [
  ["LocoNet", "LocoNet"],
  ["LocoNet", "LCC"],
  ["LCC", "LocoNet"],
  ["LCC", "LCC"],
];

describe("the loop guard", () => {
  for (const kinds of PAIRS) {
    describe(`between ${kinds.join(" and ")}`, () => {
      for (const answers of kinds.includes("LCC") ? [undefined, "again", "feedback"] : [undefined, "again"]) {
        const how =
          { again: ", where devices repeat each command", feedback: ", through feedback events" }[answers] ?? "";
        it(`ends a mirror of three turnouts within two laps${how}`, async () => {
          const { a, b, timers } = await start(kinds, mirror([1, 2, 3]), answers);
          for (const address of [1, 2, 3]) a.hand(address, "thrown");
          await timers.advance(3000);
          for (const move of ["1 thrown", "2 thrown", "3 thrown"]) {
            const count = ({ moves }) => moves.filter((each) => each === move).length;
            assert.ok(count(b) >= 1 && count(b) <= 2 && count(a) <= 2, `${move}: ${count(a)} and ${count(b)} times`);
          }
        });

        it(`lets people at both ends toggle a mirrored turnout quickly${how}`, async () => {
          const { a, b, timers } = await start(kinds, mirror([1]), answers);
          for (const [turn, bus] of [a, a, a, a, b, b, b, a, b, a, b, b].entries()) {
            const position = turn % 2 === 0 ? "thrown" : "closed";
            bus.hand(1, position);
            await timers.advance(150);
            assert.deepEqual([a.position(1), b.position(1)], [position, position], `turn ${turn}`);
          }
          const count = a.moves.length + b.moves.length;
          await timers.advance(3000);
          assert.equal(a.moves.length + b.moves.length, count);
        });
      }

      for (const answers of [undefined, "again"]) {
        it(`ends a mirror in which both positions go round at once${answers ? ", where devices repeat them" : ""}`, async () => {
          const { a, b, flow, timers } = await start(kinds, mirror([1]), answers);
          for (const payload of ["thrown", "closed"]) flow.give("a out 1", { payload });
          await timers.advance(3000);
          assert.ok(a.moves.length <= 4 && b.moves.length <= 4, `${a.moves.length} and ${b.moves.length} commands`);
          assert.deepEqual([a.position(1), b.position(1)], ["closed", "closed"]);
        });
      }

      it("tells a Catch node, with the code that the bus has always given", async () => {
        const { a, flow, timers } = await start(kinds, mirror([1]));
        const refusals = [];
        const node = flow.node("a out 1");
        const complete = node._complete;
        node._complete = (msg, error) => (refusals.push([error?.code, error?.reason]), complete.call(node, msg, error));
        const caught = [];
        flow.node("sink").on("input", ({ error }) => caught.push(error.message));
        a.hand(1, "thrown");
        await timers.advance(1000);
        assert.deepEqual(refusals, [[a.code, "loop"]]);
        assert.match(caught.join(), /the flow loops/);
      });

      it("lets a blinker with a pause in it run on", async () => {
        const delay = { id: "delay", type: "helper", wires: [["a out 1"]] };
        const nodes = (a, b) => [a.input(1, "b out 1"), b.output(1), b.input(1, "delay"), delay, a.output(1)];
        const { a, flow, timers, errors } = await start(kinds, nodes);
        const pause = flow.node("delay");
        pause.on("input", (msg) => timers.after(100, () => pause.send({ ...msg, payload: opposite(msg.payload) })));
        a.hand(1, "thrown");
        await timers.advance(5000);
        assert.deepEqual(errors, []);
        assert.ok(a.moves.length > 25, `${a.moves.length} blinks`);
      });

      it("passes honest bursts that go both ways at once", async () => {
        const nodes = (a, b) => [a.input(1, "b out 2"), b.output(2), b.input(3, "a out 4"), a.output(4)];
        const { a, b, timers, errors } = await start(kinds, nodes);
        for (let turn = 0; turn < 40; turn++) {
          a.hand(1, turn % 2 ? "closed" : "thrown");
          b.hand(3, turn % 2 ? "closed" : "thrown");
          await timers.advance(40);
        }
        await timers.advance(5000);
        assert.deepEqual([errors, a.moves.length, b.moves.length], [[], 40, 40]);
      });
    });
  }

  it("ends a crossover whose two turnouts are each wired to the other", async () => {
    const nodes = (a) => [a.input(1, "a out 2"), a.output(2), a.input(2, "a out 1"), a.output(1)];
    const { a, timers } = await start(PAIRS[0], nodes);
    a.hand(1, "thrown");
    await timers.advance(3000);
    assert.deepEqual(a.moves, ["2 thrown"]);
  });

  it("lets a sensor blink through its own on and off delays", async () => {
    const sensor = { connection: "a", kind: "sensor", address: 9 };
    const { flow, timers, errors } = await start(PAIRS[0], () => [
      { id: "in", type: "loconet-in", ...sensor, onDelay: 0.2, offDelay: 0.2, wires: [["not"]] },
      { id: "not", type: "helper", wires: [["out"]] },
      { id: "out", type: "loconet-out", ...sensor },
    ]);
    flow.node("not").on("input", (msg) => flow.node("not").send({ ...msg, payload: !msg.payload }));
    flow.give("out", { payload: true });
    await timers.advance(3000);
    assert.deepEqual(errors, []);
    assert.ok(flow.sent("in").length > 10);
  });

  it("refuses no power off that is mirrored, and still ends its loop", async () => {
    const power = (id, type, to) => ({
      id: `${id} ${type}`,
      type: `loconet-${type}`,
      connection: id,
      kind: "power",
      wires: [to],
    });
    const nodes = () => [
      power("a", "in", ["b out"]),
      power("b", "out", []),
      power("b", "in", ["a out"]),
      power("a", "out", []),
    ];
    const { a, b, flow, timers, errors } = await start(PAIRS[0], nodes);
    for (let round = 0; round < 3; round++) {
      for (const state of ["on", "off"]) {
        errors.length = flow.sent("a in").length = 0;
        a.station.transmit({ kind: "power", state });
        await timers.advance(200);
        assert.deepEqual([a.station.power, b.station.power], [state, state]);
        assert.ok(flow.sent("a in").length <= 2);
      }
      assert.deepEqual(errors, []);
    }
  });

  it("refuses no emergency off that is mirrored, and still ends its loop", async () => {
    const off = (id, type, to) => ({
      id: `${id} ${type}`,
      type: `openlcb-event-${type}`,
      connection: id,
      event: EMERGENCY_OFF,
      wires: [to],
    });
    const nodes = () => [
      off("a", "in", ["b out"]),
      off("b", "out", []),
      off("b", "in", ["a out"]),
      off("a", "out", []),
    ];
    const { a, flow, timers, errors } = await start(PAIRS[3], nodes);
    for (const count of [1, 2, 3]) {
      void a.board.node.events.produce(EMERGENCY_OFF);
      await timers.advance(300);
      assert.deepEqual([errors, flow.sent("b in").length], [[], count]);
    }
  });
});
