import fc from "fast-check";
import assert from "node:assert/strict";
import { channelPair, memoryLink } from "#lib/link/memory";
import { consumePair, producePair } from "#lib/openlcb/events/event-pair";
import { eventOf } from "#lib/openlcb/ids";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { OUR_ID, PEER_ID } from "#support/lcc";
import { VirtualTimers } from "#support/virtual-timers";

const [OFF, CLEAR_OFF, STOP] = ["FF", "FE", "FD"].map((last) => `01.00.00.00.00.00.FF.${last}`);
const move = (number) => eventOf(PEER_ID, number);
const lamp = (number, on) => eventOf(PEER_ID, 0x8000 + number * 2 + Number(on));
const outcome = (promise) =>
  promise.then(
    () => "sent",
    (error) => error.reason ?? error.code,
  );

/** Our node, on a cable to a board whose wire is as slow as a real one. `arrived` is what the board has heard of us. */
async function pacedLayout(options) {
  const timers = new VirtualTimers();
  const board = new SimulatedIoBoard({ timers, paced: true, delayMs: 5 });
  const cable = { plugged: true };
  const link = memoryLink((far) => {
    if (!cable.plugged) throw new Error("unplugged");
    board.attach((cable.end = far));
  }, timers);
  // A second peer keeps the board powered while our cable is out.
  board.attach(channelPair()[0]);
  const bus = new OpenLcbBus({ nodeId: OUR_ID, link, timers, ...options });
  const { events } = bus.node;
  const arrived = [];
  board.node.events.all.on(({ eventId, own }) => own || arrived.push(eventId));
  bus.open();
  await timers.advance(1000);
  return {
    ...{ timers, board, bus, events, arrived },
    moves: (count, options) =>
      Array.from({ length: count }, (_, n) => outcome(events.produce(move(n), undefined, options))),
    light: (number, on, check) =>
      outcome(events.produce(lamp(number, on), undefined, { priority: "level", replaces: [lamp(number, !on)], check })),
    unplug() {
      cable.plugged = false;
      void cable.end.close();
      return timers.advance(0);
    },
    replug(waitMs = 12_000) {
      cable.plugged = true;
      return timers.advance(waitMs);
    },
  };
}

describe("an emergency event on a paced LCC wire", () => {
  for (const [link, options] of [
    ["a hub", {}],
    ["an adapter", { baudRate: 57_600 }],
  ]) {
    it(`overtakes 500 commands within 100 ms, through ${link}`, async () => {
      const { timers, events, moves, arrived } = await pacedLayout(options);
      moves(500);
      await timers.advance(200);
      void events.produce(STOP);
      await timers.advance(100);
      assert.ok(arrived.includes(STOP) && arrived.length < 300, `${arrived.length} events came first`);
    });
  }

  it("overtakes them though each one makes a board report back", async () => {
    const { timers, board, events, arrived } = await pacedLayout();
    const { onEvent, offEvent } = board.outputs[4];
    for (let n = 0; n < 600; n++) void events.produce(n % 2 ? offEvent : onEvent);
    await timers.advance(600);
    void events.produce(STOP);
    await timers.advance(100);
    assert.ok(arrived.includes(STOP) && arrived.length < 600);
  });

  it("goes between the frames of a long message, which still arrives whole", async () => {
    const { timers, board, bus, events, arrived } = await pacedLayout({ baudRate: 57_600 });
    const lengths = [];
    board.node.on(0x05eb, ({ data }) => lengths.push(data.length));
    void bus.node.send(0x05eb, new Uint8Array(600), board.node.id);
    await timers.advance(10);
    void events.produce(STOP);
    await timers.advance(100);
    assert.deepEqual([arrived, lengths], [[STOP], []]);
    await timers.advance(1000);
    assert.deepEqual(lengths, [600]);
  });

  it("is not refused, however many wait", async () => {
    const { timers, events, moves } = await pacedLayout({ baudRate: 57_600 });
    const refused = moves(1100).at(-1);
    const stops = Array.from({ length: 5000 }, () => outcome(events.produce(OFF)));
    assert.deepEqual(new Set(await timers.finish(Promise.all(stops))), new Set(["sent"]));
    assert.equal(await refused, "limit");
  });

  it("cancels the waiting command that would clear it, but not a later one", async () => {
    const { timers, events, moves, arrived } = await pacedLayout();
    moves(100);
    const given = [CLEAR_OFF, OFF].map((event) => outcome(events.produce(event)));
    assert.deepEqual(await timers.finish(Promise.all(given)), ["cancelled", "sent"]);
    await timers.finish(events.produce(CLEAR_OFF));
    await timers.advance(100);
    assert.deepEqual(
      arrived.filter((event) => event.startsWith("01.00")),
      [OFF, CLEAR_OFF],
    );
  });

  it("is reported late in an outage, and follows our introduction when the link returns", async () => {
    const { timers, board, events, arrived, unplug, replug } = await pacedLayout();
    await unplug();
    const given = [CLEAR_OFF, move(1), OFF].map((event) => outcome(events.produce(event)));
    assert.deepEqual(await timers.finish(Promise.all(given)), ["link-down", "link-down", "late"]);
    await timers.advance(60_000);
    board.node.on(0x0100, () => arrived.push("initialized"));
    await replug();
    assert.deepEqual(arrived, ["initialized", OFF]);
  });

  it("is sent again if the link was lost while it was on its way, and only then", async () => {
    const { timers, board, events, arrived, unplug, replug } = await pacedLayout();
    board.pause(300);
    await events.produce(STOP);
    await unplug();
    await replug(20_000);
    assert.deepEqual(arrived, [STOP]);
    await unplug();
    await replug();
    await timers.advance(0);
    assert.deepEqual(arrived, [STOP]);
  });

  it("leaves when the connection closes, while the commands that wait do not", async () => {
    const { timers, bus, events, moves, arrived } = await pacedLayout();
    const last = moves(500).at(-1);
    await timers.advance(50);
    const stop = outcome(events.produce(STOP, undefined, { check: assert.fail }));
    await timers.finish(bus.close());
    await timers.advance(1000);
    assert.deepEqual([await stop, await last, arrived.at(-1), arrived.length < 50], ["sent", "closed", STOP, true]);
  });
});

describe("a move on a paced LCC wire", () => {
  it("is withdrawn by a check that fails while it waits", async () => {
    const { timers, moves, arrived } = await pacedLayout();
    let closed = false;
    const all = moves(200, { check: () => assert.ok(!closed) });
    await timers.advance(50);
    closed = true;
    const sent = (await timers.finish(Promise.all(all))).filter((result) => result === "sent");
    await timers.advance(1000);
    assert.ok(sent.length > 10 && sent.length < 50);
    assert.equal(arrived.length, sent.length);
  });

  it("waits, and then fails unsent, once the layout has been silent for 5 s", async () => {
    const { timers, board, events } = await pacedLayout();
    const written = [];
    events.all.on(({ eventId }) => written.push(eventId));
    board.pause(60_000);
    await timers.advance(5000);
    const first = outcome(events.produce(move(1)));
    await timers.advance(100);
    const second = outcome(events.produce(move(2)));
    assert.deepEqual(await timers.finish(Promise.all([first, second])), ["link-down", "link-down"]);
    await timers.advance(90_000);
    assert.deepEqual(written, [move(1)]);
  });
});

describe("a light on a paced LCC wire", () => {
  it("goes after a later move, and only with its latest value", async () => {
    const { timers, light, moves, arrived } = await pacedLayout();
    const all = [true, false].flatMap((on) => Array.from({ length: 40 }, (_, n) => light(n, on)));
    assert.deepEqual(new Set(await timers.finish(Promise.all([...all, ...moves(1)]))), new Set(["sent"]));
    await timers.advance(100);
    assert.deepEqual(arrived, [move(0), ...Array.from({ length: 40 }, (_, n) => lamp(n, false))]);
  });

  it("is restated after an outage, unless it was switched by hand or its flow has gone", async () => {
    const { timers, board, light, arrived, unplug, replug } = await pacedLayout();
    let gone = false;
    await timers.finish(Promise.all([light(1, true), light(2, true), light(3, true, () => assert.ok(!gone))]));
    await timers.advance(100);
    await board.node.events.produce(lamp(2, false));
    await timers.advance(100);
    gone = true;
    await unplug();
    assert.equal(await timers.finish(light(4, true)), "late");
    arrived.length = 0;
    await replug();
    assert.deepEqual(arrived, [lamp(1, true), lamp(4, true)]);
  });

  it("does not follow a stop for the same thing", async () => {
    const { timers, events, light, arrived } = await pacedLayout();
    void light(1, true);
    await timers.finish(events.produce(lamp(1, false), undefined, { priority: "stop", replaces: [lamp(1, true)] }));
    await timers.advance(1000);
    assert.deepEqual(arrived, [lamp(1, false)]);
  });
});

describe("a pair of events on a paced LCC wire", () => {
  it("is never identified with a state that a command ahead of the answer has changed", async () => {
    const { timers, board, bus, events, moves } = await pacedLayout({ baudRate: 57_600 });
    const pair = { on: lamp(1, true), off: lamp(1, false) };
    producePair(bus.node, pair);
    await timers.finish(events.produce(pair.off));
    moves(50);
    void events.produce(pair.on);
    board.node.events.query(pair.off);
    await timers.advance(2000);
    assert.equal(board.node.states.ofPair(pair.on, pair.off), true);
  });

  it("is asked for again by a consumer that comes back, as after a deploy", async () => {
    const { timers, board, bus } = await pacedLayout();
    const pair = { on: board.inputs[0].onEvent, off: board.inputs[0].offEvent };
    const reports = [];
    const deploy = () => consumePair(bus.node, pair, ({ on, found }) => reports.push(`${on} ${found}`));
    const undo = deploy();
    await timers.advance(100);
    undo();
    board.setInput(1, true);
    await timers.advance(100);
    deploy();
    await timers.advance(100);
    assert.deepEqual(reports, ["false true", "true true"]);
  });
});

describe("commands, pauses and outages in any order, on a paced LCC wire", () => {
  const step = fc.oneof(
    fc.record({ does: fc.constantFrom("moves", "stop", "clear", "unplug", "replug") }),
    fc.record({ does: fc.constant("light"), number: fc.nat(2), on: fc.boolean() }),
    fc.record({ does: fc.constantFrom("wait", "pause"), ms: fc.constantFrom(1, 30, 300, 6000) }),
  );

  it("lose no stop, repeat no move, send none that was reported unsent, and leave each light right", async () => {
    const property = fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 14, size: "max" }), async (steps) => {
      const { timers, board, events, arrived, light, unplug, replug } = await pacedLayout();
      const [lights, unsent] = [new Map(), []];
      let [count, stopped] = [0, false];
      for (const { does, number, on, ms } of steps) {
        for (let n = 0; does === "moves" && n < 15; n++) {
          const event = move(count++);
          events.produce(event).catch(({ message }) => message.startsWith("Not sent") && unsent.push(event));
        }
        if (does === "stop" || does === "clear") {
          stopped = does === "stop";
          void outcome(events.produce(stopped ? OFF : CLEAR_OFF));
        }
        if (does === "light") void light(number, lights.set(number, on).get(number));
        if (does === "unplug") await unplug();
        if (does === "replug") await replug(0);
        if (does === "wait") await timers.advance(ms);
        if (does === "pause") board.pause(ms);
      }
      await replug(45_000);
      const last = (...some) => arrived.findLast((event) => some.includes(event));
      if (stopped) assert.equal(last(OFF, CLEAR_OFF), OFF);
      for (const [number, on] of lights) assert.equal(last(lamp(number, true), lamp(number, false)), lamp(number, on));
      const moved = arrived.filter((event) => event >= move(0) && event < move(count));
      assert.deepEqual(moved, [...new Set(moved)].filter((event) => !unsent.includes(event)).sort());
    });
    await fc.assert(property, { numRuns: process.env.LONG ? 1000 : 30 });
  });
});
