import assert from "node:assert/strict";
import { Names } from "#lib/names/names";
import { LocoNetView } from "#nodes/loconet-connection/view";
import { OpenLcbView } from "#nodes/openlcb-connection/view";
import { KEPT_MESSAGES, MAX_ROWS_PER_READ, TrafficLog } from "#nodes/sidebar/traffic-log";
import { describeItem } from "#nodes/common/bus/item";
import { SIDEBAR_IDLE_MS } from "#nodes/sidebar/feed";
import { TrafficTap } from "#nodes/sidebar/traffic-tap";
import { Emitter } from "#lib/core/emitter";
import { bytes } from "#support/bytes";
import { joinedBus } from "#support/lcc";
import { simulatedBus } from "#support/loconet";
import { VirtualTimers } from "#support/virtual-timers";

function collect(subscribe, toText) {
  const texts = [];
  subscribe((item) => texts.push(toText(item)));
  return texts;
}

describe("the editor's view of LocoNet", () => {
  const names = new Names([
    { kind: "turnout", address: 5, name: "Yard throat" },
    { kind: "light", address: 40, name: "Depot" },
  ]);
  async function watched() {
    const rig = await simulatedBus();
    const view = new LocoNetView(rig.bus, names);
    const hear = async (...messages) => {
      for (const message of messages) rig.station.transmit(bytes(message));
      await rig.timers.advance();
    };
    return { ...rig, view, hear };
  }

  it("puts traffic in plain words, and lists what is known or named", async () => {
    const { view, hear } = await watched();
    const words = collect(
      (listener) => view.watch(listener),
      (seen) => `${seen.words()} | ${seen.wire()}`,
    );
    await hear("B0 04 10 5B", "B2 09 50 14");
    assert.deepEqual(words, ["Yard throat (turnout 5) thrown | B0 04 10 5B", "Sensor 19 active | B2 09 50 14"]);
    assert.deepEqual(view.items().map(describeItem), [
      "Power on",
      "Yard throat (turnout 5) thrown",
      "Sensor 19 active",
      "Depot (light 40)",
    ]);
  });

  it("learns a tripped sensor, but no answer to an interrogation and nothing of our own", async () => {
    const { view, hear, bus, timers } = await watched();
    const learnt = collect(
      (listener) => view.learn(listener),
      ({ kind, id }) => `${kind} ${id}`,
    );
    await timers.advance(2000);
    await timers.finish(bus.setTurnout(7, "thrown"));
    await hear("B0 78 27 10", "B2 09 70 34", "B2 09 40 04", "B2 09 50 14");
    assert.deepEqual(
      learnt.filter((item) => !item.startsWith("interrogate")),
      ["sensor 19"],
    );
  });

  it("throws a real turnout at a click, but never fakes a real sensor or switches real power", async () => {
    const { view, hear, sent, timers } = await watched();
    await hear("B2 09 50 14");
    await assert.rejects(view.toggle("sensor", "19"), { code: "unsupported" });
    await assert.rejects(view.toggle("power", ""), { code: "unsupported" });
    await timers.finish(view.toggle("turnout", "5"));
    assert.equal(sent[0], "B0 04 10 5B");
  });
});

describe("the editor's view of LCC", () => {
  const [ON, OFF] = ["05.01.01.01.14.09.00.01", "05.01.01.01.14.09.00.02"];
  const names = new Names([{ kind: "turnout", event: ON, offEvent: OFF, name: "Wye" }]);

  it("words events by name, and learns a button but not the clock", async () => {
    const { bus, exchange } = await joinedBus();
    const view = new OpenLcbView(bus, names);
    const words = collect(
      (listener) => view.watch(listener),
      (seen) => seen.words(),
    );
    const learnt = collect(
      (listener) => view.learn(listener),
      ({ kind, id }) => `${kind} ${id}`,
    );
    await exchange(":X195B4255N0101000001001200;", ":X195B4255N0501010114090001;");
    assert.equal(words[1], "Wye thrown (from 05.01.01.01.14.09)");
    assert.deepEqual(learnt, [`turnout ${ON}`, "node 05.01.01.01.14.09"]);
    assert.deepEqual(
      view.items().map(({ name, id, state }) => [name ?? id, state]),
      [
        ["Wye", "thrown"],
        ["05.01.01.01.14.09", "present"],
      ],
    );
  });

  it("learns a pair from its off event, and from a click on it", async () => {
    const { bus, timers, exchange } = await joinedBus();
    const view = new OpenLcbView(bus, names);
    const learnt = [];
    view.learn(({ kind, id, offId }) => kind !== "node" && learnt.push([id, offId]));
    await exchange(":X195B4255N0501010114090002;");
    await timers.finish(view.toggle("turnout", ON));
    assert.deepEqual(learnt, [
      [ON, OFF],
      [ON, OFF],
    ]);
  });

  it("learns as an output only an event that a node obeys or teaches", async () => {
    const { bus, exchange } = await joinedBus();
    const learnt = [];
    new OpenLcbView(bus, names).learn(({ kind, id }) => kind === "output" && learnt.push(id), ["output"]);
    const asked = await exchange(":X195B4255N0501010114090010;", ":X195B4255N0501010114090020;");
    assert.deepEqual(asked, [":X198F4343N0501010114090010;", ":X198F4343N0501010114090020;"]);
    await exchange(":X194C7255N0501010114090099;", ":X194C4255N0501010114090020;", ":X19594255N0501010114090030;");
    assert.deepEqual(learnt, ["05.01.01.01.14.09.00.20", "05.01.01.01.14.09.00.30"]);
  });

  for (const [when, frame] of Object.entries({
    "it restarts": ":X19100255N050101011409;",
    "another tool writes its name": ":X1A255777N200000000001FB42;",
    "another tool ends an update": ":X1A255777N20A8;",
  })) {
    it(`asks a board for its name again when ${when}`, async () => {
      const { bus, exchange } = await joinedBus();
      const view = new OpenLcbView(bus, names);
      const shownName = () => view.items().find(({ kind }) => kind === "node").name;
      const answer = async (letter) => {
        shownName();
        assert.deepEqual(await exchange(), [":X19DE8343N0255;"]);
        await exchange(":X19A08255N1343040000000002;", `:X19A08255N2343${letter}0000;`);
        return shownName();
      };
      assert.equal(await answer("41"), "A");
      await exchange(frame);
      assert.deepEqual([await answer("42"), await exchange()], ["B", []]);
    });
  }

  it("leaves a datagram's bytes out of its words", async () => {
    const { bus, exchange } = await joinedBus();
    const words = collect(
      (listener) => new OpenLcbView(bus, names).watch(listener),
      (seen) => seen.words(),
    );
    await exchange(":X1A343255N2080;");
    assert.equal(words[0], "Settings datagram, 2 bytes (from 05.01.01.01.14.09 to this computer)");
  });

  it("tells apart boards that give the same name", async () => {
    const { bus, exchange } = await joinedBus();
    await exchange(":X10701256N05010101140A;");
    const [view, changed] = [new OpenLcbView(bus, names), new Set()];
    bus.directory.describe("05.01.01.01.14.09", { snip: { model: "Tower" } });
    view.follow((place) => changed.add(place));
    bus.directory.describe("05.01.01.01.14.0A", { snip: { model: "Tower" } });
    const boards = view.items().flatMap(({ kind, name }) => (kind === "node" ? name : []));
    assert.deepEqual([boards, changed.size], [["Tower (05.01.01.01.14.09)", "Tower (05.01.01.01.14.0A)"], 2]);
  });

  it("starts a recording with the aliases that a replay needs", async () => {
    const { bus, exchange } = await joinedBus();
    const frames = collect(
      (listener) => new OpenLcbView(bus, names).record(listener),
      (seen) => seen.wire(),
    );
    await exchange(":X195B4255N0501010114090002;");
    assert.deepEqual(frames, [":X10701255N050101011409;", ":X195B4255N0501010114090002;"]);
  });
});

describe("the sidebar's traffic", () => {
  it("answers a flood with the newest screenful, words no more than that, and still finds a rare message", () => {
    const log = new TrafficLog();
    let worded = 0;
    const add = (words) => log.add("Club", { own: false, wire: () => "", words: () => (worded++, words) });
    for (let count = 0; count < 3 * KEPT_MESSAGES; count++)
      add(count === 5000 ? "Turnout 5 thrown" : `Turnout ${50 + count}`);
    const { rows, skipped, next } = log.read(0, "");
    assert.deepEqual(
      [rows.length, worded, skipped, rows.at(-1).words],
      [MAX_ROWS_PER_READ, MAX_ROWS_PER_READ, 5900, "Turnout 6049"],
    );
    assert.deepEqual(
      log.read(0, "club TURNOUT 5").rows.map(({ words }) => words),
      ["Turnout 5 thrown"],
    );
    assert.deepEqual([log.read(0, "-turnout").rows, log.read(next, "").rows], [[], []]);
  });

  it("listens to the bus only while a sidebar reads", async () => {
    const [timers, traffic, changed] = [new VirtualTimers(), new Emitter(), new Emitter()];
    const connections = {
      changed,
      running: () => [{ name: "Club", view: { watch: (listener) => traffic.on(listener) } }],
    };
    const tap = new TrafficTap(connections, timers);
    changed.emit();
    assert.equal(traffic.size, 0);
    tap.read(0, "");
    changed.emit();
    assert.equal(traffic.size, 1);
    await timers.advance(SIDEBAR_IDLE_MS);
    assert.deepEqual([traffic.size, timers.pending], [0, 0]);
  });
});
