import assert from "node:assert/strict";
import fc from "fast-check";
import { Layout } from "#lib/layout/layout";
import { loconetDriver } from "#lib/loconet/driver/driver";
import { Broker } from "#lib/mqtt/broker";
import { isTopicPart, nameInTopic } from "#lib/mqtt/convention";
import { MqttDriver } from "#lib/mqtt/driver";
import { SharedLayout } from "#lib/mqtt/shared/layout";
import { sharedPaths } from "#lib/mqtt/shared/paths";
import { brokerWord, readBrokerWord } from "#lib/mqtt/words";
import { driverSuite } from "#support/driver-suite";
import { simulatedBus } from "#support/loconet";
import { FakeBroker } from "#support/mqtt-broker";
import { VirtualTimers } from "#support/virtual-timers";

const KINDS = ["sensor", "turnout", "light", "power"];
const TOPICS = { sensor: "track/sensor/7", turnout: "track/turnout/7", light: "track/light/7", power: "track/power" };
const WORDS = {
  sensor: { ACTIVE: true, INACTIVE: false },
  turnout: { THROWN: "thrown", CLOSED: "closed" },
  light: { ON: true, OFF: false },
  power: { ON: "on", OFF: "off" },
};

function connect(server) {
  const client = server.connect(({ topic, payload, retain }) => broker.receive(topic, payload, retain));
  const broker = new Broker("", server.timers, client.send);
  const driver = new MqttDriver(server.timers);
  driver.attach(broker);
  broker.resume();
  return { client, broker, driver };
}

/** A computer with a layout. */
function computer(server, things, bus) {
  const { client, broker, driver } = connect(server);
  const layout = new Layout({ timers: server.timers });
  const shared = new SharedLayout(layout, broker, server.timers);
  const [news, changes, warnings] = [[], [], []];
  layout.reported.on(({ id, value, cause, isChange }) => {
    news.push(`${id} ${value} ${cause}`);
    if (isChange) changes.push(`${id} ${value}`);
  });
  shared.refused.on(({ message }) => warnings.push(message));
  shared.clashed.on((text) => warnings.push(text));
  let unshare;
  const configure = (list) => {
    unshare?.();
    layout.configure({ things: list.map((thing) => ({ name: thing.id, ...thing })), drivers: { mqtt: driver, bus } });
    const { paths, problems } = sharedPaths(layout, { things: [], useNames: true });
    warnings.push(...[...layout.problems.map(({ error }) => error), ...problems].map(({ message }) => message));
    unshare = shared.share(paths);
  };
  configure(things);
  const deploy = async (list = things) => {
    broker.pause();
    client.cut();
    configure(list);
    broker.resume();
    await server.timers.advance(300);
    client.mend();
  };
  const set = (id, value) => server.timers.finish(layout.set(id, value));
  return { client, layout, shared, news, changes, warnings, deploy, set, value: (id) => layout.get(id).value };
}

async function club(...layouts) {
  const server = new FakeBroker(new VirtualTimers());
  const computers = layouts.map((things) => computer(server, things));
  const pass = (seconds = 1) => server.timers.advance(seconds * 1000);
  await pass(5);
  for (const { news } of computers) news.length = 0;
  server.log.length = 0;
  return [{ server, pass }, ...computers];
}

function rigOn(server, { byHand, commands, forget, own = () => ({}) }) {
  const { client, driver } = connect(server);
  const address = (kind) => ({ ...(kind !== "power" && { address: 7 }), ...own(kind) });
  const sent = (kind) =>
    commands(
      kind,
      server.log.filter(({ from }) => from === client),
    );
  return { timers: server.timers, driver, address, byHand, forget, commands: sent, cut: client.cut, mend: client.mend };
}

const onTopic = (kind, log) =>
  log.filter(({ topic }) => topic === TOPICS[kind]).map(({ payload }) => WORDS[kind][payload]);

for (const copies of [1, 2])
  driverSuite(`home-built MQTT devices, heard ${copies} times`, () => {
    const server = Object.assign(new FakeBroker(new VirtualTimers()), { copies });
    const wordFor = (kind, value) => Object.keys(WORDS[kind]).find((word) => WORDS[kind][word] === value);
    return rigOn(server, {
      byHand: (kind, value) => server.publish(TOPICS[kind], wordFor(kind, value)),
      commands: onTopic,
      forget: (kind) => server.publish(TOPICS[kind], "UNKNOWN"),
    });
  });

driverSuite("MQTT devices that have their own words, and a topic each for commands and states", () => {
  const server = new FakeBroker(new VirtualTimers());
  const VALUES = Object.fromEntries(KINDS.map((kind) => [kind, Object.values(WORDS[kind])]));
  const say = (kind, word) => server.retained.get(`stat/${kind}`) !== word && server.publish(`stat/${kind}`, word);
  server.connect(({ topic, payload }) => topic.startsWith("cmnd/") && say(topic.slice(5), payload.toUpperCase()));
  return rigOn(server, {
    own: (kind) => ({ stateTopic: `stat/${kind}`, commandTopic: `cmnd/${kind}`, words: { on: "High", off: "Low" } }),
    byHand: (kind, value) => say(kind, value === VALUES[kind][0] ? "HIGH" : "LOW"),
    forget: (kind) => say(kind, "Offline"),
    commands: (kind, log) =>
      log
        .filter(({ topic }) => topic === `cmnd/${kind}`)
        .map(({ payload }) => VALUES[kind][payload === "High" ? 0 : 1]),
  });
});

driverSuite("the things of another computer, over MQTT", () => {
  const server = new FakeBroker(new VirtualTimers());
  const things = KINDS.map((kind) => ({ id: kind, kind, name: "7" }));
  const owner = computer(server, things);
  return rigOn(server, {
    byHand: owner.set,
    commands(kind, log) {
      const requests = log.filter(({ topic }) => topic.endsWith("/set")).map(({ payload }) => JSON.parse(payload));
      const asked = requests.filter(({ path }) => `track/${path}` === TOPICS[kind]).map(({ value }) => value);
      return [...asked, ...onTopic(kind, log)];
    },
  });
});

const YARD = [
  { id: "Block", kind: "sensor" },
  { id: "Points", kind: "turnout", guard: ["Block"] },
  { id: "Lamp", kind: "light" },
  { id: "Power", kind: "power" },
  { id: "In", kind: "route", turnouts: { Points: "thrown" }, blocks: ["Block"] },
  { id: "Home", kind: "signal", paths: [{ blocks: ["Block"], route: "In" }] },
];
const FAR = YARD.slice(0, 3).map(({ id, kind }) => ({ id, kind, on: "mqtt", address: id }));

describe("a layout that is shared over MQTT", () => {
  it("publishes every kind of thing in JMRI's topics and words", async () => {
    const [{ server }] = await club(YARD);
    assert.deepEqual(Object.fromEntries([...server.retained].filter(([topic]) => !topic.includes("$"))), {
      "track/sensor/Block": "INACTIVE",
      "track/turnout/Points": "CLOSED",
      "track/light/Lamp": "OFF",
      "track/power": "OFF",
      "track/route/In": "UNSET",
      "track/signalmast/Home": "Stop; Lit; Unheld",
    });
  });

  it("sets a route, keeps its lock against the broker, and lets a signal be held but never cleared", async () => {
    const [{ server, pass }, yard] = await club(YARD);
    for (const [path, word] of [
      ["signalmast/Home", "Clear; Lit; Unheld"],
      ["route/In", "SET"],
      ["turnout/Points", "CLOSED"],
      ["signalmast/Home", "Approach; Lit; Held"],
    ]) {
      server.publish(`track/${path}`, word);
      await pass();
    }
    assert.deepEqual(server.words(yard.client), [
      "signalmast/Home Stop; Lit; Unheld",
      "turnout/Points THROWN",
      "signalmast/Home Approach; Lit; Unheld",
      "turnout/Points THROWN",
      "signalmast/Home Stop; Lit; Held",
    ]);
    assert.match(yard.warnings.join("\n"), /^Points was not closed.*locked by In$/);
  });

  it("dims by JMRI's intensity, and passes over words and ids that are not ours", async () => {
    const [{ server, pass }, yard] = await club(YARD);
    server.publish("track/light/Lamp", "INTENSITY 0.5");
    server.publish("track/turnout/Points", "LEFT");
    server.publish("track/turnout/Other", "THROWN");
    for (const path of ["set", "done", "here", "thing/sensor/Block"]) server.publish(`track/$signalbox/1/${path}`, "[");
    await pass();
    assert.deepEqual([yard.changes, yard.warnings, server.words(yard.client)], [["Lamp 50"], [], []]);
  });

  for (const keepsRetainFlag of [false, true]) {
    it(`corrects a command that was stored, replayed or held up, over MQTT ${keepsRetainFlag ? 5 : 3}`, async () => {
      const server = Object.assign(new FakeBroker(new VirtualTimers()), { keepsRetainFlag });
      const command = () => {
        for (const [path, word] of Object.entries({ "turnout/Points": "THROWN", "route/In": "SET", power: "ON" }))
          server.publish(`track/${path}`, word);
      };
      command();
      const yard = computer(server, YARD);
      const check = async () => {
        await server.timers.advance(10_000);
        assert.deepEqual([yard.changes, server.retained.get("track/turnout/Points")], [[], "CLOSED"]);
      };
      await check();
      yard.client.cut();
      command();
      await server.timers.advance(6000);
      yard.client.mend();
      yard.client.deliver({ topic: "track/turnout/Points", payload: "THROWN", retain: false });
      await check();
      const release = yard.client.stall();
      await server.timers.advance(9000);
      command();
      await server.timers.advance(20_000);
      release();
      await check();
      server.log.length = 0;
      yard.client.mend();
      await check();
      server.publish("track/turnout/Points", "THROWN");
      await server.timers.advance(100);
      assert.deepEqual(yard.changes, ["Points thrown"]);
    });
  }

  it("tells a far computer of a refusal, which never shows there as a position", async () => {
    const [{ server }, yard, far] = await club(YARD, FAR);
    await yard.set("Block", true);
    await assert.rejects(far.set("Points", "thrown"), { code: "refused", reason: "occupied", message: /Block is occ/ });
    assert.deepEqual(
      far.news.filter((line) => line.startsWith("Points")),
      ["Points moving changed", "Points closed found"],
    );
    assert.deepEqual(server.words(), ["sensor/Block ACTIVE"]);
  });

  it("does not carry out a far computer's command that its network held up", async () => {
    const [{ pass }, yard, far] = await club(YARD, FAR);
    const release = far.client.stall();
    await assert.rejects(far.set("Points", "thrown"), { code: "link-down" });
    await pass(5);
    release();
    await pass(10);
    assert.deepEqual([yard.changes, far.value("Points")], [[], "closed"]);
  });

  it("is unknown to the others while its computer is silent, though the broker holds its states", async () => {
    const [{ server, pass }, yard, far] = await club(YARD, FAR);
    yard.client.cut();
    await pass(10);
    const late = computer(server, [{ ...FAR[0], assumeClear: true }]);
    await pass(5);
    assert.deepEqual([far.value("Block"), late.value("Block")], [null, null]);
    await assert.rejects(far.set("Points", "thrown"), /computer that has "turnout.Points" is not heard/);
    await yard.set("Block", true);
    yard.client.mend();
    await pass(5);
    assert.deepEqual(
      far.news.filter((line) => line.startsWith("Block")),
      ["Block null lost", "Block true found"],
    );
  });

  it("goes through a deploy of either computer with no report and no JMRI message", async () => {
    const [{ server, pass }, yard, far] = await club(YARD, FAR);
    await far.set("Lamp", true);
    server.log.length = far.news.length = yard.news.length = 0;
    for (const one of [yard, far]) {
      await one.deploy();
      await pass(15);
    }
    assert.deepEqual([yard.news, far.news, server.words()], [[], [], []]);
  });

  it("keeps the level that a light's owner gave it while a far computer was away", async () => {
    const [{ pass }, yard, far] = await club(YARD, FAR);
    await far.set("Lamp", true);
    far.client.cut();
    await pass(10);
    await yard.set("Lamp", false);
    far.client.mend();
    await pass(20);
    assert.deepEqual([yard.value("Lamp"), far.value("Lamp")], [false, false]);
  });

  for (const cutOff of [0, 1]) {
    it(`follows a power off that ${cutOff ? "it" : "the broker"} missed, but not another computer's start`, async () => {
      const [{ server, pass }, ...both] = await club([YARD[3]], [YARD[3]]);
      await both[0].set("Power", "on");
      await pass();
      both[cutOff].client.cut();
      await pass(10);
      await both[0].set("Power", "off");
      both[cutOff].client.mend();
      await pass(5);
      await both[0].set("Power", "on");
      await pass();
      computer(server, [YARD[3]]);
      await pass(5);
      assert.deepEqual(both[1].changes, ["Power on", "Power off", "Power on"]);
    });
  }

  it("has 2,000 sensors right on a far computer after a broker that forgot them comes back", async () => {
    const sensors = Array.from({ length: 2000 }, (_, index) => ({ id: `s${index}`, kind: "sensor" }));
    const [{ server, pass }, yard, far] = await club(
      sensors,
      sensors.map((thing) => ({ ...thing, on: "mqtt", address: thing.id })),
    );
    for (const { client } of [yard, far]) client.cut();
    server.retained.clear();
    await Promise.all(sensors.map(({ id }) => yard.layout.set(id, true)));
    await pass(10);
    for (const { client } of [yard, far]) client.mend();
    await pass(8);
    assert.equal(far.layout.all().filter(({ value }) => value === true).length, 2000);
    assert.equal([...server.retained.values()].filter((word) => word === "ACTIVE").length, 2000);
    assert.deepEqual(far.changes, []);
  }).timeout(30_000);

  it("withdraws the topic of a thing that was renamed", async () => {
    const [{ server, pass }, yard, far] = await club([YARD[0]], [FAR[0]]);
    await yard.deploy([{ ...YARD[0], name: "Track #1\uFFFF" }]);
    await pass(5);
    assert.deepEqual([...server.retained.keys()].sort(), [
      "track/$signalbox/1/thing/sensor/Track _1_",
      "track/sensor/Track _1_",
    ]);
    assert.equal(far.value("Block"), null);
  });

  it("names a thing whose topic another has, here or on another computer", async () => {
    const [, one, other] = await club([YARD[0], { ...YARD[0], id: "twin", name: "Block" }], [YARD[0]]);
    assert.match(one.warnings[0], /"Block" is not shared.*"track.sensor.Block" too: rename one/);
    assert.match([...one.warnings, ...other.warnings].join(), /Another computer shares "sensor.Block" too/);
  });
});

/** A computer whose things are on a LocoNet. */
async function onLocoNet(things, { copies = 1 } = {}) {
  const wire = await simulatedBus({ paced: true });
  const server = Object.assign(new FakeBroker(wire.timers), { copies });
  const here = computer(
    server,
    things.map((thing) => ({ on: "bus", ...thing })),
    loconetDriver(wire.bus),
  );
  const pass = (seconds = 1) => wire.timers.advance(seconds * 1000);
  await pass(10);
  wire.sent.length = 0;
  return { ...wire, ...here, server, pass };
}

describe("a broker that delivers each message twice", () => {
  it("does not turn a turnout that is thrown by hand into a command", async () => {
    const { station, sent, pass, value } = await onLocoNet([{ id: "T", kind: "turnout", address: 5 }], { copies: 2 });
    await pass(0.7);
    station.transmit({ kind: "turnout", address: 5, position: "thrown", on: true });
    await pass(2);
    assert.deepEqual([value("T"), sent.filter((hex) => hex.startsWith("B0"))], ["thrown", []]);
  });

  it("has each command carried out once, whenever it comes", async () => {
    const things = [{ id: "T", kind: "turnout", address: 5 }];
    const { server, sent, pass } = await onLocoNet(things, { copies: 2 });
    const far = computer(server, [{ id: "T", kind: "turnout", on: "mqtt", address: "T" }]);
    await pass(5);
    for (let round = 0; round < 20; round++) {
      server.publish("track/turnout/T", "THROWN");
      await pass(0.6);
      await far.set("T", "closed");
      await pass(0.6);
    }
    assert.equal(sent.filter((hex) => /^B0 04 [13]0/.test(hex)).length, 40);
  });
});

describe("JMRI on the same broker, while our bus is out", () => {
  it("is told that a block is occupied, but not that a button is pressed", async () => {
    const { server, station, pass, unplug, replug, shared, warnings } = await onLocoNet([
      { id: "Track", kind: "sensor", address: 1, detects: "track" },
      { id: "Block", kind: "sensor", address: 2 },
      { id: "Button", kind: "sensor", address: 3 },
      { id: "T", kind: "turnout", address: 5, guard: ["Block"] },
    ]);
    const words = () => ["Track", "Block", "Button"].map((id) => server.retained.get(`track/sensor/${id}`));
    const clear = async () => {
      for (const address of [1, 2, 3]) station.setSensor(address, false);
      await pass(10);
      assert.deepEqual(words(), ["INACTIVE", "INACTIVE", "INACTIVE"]);
    };
    await clear();
    await unplug();
    await pass(8);
    assert.deepEqual(words(), ["ACTIVE", "ACTIVE", "UNKNOWN"]);
    server.publish("track/sensor/Block", "ACTIVE");
    await pass();
    await replug();
    await pass(5);
    await clear();
    shared.leaveSafe();
    await pass();
    assert.deepEqual([words(), warnings], [["ACTIVE", "ACTIVE", "INACTIVE"], []]);
  });

  it("is not told that a light is unknown, since it would answer OFF", async () => {
    const { server, set, pass, unplug, replug, value } = await onLocoNet([{ id: "L", kind: "light", address: 40 }]);
    await set("L", true);
    await pass();
    const jmri = server.connect(({ topic, payload }) => {
      if (topic === "track/light/L" && payload === "UNKNOWN") jmri.send({ topic, payload: "OFF", retain: true });
    });
    await unplug();
    await pass(8);
    await replug();
    await pass(10);
    assert.deepEqual([value("L"), server.retained.get("track/light/L")], [true, "ON"]);
  });
});

describe("home-built devices on MQTT", () => {
  const mast = { id: "Home", kind: "signal", on: "mqtt", output: "mqtt", address: 3, paths: [{ blocks: ["Block"] }] };

  it("show a signal's aspect, which drops when its detector says that it does not know", async () => {
    const [{ server, pass }, here] = await club([FAR[0], mast]);
    for (const word of ["INACTIVE", "UNKNOWN"]) {
      server.publish("track/sensor/Block", word);
      await pass();
    }
    assert.deepEqual(server.words(here.client), [
      "signalmast/3 Approach; Lit; Unheld",
      "signalmast/3 Stop; Lit; Unheld",
    ]);
  });

  it("are unknown if the broker forgot them, but not if the network only stood still", async () => {
    const [{ server, pass }, here] = await club([FAR[0]]);
    server.publish("track/sensor/Block", "INACTIVE");
    await pass();
    const release = here.client.stall();
    await pass(20);
    release();
    await pass(5);
    assert.equal(here.value("Block"), false);
    here.client.cut();
    server.retained.clear();
    await pass(10);
    here.news.length = 0;
    here.client.mend();
    await pass(5);
    assert.deepEqual([here.news, here.value("Block")], [[], null]);
  });

  it("make no change by repeating their states to a broker that has restarted", async () => {
    const [{ server, pass }, here] = await club(FAR);
    const say = async () => {
      for (const [path, word] of Object.entries({
        "sensor/Block": "INACTIVE",
        "turnout/Points": "THROWN",
        "light/Lamp": "ON",
      }))
        server.publish(`track/${path}`, word);
      await pass();
    };
    await say();
    here.client.cut();
    server.retained.clear();
    await pass(10);
    here.client.mend();
    await pass(5);
    await say();
    assert.deepEqual([here.value("Block"), here.value("Points"), here.changes], [false, "thrown", []]);
  });

  it("make a change when a turnout arrives that was said to be moving", async () => {
    const [{ server, pass }, here] = await club([FAR[1]]);
    for (const word of ["CLOSED", "INCONSISTENT", "THROWN"]) {
      server.publish("track/turnout/Points", word);
      await pass();
    }
    assert.deepEqual(here.changes, ["Points thrown"]);
  });

  it("are given a light's level again when they have restarted", async () => {
    const [{ server, pass }, here] = await club([FAR[2]]);
    await here.set("Lamp", true);
    for (const word of ["UNKNOWN", "OFF"]) {
      server.publish("track/light/Lamp", word);
      await pass();
    }
    assert.deepEqual([here.value("Lamp"), server.retained.get("track/light/Lamp")], [true, "ON"]);
  });

  it("are named when their address is wrong", async () => {
    const wrong = [{ address: "" }, { address: "a/#" }, { address: "\uFFFF" }, { feedback: "oneContact" }];
    const [, here] = await club(wrong.map((settings, id) => ({ ...FAR[1], id: `t${id}`, ...settings })));
    assert.deepEqual(
      here.warnings.map((text) => /^"t\d" cannot be used. (\w+)/.exec(text)[1]),
      ["Address", "Address", "Address", "Feedback"],
    );
  });
});

describe("a thing with its own topics and words", () => {
  const points = { id: "Points", kind: "turnout", stateTopic: "yard/1/state", commandTopic: "yard/1/set" };

  it("gives JMRI's mast the aspects that it has, on its topic", async () => {
    const mast = { stateTopic: "track/signalmast/0001", words: { stop: "Danger", approach: "Caution" } };
    const [{ server, pass }, yard] = await club([
      YARD[0],
      { id: "Home", kind: "signal", paths: [{ blocks: ["Block"] }], ...mast },
    ]);
    assert.equal(server.retained.get("track/signalmast/0001"), "Caution; Lit; Unheld");
    await yard.set("Block", true);
    await pass();
    assert.equal(server.retained.get("track/signalmast/0001"), "Danger; Lit; Unheld");
  });

  it("takes commands only from its command topic, and never a stored one", async () => {
    const [{ server, pass }, yard] = await club([
      YARD[0],
      { ...points, guard: ["Block"], words: { on: "R", off: "N" } },
    ]);
    const tell = async (topic, word) => (server.publish(topic, word), pass());
    await tell("yard/1/state", "R");
    assert.deepEqual([yard.changes, server.retained.get("yard/1/state")], [[], "N"]);
    await tell("yard/1/set", "r");
    assert.deepEqual([yard.changes, server.retained.get("yard/1/state")], [["Points thrown"], "R"]);
    await yard.set("Points", "closed");
    await yard.deploy();
    await pass(10);
    await yard.set("Block", true);
    await pass();
    server.log.length = 0;
    await tell("yard/1/set", "R");
    assert.deepEqual([yard.value("Points"), server.words(yard.client)], ["closed", ["yard/1/state N"]]);
  });

  it("is used by another computer that gives the same topic", async () => {
    const [, yard, far] = await club([points], [{ ...points, on: "mqtt", commandTopic: "" }]);
    await far.set("Points", "thrown");
    assert.deepEqual([yard.value("Points"), far.value("Points")], ["thrown", "thrown"]);
  });

  it("shows no position that its device does not confirm, and leaves no move on the broker", async () => {
    const [{ server, pass }, here] = await club([{ ...points, on: "mqtt" }]);
    server.publish("yard/1/state", "CLOSED");
    await pass();
    await assert.rejects(here.set("Points", "thrown"), /"THROWN" did not come back on "yard.1.state"/);
    assert.deepEqual([here.value("Points"), server.retained.has("yard/1/set")], ["closed", false]);
  });

  it("is named when they are wrong", async () => {
    const wrong = [{ stateTopic: "a/#" }, { commandTopic: "track/$signalbox/1/set" }, { words: { on: "closed" } }];
    const things = wrong.map((settings, id) => ({ id: `t${id}`, kind: "turnout", ...settings }));
    const [, here, there] = await club(
      things,
      things.map((thing) => ({ ...thing, on: "mqtt", address: 1 })),
    );
    for (const { warnings } of [here, there])
      assert.deepEqual(
        warnings.map((text) => /\. (\w+ \w+)/.exec(text)[1]),
        ["State topic", "Command topic", "The word"],
      );
  });
});

describe("MQTT's words and topics", () => {
  it("carry any level of a light to a tenth, and never turn a glimmer into full brightness", () => {
    assert.equal(brokerWord("light", 33.3), "INTENSITY 0.333");
    assert.deepEqual(
      ["0.0", "5.0E-3", "0.01", "1.0", "1.5", "x"].map((text) => readBrokerWord("light", `INTENSITY ${text}`)),
      [false, 0.5, 1.1, 100, undefined, undefined],
    );
    fc.assert(
      fc.property(fc.double({ min: 2, max: 100, noNaN: true }), (level) => {
        assert.ok(Math.abs(readBrokerWord("light", brokerWord("light", level)) - level) < 0.051);
      }),
    );
  });

  it("make of any name a topic that survives UTF-8 and has nothing that MQTT forbids", () => {
    const point = fc.oneof(fc.nat(0x10ffff), fc.constantFrom(0, 0x23, 0x2b, 0x9f, 0xd800, 0xfdef, 0xffff, 0x10fffe));
    fc.assert(
      fc.property(fc.array(point, { maxLength: 20 }), (points) => {
        const topic = nameInTopic(String.fromCodePoint(...points));
        assert.ok(isTopicPart(topic));
        assert.equal(Buffer.from(topic).toString(), topic);
        for (const code of [...topic].map((character) => character.codePointAt(0))) {
          const isControl = code < 0x20 || (code >= 0x7f && code <= 0x9f);
          assert.ok(!isControl && (code & 0xfffe) !== 0xfffe && (code < 0xfdd0 || code > 0xfdef));
        }
      }),
    );
  });
});
