import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { Layout } from "#lib/layout/layout";
import { loconetDriver } from "#lib/loconet/driver/driver";
import { Names } from "#lib/names/names";
import { standInDriver } from "#lib/simulator/plan/trackside";
import { Services } from "#nodes/common/services";
import { Changes, KEPT_CHANGES } from "#nodes/sidebar/changes";
import { SidebarEndpoints } from "#nodes/sidebar/endpoints";
import { SIDEBAR_IDLE_MS } from "#nodes/sidebar/feed";
import { bytes } from "#support/bytes";
import { tempFolder } from "#support/folders";
import { simulatedBus } from "#support/loconet";

const THINGS = [
  { id: "os", kind: "sensor", name: "Points", on: "loconet", address: 19 },
  { id: "t", kind: "turnout", name: "East", on: "loconet", address: 5, guard: ["os"] },
  { id: "head", kind: "signal", name: "Home", on: "loconet", output: "se8c", address: 257 },
  { id: "flag", kind: "sensor", name: "Flag" },
  { id: "bad", kind: "turnout", name: "Typo", on: "loconet", address: 9999 },
  { name: "Nothing" },
];

async function start({ isSimulated = false } = {}) {
  const rig = await simulatedBus();
  const { bus, station, timers } = rig;
  const [layout, services] = [new Layout({ timers }), new Services()];
  layout.configure({ things: THINGS, drivers: { loconet: loconetDriver(bus) } });
  const simulator = isSimulated ? { station, plan: { turnouts: [] } } : undefined;
  const deploy = () =>
    services.add({ id: "club", type: "layout", name: "", service: { layout, connections: { loconet: "ln" } } });
  services.add({
    id: "ln",
    type: "loconet-connection",
    name: "Club",
    service: { bus, names: new Names(), simulator, makeDriver: () => loconetDriver(bus) },
  });
  deploy();
  await timers.advance(10_000);
  const endpoints = new SidebarEndpoints({
    RED: { events: new EventEmitter() },
    timers,
    services,
    userFolder: tempFolder(),
  });
  /** Each call is another browser. */
  function reader(cursor = "") {
    return () => {
      const feed = endpoints.feed({ query: { cursor } });
      cursor = feed.cursor;
      return { things: feed.layouts[0].changes, items: feed.connections[0].changes, feed };
    };
  }
  const post = (handler, body) => timers.finish(endpoints[handler]({ body: { layout: "club", ...body } }));
  const hear = (message) => (station.transmit(bytes(message)), timers.advance());
  return { ...rig, layout, services, endpoints, deploy, reader, post, hear };
}

const brief = ({ whole, rows }) => [whole, ...rows.map(({ id, value, state }) => `${id} ${value ?? state}`)];

describe("Try in the layout's form", () => {
  const points = { id: "t", kind: "turnout", name: "East", on: "loconet", address: 5 };
  const paths = [{ turnouts: { t: "closed" }, blocks: ["os"], route: "r" }];
  const aspects = { stop: 0, approach: 1, clear: 2 };
  const signal = { id: "s", kind: "signal", name: "Home", on: "loconet", output: "dcc", address: 12, aspects, paths };
  const asked = (thing, value) => ({ layout: "club", connections: { loconet: "ln" }, thing, value });

  /** The signal stands at stop before clear track, since its route is not set. */
  async function beforeClearTrack() {
    const rig = await start();
    const { layout, bus, station, timers, hear } = rig;
    const things = [THINGS[0], points, { id: "r", kind: "route", name: "In", blocks: ["os"] }, signal];
    layout.configure({ things, drivers: { loconet: loconetDriver(bus) } });
    await timers.finish(layout.set("t", "closed"));
    await hear("B2 09 40 04");
    await timers.advance(5000);
    const shown = [];
    station.traffic.on(({ message }) => message.kind === "signalAspect" && shown.push(message.aspect));
    return { ...rig, shown };
  }

  it("shows an aspect for 3 seconds, and only until a train enters the block", async () => {
    const { endpoints, post, hear, timers, shown } = await beforeClearTrack();
    await post("tryThing", asked(signal, "clear"));
    assert.deepEqual(shown.splice(0), [2, 0]);

    const cutShort = assert.rejects(endpoints.tryThing({ body: asked(signal, "clear") }), { reason: "occupied" });
    await timers.advance(1000);
    await hear("B2 09 50 14");
    await timers.advance(200);
    assert.deepEqual(shown, [2, 0]);
    await timers.finish(cutShort);
  });

  it("shows no proceed aspect into an occupied block or over a turnout that is set wrong", async () => {
    const { layout, post, hear, timers, shown } = await beforeClearTrack();
    await hear("B2 09 50 14");
    // The form's paths count before they are deployed, and the deployed ones until they are replaced.
    for (const thing of [signal, { ...signal, paths: [] }, { ...signal, id: "new", address: 13 }]) {
      await assert.rejects(post("tryThing", asked(thing, "approach")), /may not show approach: Points is occupied/);
    }
    await hear("B2 09 40 04");
    await timers.finish(layout.set("t", "thrown"));
    await assert.rejects(post("tryThing", asked(signal, "clear")), /East is thrown/);
    assert.deepEqual(shown, []);
    await post("tryThing", asked(signal, "stop"));
    assert.deepEqual(shown, [0, 0]);
  });

  it("sends nothing to a real bus while the layout is simulated", async () => {
    const { layout, services, station, timers, post } = await start();
    layout.configure({ things: [points], drivers: { loconet: standInDriver(timers) } });
    services.add({ id: "club", type: "layout", name: "", service: { layout, connections: {}, simulated: true } });
    const sent = [];
    station.traffic.on(({ message }) => sent.push(message));
    await post("tryThing", asked(points, "thrown"));
    assert.equal(layout.get("t").value, "thrown");
    await assert.rejects(post("tryThing", asked(signal, "stop")), /is simulated/);
    assert.deepEqual(sent, []);
  });
});

describe("a locomotive in the sidebar", () => {
  it("can be stopped, and not started", async () => {
    const { layout, timers, post } = await start();
    layout.configure({ things: [{ id: "e1", kind: "locomotive", name: "Railcar" }] });
    await timers.finish(layout.engine("e1").drive({ speed: 50 }));
    await post("set", { thing: "e1", value: "stop" });
    await assert.rejects(post("set", { thing: "e1", value: "toggle" }), /train node/);
    assert.equal(layout.get("e1").value.speed, 1);
  });
});

describe("the sidebar's news of a layout", () => {
  it("is whole at first, with each fault, and then only what has changed since each browser last asked", async () => {
    const { reader, hear } = await start();
    const [read, readSeldom] = [reader(), reader()];
    const { things, feed } = read();
    assert.deepEqual(
      things.rows.map(({ id, switchable }) => `${id} ${switchable}`),
      ["os false", "t true", "head true", "flag true", "bad false"],
    );
    assert.match(things.rows[4].problem, /9999/);
    assert.match(feed.layouts[0].problems.join(), /^"Nothing" cannot be used/);
    readSeldom();

    await hear("B2 09 50 14");
    const news = read();
    assert.deepEqual([brief(news.things), brief(news.items)].flat(), [false, "os true", false, "19 active"]);
    assert.deepEqual(brief(read().things), [false]);
    await hear("B2 09 40 04");
    assert.deepEqual(brief(readSeldom().things), [false, "os false"]);
  });

  it("is whole again after a deploy, a pause, a flood, or a restart of Node-RED", async () => {
    const { reader, deploy, timers } = await start();
    const read = reader();
    read();
    for (const upset of [deploy, () => timers.advance(SIDEBAR_IDLE_MS)]) {
      await upset();
      assert.deepEqual([read().things.whole, read().things.whole], [true, false]);
    }
    const { cursor } = read().feed;
    assert.equal(reader(cursor.replace(/^\S+/, "earlier"))().things.whole, true);
  });

  it("sends a list whole once too many of its rows have changed, but not for one busy row", async () => {
    const changes = new Changes((await simulatedBus()).timers);
    let note;
    const source = { items: () => [], item: (key) => key, follow: (listener) => ((note = listener), () => {}) };
    const flood = (keyOf) => {
      const { cursor } = changes;
      for (let count = 0; count <= KEPT_CHANGES; count++) note(keyOf(count));
      return changes.read(source, cursor);
    };
    changes.read(source, "");
    assert.deepEqual(
      flood(() => "flag"),
      { whole: false, rows: ["flag"], gone: [] },
    );
    assert.equal(flood(String).whole, true);
  });

  it("still lists the bus's items for a caller that gives no cursor", async () => {
    const { endpoints, hear } = await start();
    await hear("B2 09 50 14");
    const [{ things, more }] = endpoints.feed({ query: { filter: "sensor" } }).connections;
    assert.deepEqual([things.map(({ id, state }) => [id, state]), more], [[["19", "active"]], 0]);
  });
});

describe("the sidebar's commands", () => {
  it("obey a guard, whether they name the thing or its address, and leave a signal's addresses alone", async () => {
    const { post, hear, sent } = await start();
    const toggle = (id) => post("toggle", { connection: "ln", kind: "turnout", id });
    await hear("B2 09 50 14");
    sent.length = 0;
    await assert.rejects(post("set", { thing: "t", value: "thrown" }), /Points is occupied/);
    await assert.rejects(toggle("5"), /Points is occupied/);
    await assert.rejects(toggle("258"), /the signal "Home"/);
    assert.deepEqual(sent, []);
    await hear("B2 09 40 04");
    await post("set", { thing: "t", value: "thrown" });
    assert.equal(sent[0], "B0 04 10 5B");
  });

  it("never fake a real sensor, and say what is wrong with a request", async () => {
    const { post } = await start();
    await assert.rejects(post("set", { thing: "os", value: false }), { code: "unsupported" });
    await assert.rejects(post("set", { thing: "bad", value: "thrown" }), /9999/);
    await assert.rejects(post("set", { thing: "gone", value: true }), { code: "not-found" });
    await assert.rejects(post("set", { thing: "flag", value: "purple" }), { code: "bad-input" });
    await assert.rejects(post("set", { layout: "ln", thing: "t" }), /not running/);
  });

  it("trip a simulated sensor from the station's side, and let Learn hear a simulated turnout", async () => {
    const { post, layout, sent, timers, endpoints } = await start({ isSimulated: true });
    sent.length = 0;
    for (const [value, expected] of [
      ["toggle", true],
      [true, true],
      [false, false],
    ]) {
      await post("set", { thing: "os", value });
      await timers.advance();
      assert.equal(layout.get("os").value, expected);
    }
    assert.deepEqual(sent, []);
    const learning = endpoints.learn({ query: { connection: "ln", kinds: "turnout" } }, new EventEmitter());
    await timers.advance();
    await post("set", { thing: "t", value: "thrown" });
    assert.equal((await learning).thing.id, "5");
  });
});
